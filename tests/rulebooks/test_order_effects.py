"""What the ISO programs' orders cancel or replace is said first on their page, and as warnings."""

from decimal import Decimal
from importlib import import_module

import pytest
from django.db import connection

from markets.models import Award, Bid, CurtailedHour, Dispatch, EventHour, Order
from tests.rulebooks.seasons import COLD_STORE, MILL, Season, played
from tests.support.browsing import Tab

pytestmark = pytest.mark.django_db
ZONE_DAY = {"zone": "SCE1", "day": "2026-07-15"}
JULY = {"facility": COLD_STORE, "month": "2026-07"}


@pytest.fixture
def form_of(client_of):
    return lambda season, actor, action: Tab(client_of(actor), season.url("give-order", action))


@pytest.fixture
def relief():
    season = Season("caiso-relief")
    season.award("2026-07", 2)
    season.award("2026-07", 1, MILL)
    return season


def ordered_hours():
    return sorted(CurtailedHour.unscoped.values_list("hour", flat=True))


def test_a_second_emergency_order_says_first_that_it_cancels_the_earlier_hours(form_of):
    season = Season("pjm-emergency").at("07-15 09:00")
    assert season.give(season.iso, "curtail", **ZONE_DAY, hours=[13, 14]).warnings == []
    asked = form_of(season, season.iso, "curtail").press("Review", ZONE_DAY | {"hours": [17, 18]})
    assert "cancels HE13 to HE14." in asked.text
    assert ordered_hours() == [13, 14]
    asked.press("Confirm")
    assert ordered_hours() == [17, 18]
    assert "cancels HE13 to HE14." in Order.unscoped.latest("pk").warnings[0]


def test_cancelling_an_emergency_order_says_that_it_costs_nothing(form_of):
    season = Season("pjm-emergency").at("07-15 09:00")
    season.give(season.iso, "curtail", **ZONE_DAY, hours=[13, 14])
    form = form_of(season, season.iso, "curtail")
    assert "floor price" in form.press("Review", ZONE_DAY | {"hours": [17, 18]}).text
    asked = form.press("Review", ZONE_DAY | {"hours": []})
    assert ("cancels the emergency order" in asked.text, "floor price" in asked.text) == (True, False)
    assert "Cancelling costs nothing" in asked.text
    asked.press("Confirm")
    season.at("07-15 18:00").work()
    assert not EventHour.of(season.program).exists()


def test_an_order_that_a_colleague_gave_after_the_question_is_asked_about_again(form_of):
    season = Season("pjm-emergency").at("07-15 09:00")
    asked = form_of(season, season.iso, "curtail").press("Review", ZONE_DAY | {"hours": [17, 18]})
    season.give(season.iso, "curtail", **ZONE_DAY, hours=[13, 14])
    assert "cancels HE13 to HE14." in asked.press("Confirm").text
    assert ordered_hours() == [13, 14]


def test_changing_an_end_names_every_order_that_has_the_start(relief, form_of):
    relief.at("07-15 12:00")
    for name, end in ((COLD_STORE, "15:00"), (MILL, "17:00")):
        relief.give(relief.iso, "curtail", start="2026-07-15T14:00", end=f"2026-07-15T{end}", facilities=[name])
    times = {"start": "2026-07-15T14:00", "end": "2026-07-15T16:00"}
    asked = form_of(relief, relief.iso, "change-end").press("Change", times)
    assert "for Cold Store: its end moves from 15:00 to 16:00" in asked.text
    assert "for Paper Mill: its end moves from 17:00 to 16:00" in asked.text
    asked.press("Confirm")
    assert Dispatch.unscoped.values("end_at").distinct().count() == 1
    assert "2 orders start at 14:00" in Order.unscoped.latest("pk").warnings[0]


def test_a_blank_start_is_ordered_only_for_the_time_that_was_confirmed(relief, form_of):
    asked = form_of(relief.at("07-15 12:00"), relief.iso, "curtail").press("Review")
    assert all(words in asked.text for words in ("from 12:15 PDT", "3.000 MW at 2 facilities", "$6,000.00"))
    assert "from the earliest start to the latest end allowed" in asked.text
    relief.at("07-15 12:20")
    again = asked.press("Confirm")
    assert "from 12:35 PDT" in again.text
    assert not Dispatch.unscoped.exists()
    again.press("Confirm")
    assert {each.start_at.minute for each in Dispatch.unscoped.all()} == {35}


