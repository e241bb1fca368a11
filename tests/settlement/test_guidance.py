from datetime import date
from decimal import Decimal

import pytest

from drp.common.hours import days_from
from drp.common.refusals import Refusal
from registration.programs.rule_changes import add_holiday, change_program, change_rules
from settlement.analysis.accuracy import accuracy_of
from settlement.analysis.advice import advice_for
from settlement.analysis.monitor import flags_of, is_behind, keep_flags
from settlement.analysis.overview import at_risk, delivered_against_called, month_so_far
from settlement.analysis.reports import report_for
from settlement.analysis.what_if import what_if
from settlement.engine.initial_baselines import run_baselines
from settlement.models import Baseline, Entry, Settlement
from settlement.rulebooks.california.season import cost_per_mwh
from tests.settlement.july import EVENT, JULY, July

DELIVERED = {(EVENT, 16): 1000, (EVENT, 17): 1000}


def one_event(july, changes=(), mw=1, **span):
    july.nominate(mw)
    july.curtail(EVENT, [16, 17])
    july.read("M1", 2000, DELIVERED | dict(changes), **span)


def test_the_initial_baseline_is_there_the_day_before_and_performance_the_day_after(july):
    aggregator, day = july.world.aggregator, date.fromisoformat(EVENT)
    one_event(july, {(EVENT, 17): 1200})
    run_baselines(july.program)
    assert Baseline.visible_to(aggregator).get(part=None, day=day).wh["16"] == 2_000_000
    july.settle("2026-07-14 23:59")
    assert (delivered_against_called(aggregator, day), month_so_far(aggregator).cents) == ([], 900_000)
    july.settle("2026-07-15 00:00")
    assert [row[:3] for row in delivered_against_called(aggregator, day)] == [(16, 10**6, 10**6), (17, 10**6, 800_000)]
    assert {row.called_wh for row in delivered_against_called(july.world.esp, day)} == {None}
    assert month_so_far(aggregator).cents == 464_900


def test_one_failed_event_warns_of_the_repeat_penalty_until_a_second_brings_it(july):
    one_event(july, {(EVENT, 17): 1200})
    july.settle("2026-07-15 09:00")
    (risk,) = at_risk(july.world.aggregator)
    assert (risk.facility, risk.cents, "25% penalty" in risk.sentence) == ("Cold Store", 225_000, True)
    assert at_risk(july.world.rival) == []
    july.curtail("2026-07-21", [16])
    july.settle("2026-07-22 09:00")
    assert at_risk(july.world.aggregator) == []


def test_advice_is_what_was_delivered_in_nine_events_of_ten(july):
    days = [str(day) for day in days_from(date(2026, 7, 20), date(2026, 7, 31)) if day.weekday() < 5]
    july.nominate(1)
    for day in days:
        july.curtail(day, [16], zones=["SCE1"])
    july.read("M1", 2000, {(day, 16): 1900 - 100 * number for number, day in enumerate(days)})
    july.settle()
    world = july.world
    advice = advice_for(world.aggregator, [world.cold_store, world.mill])
    assert advice == {world.cold_store.pk: (Decimal("0.2"), 10, Decimal(2))}


def test_a_steady_load_has_no_error_and_an_erratic_one_is_flagged(july):
    days = [str(day) for day in days_from(date(2026, 6, 15), date(2026, 7, 31))]
    july.read("M1", 2000)
    july.read("M2", 2000, {(day, hour): 500 for day in days[::2] for hour in range(15, 19)})
    world = july.world
    found = accuracy_of(world.operator, [world.cold_store, world.mill], date(2026, 7, 31))
    assert {each[:2] for each in found[world.cold_store.pk].values()} == {(0, 0)}
    assert len(found[world.cold_store.pk]) == 5
    assert found[world.mill.pk]["california"].is_flagged
    assert found[world.mill.pk]["hour-before"].bias > 0.4


def test_what_if_shows_a_month_under_other_rules_and_stores_nothing(settled):
    stored = list(Settlement.unscoped.values()), Entry.unscoped.count()
    rows = what_if(settled.world.operator, JULY, {"pass_share": "0.75"}).rows
    changes = {(row.participant.name, row.charge.name): row.change for row in rows if row.change}
    assert changes == {("Alder Demand", "mnc-penalty"): 450_000, ("South Utility", "mnc-penalty"): -450_000}
    assert (list(Settlement.unscoped.values()), Entry.unscoped.count()) == stored
    assert settled.program.rules(JULY).pass_share == Decimal("0.95")


def test_what_if_takes_another_baseline_method(settled):
    settled.correct(2500, hour=15)
    rows = what_if(settled.world.operator, JULY, {}, "hour-before").rows
    assert next(row.change for row in rows if row.charge.name == "energy-payment") == 10_000


def test_what_if_is_not_for_participants_nor_for_rules_that_no_facility_fits(settled):
    with pytest.raises(Refusal, match="Only the operator"):
        what_if(settled.world.aggregator, JULY, {"pass_share": "0.75"})
    with pytest.raises(Refusal, match="zone must be one of"):
        what_if(settled.world.operator, JULY, {"zones": {"X": "Y"}})


