from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drp.common.refusals import Refusal
from markets.clock import run_markets
from markets.models import HourNomination, MarketStep, MonthNomination, Offer, Order
from markets.orders.batches import BatchRefusal, give_orders
from markets.rulebooks.california.nominations import check_shape
from registration.programs.rule_changes import cancel_change, change_rules
from registration.rulebooks.california import Rules
from tests.fixtures.programs import PRICES, World
from tests.markets.orders import DAY, EVE, code_of, nominate_day, nominate_month, refusal_of


@pytest.mark.parametrize(
    ("at", "is_open"),
    [
        ("2026-06-21 23:59:59", False),
        ("2026-06-22 00:00", True),
        ("2026-06-26 16:59:59", True),
        ("2026-06-26 17:00", False),
    ],
)
def test_the_month_ahead_market_runs_from_the_seventh_business_day_to_17_00_on_the_third(world, at, is_open):
    world.set_clock(at)
    if is_open:
        nominate_month(world.aggregator, "1.5")
    else:
        assert code_of(nominate_month, world.aggregator, "1.5") == "market-closed"
    assert MonthNomination.of(world.program).exists() == is_open


def test_a_later_nomination_replaces_the_earlier_and_both_stay_on_record(world):
    nominate_month(world.aggregator, 1)
    nominate_month(world.aggregator, "2.25")
    assert [each.mw for each in MonthNomination.of(world.program)] == [Decimal("2.25")]
    assert [order.fields["mw"] for order in Order.of(world.program).order_by("pk")] == ["1", "2.25"]


@pytest.mark.parametrize("mw", ["-1", "0.0005", "1e9"])
def test_mw_is_not_negative_and_has_three_decimals(world, mw):
    assert code_of(nominate_month, world.aggregator, mw) == "bad-quantity"
    assert not Order.of(world.program).exists()


@pytest.mark.parametrize("party", ["operator", "sponsor", "iou", "esp", "iso", "rival"])
def test_only_its_own_aggregator_nominates_a_facility(world, party):
    assert code_of(nominate_month, getattr(world, party), 1) == "not-permitted"


def test_a_rivals_facility_is_refused_like_one_that_does_not_exist(world):
    rivals, unknown = (refusal_of(nominate_month, world.aggregator, 1, name) for name in ("Paper Mill", "Nowhere"))
    assert rivals.message.replace("Paper Mill", "Nowhere") == unknown.message


def test_a_month_outside_the_program_is_refused(world):
    assert code_of(nominate_month, world.aggregator, 1, month="2026-10") == "not-a-program-hour"


def test_the_day_ahead_market_opens_a_minute_after_the_month_closes_and_closes_at_10_00_on_the_eve(world):
    for at, code in [("2026-06-26 17:00:59", "market-closed"), (f"{EVE} 10:00", "market-closed")]:
        world.set_clock(at)
        assert code_of(nominate_day, world.aggregator, {16: 1}) == code
    for at in ["2026-06-26 17:01", f"{EVE} 09:59:59"]:
        world.set_clock(at)
        nominate_day(world.aggregator, {16: 1})


def test_the_eve_of_a_tuesday_after_a_holiday_is_friday(world):
    world.set_clock("2026-09-04 10:00")
    assert "Fri 4 Sep" in refusal_of(nominate_day, world.aggregator, {16: 1}, day="2026-09-08").message


@pytest.mark.parametrize(
    ("day", "mw", "code"),
    [
        ("2026-07-18", {16: 1}, "not-a-program-hour"),
        (DAY, {20: 1}, "not-a-program-hour"),
        (DAY, {16: 1, 17: 0, 18: 1}, "not-contiguous"),
        (DAY, {14: 1, 15: 1, 16: 1}, "shoulder-hours"),
        (DAY, {19: 1}, "shoulder-hours"),
        (DAY, {15: "1.001", 16: 2, 17: 1}, "shoulder-quantity"),
        (DAY, {16: "100.001"}, "program-cap"),
    ],
)
def test_a_days_shape_is_checked(world, day, mw, code):
    world.set_clock("2026-07-01 09:00")
    assert code_of(nominate_day, world.aggregator, mw, day=day) == code


@given(st.lists(st.integers(0, 3), min_size=8, max_size=8))
def test_a_shape_is_taken_exactly_when_it_meets_all_three_rules(figures):
    mw = {hour: Decimal(figure) for hour, figure in enumerate(figures, 12) if figure}
    peak, shoulder = [n for n in figures[4:7] if n], [n for n in figures[:4] + figures[7:] if n]
    is_one_run = "0" not in "".join(map(str, figures)).strip("0")
    allowed = (
        is_one_run and (len(peak) == 3 or len(shoulder) <= len(peak)) and all(s <= p for s in shoulder for p in peak)
    )
    try:
        check_shape(Rules(**PRICES), mw)
    except Refusal:
        assert not allowed
    else:
        assert allowed


