from datetime import date
from decimal import Decimal

import pytest

from markets.models import Award
from settlement.analysis.what_if import what_if
from tests.rulebooks.seasons import COLD_STORE, Season, amounts

pytestmark = pytest.mark.django_db


def bid(season, hours, mw="0.9", price=100):
    return season.refusal(season.aggregator, "bid", facility=COLD_STORE, day="07-15", hours=hours, mw=mw, price=price)


def published(rules=None):
    """The ISO's own scenario."""
    season = Season("caiso-pdr", rules)
    season.meter("1.5", {"07-15": {12: "0.9", 13: "0.9", 14: "0.9", 16: 0}}, first="06-25", last="07-15")
    for zone, day_ahead, real_time in (("SCE1", 100, 150), ("DLAP", 50, 75)):
        season.prices("day-ahead", "07-15", {16: day_ahead}, zone)
        season.prices("real-time", "07-15", {16: real_time}, zone)
    season.loads(season.esp, "07-15", [16], "0.9", 0, "DLAP")
    bid(season, [16])
    season.at("08-01 09:00").work()
    return season


@pytest.mark.parametrize(("cap", "receives", "owes"), [("0.2", 135, "67.50"), ("none", 90, 45)])
def test_the_published_scenario_comes_out_with_and_without_the_cap(cap, receives, owes):
    season = published({"adjustment_cap": cap})
    assert sum(season.charges(season.aggregator).values()) == receives
    assert sum(season.charges(season.esp).values()) == -Decimal(owes)


def test_each_party_can_see_its_month_beside_the_same_without_the_cap():
    season = published()
    for actor, expected in ((season.aggregator, (135_00, 90_00)), (season.esp, (-67_50, -45_00))):
        rows = what_if(actor, date(2026, 7, 1), {"adjustment_cap": "none"}).rows
        assert (sum(row[2] for row in rows), sum(row[3] for row in rows)) == expected


def test_hours_with_gaps_clear_one_by_one_at_one_oclock_where_the_price_reaches_the_bids():
    season = Season("caiso-pdr").at("07-14 09:59")
    season.prices("day-ahead", "07-15", {14: 100, 16: "99.99", 18: 300})
    assert bid(season, [14, 16, 18]) is None
    assert bid(season.at("07-14 10:00"), [14]) == "market-closed"
    season.at("07-14 12:59").work()
    assert season.told("award") == []
    season.at("07-14 13:00").work()
    assert (Award.of(season.program).get().hours, season.told("award")) == ([14, 18], ["Alder Demand"])


def test_an_esp_is_charged_once_an_hour_for_all_of_its_facilities():
    season = Season("caiso-pdr")
    season.enrol("Foundry", season.rival, "SCE1", ["M3"], esp=season.esp)
    for code, metered in (("M1", 2), ("M3", "2.5")):
        season.meter(3, {"07-15": {16: metered}}, first="06-25", last="07-15", code=code)
    season.prices("day-ahead", "07-15", {16: 100})
    season.prices("day-ahead", "07-15", {16: 50}, "DLAP")
    season.prices("real-time", "07-15", {16: 75}, "DLAP")
    season.loads(season.esp, "07-15", [16], 20, 19, "DLAP")
    bid(season, [16])
    season.give(season.rival, "bid", facility="Foundry", day="07-15", hours=[16], mw=1, price=1)
    season.at("08-01 09:00").work()
    assert season.charges(season.esp) == amounts(esp_day_ahead=-20 * 50, esp_deviation=(20 - 1.5 - 19) * 75)
    assert season.charges(season.aggregator) == amounts(day_ahead_payment=90)
    assert season.settle().missing == ["The real-time price of SCE1 for HE16 on 2026-07-15 is missing."]


def test_a_price_corrected_after_one_oclock_does_not_change_what_cleared_though_the_job_was_late(db):
    season = Season("caiso-pdr")
    season.prices("day-ahead", "07-15", {16: 100, 17: 50})
    season.give(season.aggregator, "bid", facility=COLD_STORE, day="07-15", hours=[16, 17], mw=1, price=80)
    season.at("07-14 13:00").prices("day-ahead", "07-15", {16: 50, 17: 100})
    season.work()
    assert Award.of(season.program).get().hours == [16]
