from drp.rehearsals.planning import plan_rehearsal
from drp.rehearsals.running import run_rehearsals
from notifications.delivery.routing import route_due
from tests.access.sample import Sample

CALLED = ("aggregator", "rival", "iou", "other_iou", "esp", "other_esp", "iso")


def samples(world):
    """One has called everyone, another only the aggregator, and a third is planned."""
    world.set_clock("2026-06-22 09:00")
    everyone = plan_rehearsal(world.operator, {"minutes": 5})
    run_rehearsals(world.program)
    route_due(world.program)
    world.set_clock("2026-06-22 09:05")
    one = plan_rehearsal(world.operator, {"participants": [world.aggregator.participant.pk]})
    run_rehearsals(world.program)
    route_due(world.program)
    planned = plan_rehearsal(world.operator, {"start_at": "2027-05-01T09:00-07:00"})
    yield Sample("rehearsal", (everyone.pk,), CALLED)
    yield Sample("rehearsal", (everyone.pk,), CALLED, query={"part": "messages"})
    yield Sample("rehearsal", (one.pk,), ("aggregator", "iso"), query={"part": "sites"})
    yield Sample("rehearsal", (planned.pk,), ())
    yield Sample("new-rehearsal", post={"minutes": 30})
    yield Sample("rehearsal-answer", post={"rehearsal": one.pk})
