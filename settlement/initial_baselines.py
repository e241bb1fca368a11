"""The baseline batch, which tells an aggregator before an event what it will be measured against."""

from drp.common.hours import days_from
from registration.models import Program
from settlement.ledger import settling
from settlement.models import Baseline
from settlement.rulebook import settlement_rules


def run_baselines(program: Program) -> None:
    """The clock job: bring the initial baselines up to date, from today to the next business day."""
    today = program.today()
    for day in filter(program.calendar.runs_on, days_from(today, program.calendar.business_day_after(today))):
        with settling(program):
            baselines = settlement_rules(program).initial_baselines(program, day)
            Baseline.of(program).filter(settlement=None, day=day).delete()
            Baseline.unscoped.bulk_create(Baseline(program=program, **each._asdict()) for each in baselines)
