from registration.models import Participant
from settlement.billing.payables.batches import make_batch
from tests.access.sample import Sample
from tests.fixtures.programs import World
from tests.settlement.july import July


def samples(shared):
    world = World(f"Paying {shared.program.pk}", prefix=f"paying-{shared.program.pk}-")
    July(world).usual().final()
    payees = Participant.of(world.program)
    payees.filter(pk=world.aggregator.party.pk).update(vendor_number="V-1")
    yield Sample("batch", (batch := make_batch(world.operator).pk,), (), post={"invoices": ""}, world=world)
    yield Sample("batch", (batch,), (), query={"download": "csv"}, world=world)
    payees.filter(pk=world.rival.party.pk).update(vendor_number="V-2")
    yield from (Sample(route, world=world) for route in ("batches", "payees"))