def flags(july):
    july.settle()
    keep_flags(july.program)
    return [(flag.kind, flag.cents) for flag in flags_of(july.world.operator, JULY)]


def test_the_monitor_is_quiet_on_an_honest_month(settled):
    assert flags(settled) == []


def test_the_monitor_is_quiet_when_a_heat_wave_lifts_whole_days(july):
    one_event(july, {(f"2026-07-{day:02}", hour): 3200 for day in (8, 9, 10, 13) for hour in range(9, 23)})
    assert flags(july) == []


def test_load_raised_in_the_hours_that_set_the_factor_is_flagged(july):
    one_event(july, {("2026-07-13", hour): 3000 for hour in (13, 14, 15)})
    assert flags(july) == [("Factor raised", 32_000)]


def test_a_kept_flag_goes_once_the_readings_are_corrected(july):
    one_event(july, {("2026-07-13", hour): 3000 for hour in (13, 14, 15)})
    assert len(flags(july)) == 1
    assert not is_behind(july.program, JULY)
    july.read("M1", 2000, first="2026-07-13", last="2026-07-13", name="corrected.csv")
    assert is_behind(july.program, JULY)
    assert flags(july) == []


def test_the_monitors_page_says_when_it_is_behind_and_finds_a_facility(july, client_of):
    one_event(july, {("2026-07-13", hour): 3000 for hour in (13, 14, 15)})
    july.settle()

    def page(**query):
        return client_of(july.world.operator).get(july.world.url("monitor", month="2026-07", **query)).text

    assert "Look again" in page()
    keep_flags(july.program)
    assert "Look again" not in page()
    assert ["Factor raised" in page(q=name) for name in ("cold", "mill")] == [True, False]


def test_load_raised_on_the_baseline_days_is_flagged(july):
    days = days_from(july.program.calendar.business_day_before(date(2026, 7, 14), 10), date(2026, 7, 13))
    one_event(july, {(str(day), hour): 3000 for day in days for hour in (16, 17)})
    assert flags(july) == [("Baseline raised", 32_000)]


def test_a_nomination_above_the_whole_load_is_flagged_and_still_paid(july):
    july.nominate(3)
    july.read("M1", 2000)
    assert flags(july) == [("Nomination above load", 900_000)]
    assert july.statement().cents == 2_700_000


def test_a_nomination_above_the_whole_load_is_flagged_at_the_price_that_pays_it(july):
    add_holiday(july.world.operator, JULY, "Founders' Day")
    change_rules(july.world.operator, date(2026, 7, 2), {"monthly_capacity_price": {"1-3": 10_000}})
    july.nominate(3)
    july.read("M1", 2000)
    assert flags(july) == [("Nomination above load", 1_000_000)]
    assert july.statement().cents == 3_000_000


def test_an_event_hour_missing_from_a_complete_day_is_flagged_but_not_a_missing_day(july):
    one_event(july, {(EVENT, 17): None}, last=EVENT)
    july.curtail("2026-07-21", [16])
    assert flags(july) == [("Event hour missing", 550_000)]


@pytest.mark.parametrize(
    ("capacity", "energy", "penalties", "mwh", "cents"),
    [(11_320_752, 324_225, 5_809, 2_835, 410_553), (9_586_576, 1_642_784, 2_419_787, 17_440, 50_514)],
)
def test_the_published_totals_give_the_published_cost_per_mwh(capacity, energy, penalties, mwh, cents):
    assert cost_per_mwh(100 * capacity, 100 * energy, 100 * penalties, Decimal(mwh)) == cents


def season(actor):
    return {row[0]: row[-1] for table in report_for(actor).tables for row in table.rows}


def test_the_season_report_counts_a_clock_hour_once_however_many_zones_share_it(settled):
    figures, days = (
        season(settled.world.operator),
        len([*filter(settled.program.calendar.is_business_day, days_from(JULY, date(2026, 7, 31)))]),
    )
    assert (figures["Hours nominated"], figures["Hours reserved"], figures["Hours curtailed"]) == (8 * days, 2, 2)
    assert (figures["Nominated (MWh)"], figures["Reserved (MWh)"]) == (3 * 6 * days, 6)
    assert (figures["Curtailed (MWh)"], figures["Highest curtailed (MW)"]) == (Decimal("5.8"), 3)
    assert figures["Cost per curtailed MWh"] == round((2_700_000 + 58_000 - 453_000) / 5.8)


def test_an_aggregators_season_report_has_only_its_own_facilities(settled):
    assert season(settled.world.aggregator)["Net to aggregators"] == 464_900
    with pytest.raises(Refusal):
        report_for(settled.world.esp, "season")


def test_a_season_is_set_against_the_one_before_in_percent(world):
    change_program(world.operator, name=world.program.name, last_date=date(2027, 9, 30))
    july = July(world)
    july.nominate(2)
    july.at("2027-06-24 09:00")
    july.nominate(3, month="2027-07")
    july.settle("2027-07-02 09:00", date(2027, 7, 1))
    against = report_for(world.sponsor).tables[-1]
    assert against.title == "2027 against 2026"
    assert ["MNC payments", 1_800_000, 2_700_000, 50] in against.rows
