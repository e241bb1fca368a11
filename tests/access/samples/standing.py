from markets.standing.setting import set_standing
from tests.access.sample import Sample
from tests.fixtures.programs import World


def samples(shared):
    world = World(f"Standing {shared.program.pk}", prefix=f"standing-{shared.program.pk}-")
    world.set_clock("2026-06-24 09:00")
    for party, facility in (("aggregator", "Cold Store"), ("rival", "Paper Mill")):
        standing = set_standing(getattr(world, party), "nominate-month", {"facility": facility, "mw": 1})
        yield Sample("standing-nomination", (standing.pk,), (party,), world=world, is_private=True)
    yield from (Sample(route, world=world) for route in ("standing-nominations", "repetitions"))
    yield Sample("set-standing", ("nominate-month",), post={"facility": "Cold Store", "mw": 2}, world=world)
