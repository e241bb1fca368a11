"""The baseline batch, which tells an aggregator before an event what it will be measured against."""

import json
from datetime import date

from django.db import transaction

from drp.common.binary_copy import copy_table
from drp.common.columns import table_of
from drp.common.hours import days_from
from drp.common.turns import take_turn
from registration import audit
from registration.actors import Actor
from registration.models import Program
from settlement.engine.inputs import if_changed
from settlement.ledger import INITIAL
from settlement.measurement.day_baselines import BASELINES
from settlement.models import Baseline
from settlement.rulebook import settlement_rules


def run_baselines(program: Program) -> None:
    """The clock job: bring the initial baselines up to date, from today to the next business day."""
    with if_changed(program, "baselines") as changed:
        if not changed:
            return
        today, calendar = program.today(), program.calendar
        for day in filter(calendar.runs_on, days_from(today, calendar.business_day_after(today))):
            with transaction.atomic():
                take_turn("initial-baselines", str(program.pk))
                _keep(program, day)


def _keep(program: Program, day: date) -> None:
    found = table_of(BASELINES, settlement_rules(program).initial_baselines(program, day))
    rows = zip(*found.select(["enrolment_id", "wh", "workings"]).to_pydict().values(), strict=True)
    fresh = {pk: [json.loads(wh), json.loads(workings)] for pk, wh, workings in rows}
    stored = Baseline.of(program).filter(INITIAL, day=day)
    if fresh != {pk: rest for pk, *rest in stored.values_list("enrolment", "wh", "workings")}:
        stored.delete()
        copy_table(Baseline, found, program_id=program.pk)
        audit.record(Actor.system(program), "store-baselines", program, after={"day": day})
