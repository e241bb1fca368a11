"""The baseline batch, which tells an aggregator before an event what it will be measured against."""

import json
from typing import Any

from drp.common.hours import days_from
from registration import audit
from registration.actors import Actor
from registration.models import Program
from settlement.facility_days import DayBaseline
from settlement.inputs import if_changed
from settlement.ledger import settling
from settlement.models import Baseline
from settlement.rulebook import settlement_rules
from settlement.storing import baseline_rows


def run_baselines(program: Program) -> None:
    """The clock job: bring the initial baselines up to date, from today to the next business day."""
    with if_changed(program, "baselines") as changed:
        if not changed:
            return
        today, calendar = program.today(), program.calendar
        for day in filter(calendar.runs_on, days_from(today, calendar.business_day_after(today))):
            with settling(program):
                baselines = settlement_rules(program).initial_baselines(program, day)
                stored = Baseline.of(program).filter(settlement=None, day=day)
                if _as_stored(baselines) != {
                    row[0]: row[1:] for row in stored.values_list("enrolment", "wh", "workings")
                }:
                    stored.delete()
                    baseline_rows(baselines).copy_in(program, None)
                    audit.record(Actor.system(program), "store-baselines", program, after={"day": day})


def _as_stored(baselines: list[DayBaseline]) -> dict[int, tuple[Any, ...]]:
    return {
        each.enrolment_id: tuple(json.loads(json.dumps([each.wh, each.workings], default=str))) for each in baselines
    }
