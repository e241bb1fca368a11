"""What a tariff's orders are refused for, and whom they tell."""

import pytest

from drp.common.refusals import Refusal
from drp.tariffs.starters import SIMPLEST, starters
from markets.models import Event, EventHour, OptOut
from notifications.models import Notice
from tests.tariffs.season import TariffSeason

PLEDGE = starters()[SIMPLEST].text
AT_FIVE = {"day": "07-15", "first_hour": 17}


def pledged(text=PLEDGE):
    season = TariffSeason(text)
    season.give(season.aggregator, "nominate", month="2026-07", kw="100", facility="Cold Store")
    season.give(season.rival, "nominate", month="2026-07", kw="200", facility="Paper Mill")
    return season


@pytest.fixture
def season(db):
    return pledged().at("07-13 10:00")


def refusal(season, **fields):
    try:
        season.call(**fields)
    except Refusal as caught:
        return caught.code
    return None


def called(season):
    return sorted(EventHour.of(season.program).values_list("facility__name", "hour"))


def test_a_nomination_is_refused_with_the_rule_that_it_breaks(db):
    season = TariffSeason()
    season.enrol("Late Joiner", season.aggregator, "SCE1", ["M3"], first_date=season.start("07-02", 12).date())
    usual = {"month": "2026-07", "kw": "100", "facility": "Cold Store"}
    expected = [
        ({"facility": "Paper Mill"}, "not-permitted"),
        ({"facility": "Late Joiner"}, "not-eligible"),
        ({"facility": None, "zone": "SCE1"}, "bad-order"),
        ({"month": "2026-10"}, "not-a-program-hour"),
        ({"month": "2026-06"}, "market-closed"),
        ({"kw": "4.999"}, "below-minimum"),
        ({"kw": "5.0001"}, "bad-quantity"),
        ({"kw": "-5"}, "bad-quantity"),
        ({"kw": "0"}, None),
    ]
    assert [
        (fields, season.refusal(season.aggregator, "nominate", **usual | fields)) for fields, _ in expected
    ] == expected
    assert season.at("06-26 16:59").refusal(season.aggregator, "nominate", **usual) is None
    assert refusal(season, day="07-01") == "market-closed"
    assert season.at("06-26 17:00").refusal(season.aggregator, "nominate", **usual) == "market-closed"
    assert refusal(season, day="07-01") is None


def test_a_resource_is_nominated_by_its_zone_and_choices(db):
    season = TariffSeason("capacity-bidding", details={"product": "elect"})
    usual = {"month": "2026-08", "kw": "100", "zone": "SCE1", "group": {"product": "elect"}}
    for fields in ({"zone": "PGE3"}, {"group": {"product": "prescribed"}}, {"group": None}):
        assert season.refusal(season.aggregator, "nominate", **usual | fields) == "not-eligible"
    season.give(season.aggregator, "nominate", **usual)
    season.at("08-03 10:00")
    assert refusal(season, day="08-05", kind="event") == "not-permitted"
    assert refusal(season, day="08-05", kind="event", by=season.other_iou) == "not-eligible"
    season.call("08-05", kind="event", by=season.iou)
    assert called(season) == [("Cold Store", 17), ("Cold Store", 18)]


def test_a_call_is_refused_with_the_rule_that_it_breaks(season):
    expected = [
        ({"by": season.iso}, "not-permitted"),
        ({"by": season.iou, "zones": ["PGE3"]}, "not-permitted"),
        ({"kind": "surprise"}, "bad-order"),
        ({"group": {"product": "elect"}}, "bad-order"),
        ({"day": "10-01"}, "not-a-program-hour"),
        ({"day": "07-18"}, "not-a-program-hour"),
        ({"hours": [16, 17]}, "not-a-program-hour"),
        ({"hours": [17, 19]}, "not-contiguous"),
        ({"hours": [17, 18, 19, 20, 21]}, "bad-duration"),
        ({"hours": []}, "bad-duration"),
        ({"day": "07-13"}, "short-notice"),
        ({"zones": ["PGE4"]}, "not-eligible"),
        ({"zones": []}, "not-eligible"),
        ({"facilities": ["Ice Rink"]}, "not-eligible"),
    ]
    assert [(fields, refusal(season, **fields)) for fields, _ in expected] == expected
    assert not Event.of(season.program).exists()