def test_the_cap_counts_every_aggregator_and_names_none(world):
    world.set_clock("2026-07-01 09:00")
    nominate_day(world.rival, {16: 70}, "Paper Mill")
    nominate_day(world.aggregator, {16: 25})
    refusal = refusal_of(nominate_day, world.aggregator, {16: "30.001"})
    assert "room for 30.000 MW" in refusal.message
    assert "Birch" not in refusal.message
    nominate_day(world.aggregator, {16: 30})


def test_an_empty_nomination_withdraws_the_days(world):
    world.set_clock("2026-07-01 09:00")
    nominate_day(world.aggregator, {16: 1, 17: 1})
    nominate_day(world.aggregator, {})
    assert not HourNomination.of(world.program).exists()


def test_at_the_close_nominations_move_to_the_reservation_market_summed_and_unrounded(world):
    world.enrol("Pumps", world.rival, "SCE1", ["M3"], flat=True)
    nominate_month(world.aggregator, "1.001")
    nominate_month(world.rival, 2, "Pumps")
    world.set_clock(f"{EVE} 09:59")
    nominate_day(world.aggregator, {16: "0.2"})
    offers = Offer.visible_to(world.iou).filter(day=DAY, hour__in=[15, 16])
    assert not offers.exists()
    world.set_clock(f"{EVE} 10:00")
    run_markets(world.program)
    assert dict(offers.values_list("hour", "mw")) == {15: Decimal("2.6006"), 16: Decimal("3.201")}
    assert not Offer.visible_to(world.other_iou).exists()
    assert not Offer.visible_to(world.aggregator).exists()


def test_an_hour_ahead_nomination_closes_an_hour_before_its_curtailment_and_updates_the_offer(db):
    world = World(rules={"extra_markets": {"SCE1": ["hour-ahead-nomination"]}})
    world.set_clock(f"{DAY} 10:14")
    nominate_day(world.aggregator, {16: 1, 17: 1})
    assert code_of(nominate_day, world.rival, {16: 1}, "Paper Mill") == "market-closed"
    world.set_clock(f"{DAY} 10:15")
    assert code_of(nominate_day, world.aggregator, {16: 2, 17: 1}) == "market-closed"
    nominate_day(world.aggregator, {16: 1, 17: 3})
    assert dict(Offer.of(world.program).filter(day=DAY).values_list("hour", "mw")) == {16: 1, 17: 3}


def test_a_batch_is_taken_whole_or_not_at_all_and_a_dry_run_keeps_nothing(world):
    good = ("nominate-month", {"facility": "Cold Store", "month": date(2026, 7, 1), "mw": 1})
    bad = ("nominate-month", {"facility": "Paper Mill", "month": "2026-07", "mw": 1})
    with pytest.raises(BatchRefusal) as caught:
        give_orders(world.aggregator, [good, bad])
    assert list(caught.value.refusals) == [1]
    give_orders(world.aggregator, [good], dry_run=True)
    assert not Order.of(world.program).exists()
    assert give_orders(world.aggregator, [good]) == list(Order.of(world.program))


def test_a_months_capacity_price_cannot_fall_once_its_nominations_have_closed(world):
    def price_from(day, price):
        return change_rules(world.operator, date(2026, 7, day), {"monthly_capacity_price": {"1-3": price}})

    nominate_month(world.aggregator, 1)
    world.set_clock("2026-06-26 16:59")
    raised = price_from(1, 9500)
    price_from(1, 9400)
    world.set_clock("2026-06-26 17:00")
    assert code_of(price_from, 1, 9399) == "market-closed"
    cancel_change(world.operator, raised)
    assert code_of(cancel_change, world.operator, price_from(1, 9600)) == "market-closed"
    price_from(2, 100)
    assert world.program.rules(date(2026, 7, 1)).monthly_capacity_price["1-3"] == 9600


def test_every_days_market_is_on_record_as_open_from_the_minute_that_it_opens(world):
    opened = MarketStep.of(world.program).filter(code="day-ahead-nomination:opens", day__month=7)
    for at, days in (("17:00", 0), ("17:01", 23)):
        world.set_clock(f"2026-06-26 {at}")
        run_markets(world.program)
        assert opened.count() == days
