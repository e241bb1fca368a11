"""A second program of a world's sponsor."""

from registration.programs.pairs import allow_pair
from tests.fixtures.programs import World
from tests.rulebooks.seasons import Season
from tests.tariffs.season import TariffSeason


def sibling_of(world, rulebook=None):
    """Under California's rules, unless a rulebook or a starter is named. Its own meters are M3 and M4."""
    options = {"name": "Second Reserves", "prefix": "second-", "sponsor": world.program.sponsor, "meters": ("M3", "M4")}
    if rulebook is None:
        return World(**options)
    return (Season if rulebook.startswith(("pjm", "caiso")) else TariffSeason)(rulebook, **options)


def pair(one, other):
    allow_pair(one.operator, other.program)
    allow_pair(other.operator, one.program)
