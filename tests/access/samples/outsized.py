from markets.orders.submission import give_order
from tests.access.sample import Sample
from tests.fixtures.programs import World


def samples(shared):
    world = World(f"Outsized {shared.program.pk}", prefix=f"outsized-{shared.program.pk}-")
    for party, facility in (("aggregator", "Cold Store"), ("rival", "Paper Mill")):
        order = give_order(
            getattr(world, party), "nominate-month", {"facility": facility, "month": "2026-07", "mw": 900}
        )
        yield Sample("outsized-quantity", (order.outsized.pk,), (party,), world=world)
    yield from (Sample(route, world=world) for route in ("outsized-quantities", "home"))