def test_notice_runs_to_its_last_instant(season):
    assert refusal(season.at("07-14 17:00"), zones=["SCE1"]) is None
    assert refusal(season.at("07-14 17:01"), zones=["PGE3"]) == "short-notice"
    assert refusal(season.at("07-15 14:00"), zones=["PGE3"], kind="same-day") is None


def test_limits_hold_for_each_resource_and_a_call_is_taken_or_refused_whole(season):
    for day in ("07-14", "07-15", "07-17"):
        season.call(day, zones=["SCE1"])
    assert refusal(season, day="07-15", hours=[18]) == "overlap"
    assert refusal(season, day="07-15", hours=[20]) == "event-limit"
    assert refusal(season, day="07-16") == "event-limit"
    assert {name for name, _ in called(season)} == {"Cold Store"}
    season.give(season.operator, "cancel", day="07-14", first_hour=17)
    assert refusal(season, day="07-16") is None


def test_a_kind_that_does_not_count_is_held_only_by_its_own_limits(db):
    season = pledged(f"{PLEDGE}\n[events.test]\ncounts = false\nlimits = {{ hours_a_month = 2 }}").at("07-13 10:00")
    season.call(kind="test", hours=[10])
    season.call()
    season.call(kind="test", hours=[12])
    assert refusal(season, kind="test", hours=[14]) == "event-limit"
    assert season.refusal(season.operator, "change-end", day="07-15", first_hour=10, last_hour=11) == "event-limit"


def test_each_call_change_and_cancellation_is_one_notice_to_those_that_it_reaches(season):
    season.call()
    season.give(season.iou, "change-end", **AT_FIVE, last_hour=19)
    season.give(season.operator, "cancel", **AT_FIVE, zones=["PGE3"])
    notices = Notice.of(season.program).filter(kind="curtailment").order_by("pk")
    assert [
        (each.recipient.name, each.content.does, each.content.hours, each.content.cancelled) for each in notices
    ] == [
        ("Program Operations", "call", [17, 18], False),
        ("Alder Demand", "call", [17, 18], False),
        ("Birch Energy", "call", [17, 18], False),
        ("Program Operations", "change", [17, 18, 19], False),
        ("Alder Demand", "change", [17, 18, 19], False),
        ("Program Operations", "cancel", [17, 18, 19], False),
        ("Birch Energy", "cancel", [17, 18], True),
    ]
    assert called(season) == [("Cold Store", hour) for hour in (17, 18, 19)]
    event = Event.of(season.program).get()
    assert (event.end_at, event.is_cancelled) == (season.start("07-15", 20), False)


def test_an_event_can_be_cancelled_until_it_starts_and_its_end_moved_until_either_end(season):
    season.call(hours=[17, 18, 19])
    season.at("07-15 16:00")
    assert season.refusal(season.operator, "cancel", **AT_FIVE) == "market-closed"
    season.at("07-15 17:00")
    assert season.refusal(season.operator, "change-end", **AT_FIVE, last_hour=17) == "market-closed"
    assert season.refusal(season.operator, "change-end", **AT_FIVE, last_hour=21) == "bad-duration"
    assert season.refusal(season.operator, "change-end", day="07-15", first_hour=18, last_hour=19) == "not-eligible"
    assert season.refusal(season.operator, "change-end", **AT_FIVE, last_hour=18) is None
    assert season.at("07-15 18:00").refusal(season.operator, "change-end", **AT_FIVE, last_hour=20) == "market-closed"


def test_an_opt_out_tells_nobody_and_lapses_with_its_event(season):
    opting = {"facility": "Cold Store", **AT_FIVE}
    assert season.refusal(season.aggregator, "opt-out", **opting) == "not-eligible"
    season.call()
    told = season.told("curtailment")
    assert [season.refusal(who, "opt-out", **opting) for who in (season.rival, season.operator)] == [
        "not-permitted"
    ] * 2
    season.give(season.aggregator, "opt-out", **opting)
    assert (season.told("curtailment"), len(called(season))) == (told, 4)
    season.give(season.operator, "cancel", **AT_FIVE)
    season.call()
    assert not OptOut.of(season.program).exists()
    assert season.at("07-15 18:00").refusal(season.aggregator, "opt-out", **opting) == "market-closed"
