import pytest

from tests.fixtures.notices import curtailment_content, issue


@pytest.fixture
def fleet(world):
    """The aggregator's cold store and `bakery` are each called for 1.5 MW in HE16."""
    world.set_clock("2026-07-15 11:15")
    world.bakery = world.enrol("Bakery", world.aggregator, "SCE1", ["B1"])
    issue(world, content=curtailment_content(world.cold_store, world.bakery))
    return world
