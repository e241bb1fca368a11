"""The arrival of a demo program's data as its clock moves."""

from django.db import transaction

from drp.common.hours import DAY
from drp.seasons.demo.scenario import VIA, all_scenarios
from drp.seasons.models import Simulation
from registration.actors import Actor
from registration.models import Program


def feed(program: Program) -> None:
    """The clock job: load the days that have ended since the last time."""
    if not program.is_sandbox:
        return
    last = min(program.today() - DAY, program.last_date)
    with transaction.atomic():
        if simulation := Simulation.of(program).filter(fed_through__lt=last).select_for_update().first():
            scenario = next(each for each in all_scenarios() if each.name == simulation.scenario)
            scenario.feed(Actor.system(program, VIA), simulation.fed_through + DAY, last)
            simulation.fed_through = last
            simulation.save()
