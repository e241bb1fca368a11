"""An issued month in which an IOU pays two aggregators' resources."""

from settlement.billing.line_owners import LineOwner
from settlement.ledger import rows_of
from settlement.models import Entry, Working
from tests.access.sample import Sample
from tests.tariffs.paid_resources import FAST, paid_resources


def samples(shared):
    world = paid_resources(name=f"Paid {shared.program.pk}", prefix=f"paid-{shared.program.pk}-")
    rows, seen_by = rows_of(world.settle()), ("aggregator", "iou", "iso")
    own = {"participant": world.aggregator.participant, "resource": FAST, "facility": None, "event": None}
    entry, working = (model.of(world.program).get(rows, **own) for model in (Entry, Working))
    # In this world the rival has a facility in the IOU's zone too.
    yield Sample("month-workings", ("2026-07",), world=world, may_name=("Birch Energy",))
    yield Sample("entry-workings", (entry.pk,), seen_by, world=world)
    yield Sample("working", (working.pk,), seen_by, {"rows": "facilities"}, world=world)
    line = LineOwner(None, FAST, world.aggregator.participant.pk).query
    yield Sample("statement-entries", (world.statement(world.aggregator).pk,), ("aggregator", "iso"), line, world=world)
