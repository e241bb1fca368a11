from datetime import date
from random import Random

import pytest

from tests.exceptions.making import charges, check_exports, make_at_random, replayed
from tests.rulebooks.oracle import seasons
from tests.rulebooks.test_random_seasons import RULEBOOKS
from tests.tariffs.test_random_seasons import TEXT, random_season

SPAN = date(2026, 10, 19), date(2026, 11, 10)
# Each of these cuts a slice in a way of its own.
SLICED = ("california-drp", "caiso-relief", "caiso-pdr", "tariff")
# A slice does not know what became of a facility after it left, so these would differ with no exception too.
TARIFF = TEXT.replace("usual_load", "nominated").replace("100 * last_month", "0").replace(", last_month)", ")")


def write_season(rulebook, path, seed):
    if rulebook == "tariff":
        random_season(date(2026, 10, 19), date(2026, 11, 20), seed).write(path)
        (path / "tariff.toml").write_text(TARIFF)
    else:
        season = seasons.RandomSeason(rulebook, *SPAN, seed=seed)
        RULEBOOKS[rulebook][0](season)
        season.write(path)


@pytest.mark.sweep
@pytest.mark.parametrize("rulebook", [*RULEBOOKS, "tariff"])
def test_a_season_settles_as_if_its_orders_had_been_given_as_exceptions_leave_them(db, tmp_path, rulebook):
    write_season(rulebook, tmp_path, "exceptions")
    program = replayed(tmp_path).program
    before = charges(program)
    made = make_at_random(program, Random(rulebook), 8)
    assert len(made) > 1
    assert charges(program) != before
    check_exports(program, tmp_path / "out", seasons.AGGREGATORS[0] if rulebook in SLICED else None)