@pytest.mark.parametrize(
    ("rulebook", "party", "action", "fields", "said"),
    [
        ("pjm-emergency", "iso", "curtail", ZONE_DAY, "no emergency order to cancel"),
        ("pjm-emergency", "iso", "curtail", ZONE_DAY | {"zone": "Typo", "hours": [16, 17]}, "nobody is called"),
        ("caiso-relief", "iso", "curtail", {"start": "2026-07-15T14:00"}, "nobody is called"),
        ("caiso-pdr", "aggregator", "bid", {"facility": COLD_STORE, "day": "07-15", "mw": 0}, "no bid to withdraw"),
        ("pjm-economic", "iso", "load-management", {"facility": COLD_STORE, "day": "07-15", "hours": [16]}, "no MW"),
    ],
)
def test_an_order_that_reaches_nothing_is_taken_with_a_warning(rulebook, party, action, fields, said):
    season = Season(rulebook)
    (warning,) = season.give(getattr(season, party), action, **fields).warnings
    assert said in warning


def test_an_empty_list_of_facilities_warns_that_it_calls_them_all(relief):
    assert "2 in all" in relief.give(relief.iso, "curtail", start="2026-07-15T14:00", facilities=[]).warnings[0]


def test_a_first_bid_goes_at_once_and_a_second_says_what_it_replaces(form_of):
    season = Season("caiso-pdr")
    bid = {"facility": COLD_STORE, "day": "2026-07-15", "hours": [16], "mw": "1.5", "price": "80"}
    assert "1 order was accepted" in form_of(season, season.aggregator, "bid").press("Bid", bid).text
    asked = form_of(season, season.aggregator, "bid").press("Bid", bid | {"hours": [18]})
    assert "replaces the bid of 1.500 MW at $80/MWh in HE16 with 1.500 MW at $80/MWh in HE18" in asked.text
    assert 'value="1.5"' in asked.press("Change it").text
    assert Bid.unscoped.get().hours == [16]


def test_the_whole_bid_is_awarded_only_at_the_mw_that_was_confirmed(relief, form_of):
    relief.give(relief.aggregator, "bid", **JULY, mw=3)
    asked = form_of(relief, relief.iso, "award").press("Award", JULY)
    assert "replaces the award of 2.000 MW with 3.000 MW" in asked.text
    relief.give(relief.aggregator, "bid", **JULY, mw=9)
    assert "which is 9.000 MW" in asked.press("Confirm").text
    assert Award.unscoped.get(facility__name=COLD_STORE).mw == 2


def test_withdrawing_an_event_names_its_hours_first(form_of):
    season = played("pjm-emergency")
    event = {"facility": COLD_STORE, "day": "2026-07-15"}
    assert (
        "the claim for HE16 to HE17" in form_of(season, season.aggregator, "withdraw-event").press("Review", event).text
    )
    assert not Order.unscoped.filter(action="withdraw-event").exists()


@pytest.mark.parametrize(("now", "said"), [("06-23 09:00", "unless the ISO awards"), ("08-05 09:00", "have closed")])
def test_a_bid_after_the_award_is_not_shown_as_awarded_and_the_award_holds(client_of, now, said):
    season = Season("caiso-relief", rules={"bids_close_on": "2026-08-31"})
    season.award("2026-07", 2)
    assert said in season.at(now).give(season.aggregator, "bid", **JULY, mw=5).warnings[0]
    listed = client_of(season.aggregator).get(season.url("bids", export="csv")).getvalue().decode()
    assert listed.splitlines()[1] == "July 2026,Cold Store,SCE1,5.000,Standing,2.000"
    assert season.at("08-05 09:00").charges(season.aggregator)["reservation-payment"] == Decimal(40_000)


def test_the_upgrade_mends_only_the_bids_that_came_after_their_award(relief):
    relief.give(relief.aggregator, "bid", **JULY, mw=5)
    relief.give(relief.rival, "bid", facility=MILL, month="2026-07", mw=4)
    relief.give(relief.iso, "award", facility=MILL, month="2026-07", mw=3)
    Bid.unscoped.update(status="awarded")
    with connection.cursor() as cursor:
        cursor.execute(import_module("markets.migrations.0002_order_effects_and_failed_steps").BIDS_AFTER_THEIR_AWARD)
    assert dict(Bid.unscoped.values_list("facility__name", "status")) == {COLD_STORE: "standing", MILL: "awarded"}
