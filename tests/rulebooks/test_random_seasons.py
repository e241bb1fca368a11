"""Each rulebook's replay against a plain working of its rule pages, which shares no code with settlement."""

from datetime import date
from decimal import Decimal

import pytest

from drp.seasons.folder import Folder
from drp.seasons.replay import replay
from drp.seasons.results import result_of
from settlement.engine import plan
from tests.rulebooks.oracle import charges, seasons

RULEBOOKS = {
    "california-drp": (seasons.california, charges.california),
    "caiso-relief": (seasons.relief, charges.relief),
    "pjm-emergency": (seasons.pjm_emergency, charges.pjm_emergency),
    "pjm-economic": (seasons.pjm_economic, charges.pjm_economic),
    "caiso-pdr": (seasons.pdr, charges.pdr),
}
SPANS = {
    "clocks-go-back": (date(2026, 10, 19), date(2026, 11, 10)),
    "new-year": (date(2026, 12, 14), date(2027, 1, 12)),
    "clocks-go-forward": (date(2027, 3, 8), date(2027, 4, 6)),
}


@pytest.mark.sweep
@pytest.mark.parametrize("span", SPANS)
@pytest.mark.parametrize("rulebook", RULEBOOKS)
def test_a_season_of_awkward_days_settles_as_the_rules_say(db, tmp_path, rulebook, span, monkeypatch):
    monkeypatch.setattr(plan, "PART_FACILITIES", 2)
    fill, work_out = RULEBOOKS[rulebook]
    season = seasons.RandomSeason(rulebook, *SPANS[span], seed=span)
    fill(season)
    season.write(tmp_path)
    result = result_of(replay(Folder(tmp_path, lambda warning: None), {}, lambda items, description: items))
    refused = {each["line"] for each in result["refused"]}
    books = charges.Books(season, [order for line, order in enumerate(season.orders, 1) if line not in refused])
    work_out(books)

    assert result["missing"] == []
    assert any(baseline for baseline, _ in books.hours.values())
    assert books.hours == {
        (each["facility"], each["day"], each["hour"]): (each["baseline_wh"], each["metered_wh"])
        for each in result["event_hours"]
    }
    assert {key: cents for key, cents in books.cents.items() if cents} == {
        (each["month"], each["participant"], each["facility"], each["charge"]): cents
        for each in result["charges"]
        if (cents := Decimal(each["amount"]) * 100)
    }
