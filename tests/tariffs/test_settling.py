"""A tariff's months on the engine: overrides, versions, inputs, and what restates."""

from datetime import date
from decimal import Decimal

import pytest

from drp.common.refusals import BadFile, Refusal
from drp.common.tables import read_sheet
from drp.tariffs.starters import SIMPLEST, starters
from markets.prices import input_lines
from registration.programs.rule_changes import change_rules
from settlement.billing.issuing import issue_month
from settlement.engine import executors, plan
from settlement.engine.causes import causes_in_words
from settlement.engine.initial_baselines import run_baselines
from settlement.models import Baseline, Statement
from tests.tariffs.season import TariffSeason

PLEDGE = starters()[SIMPLEST].text
JULY, AUGUST = date(2026, 7, 1), date(2026, 8, 1)
AWARDED = """
exports = "count"
[events.any]
[inputs.award]
per = "resource month"
[charges.pay]
title = "Award"
group = "capacity"
per = "resource month"
is = "award"
"""


def paid(season, month="07"):
    return {name: float(dollars) for name, dollars in season.charges(season.aggregator, month).items()}


def load_inputs(season, rows):
    data = f"input,value,month,day,zone,aggregator,facility\n{rows}".encode()
    sheet = read_sheet("inputs.csv", data, required=input_lines.REQUIRED_COLUMNS, optional=input_lines.OPTIONAL_COLUMNS)
    input_lines.store_lines(season.operator, input_lines.lines_in(season.program, sheet))


def issued(season):
    issue_month(season.at("08-17 09:00").operator, JULY)
    return season


def drafts(season):
    return list(
        Statement.of(season.program).filter(month=JULY, issued_at=None).values_list("participant__name", "cents")
    )


def test_a_month_is_settled_with_the_values_of_its_first_day(db):
    season = TariffSeason(rules={"energy_price": "1"})
    change_rules(season.operator, date(2026, 7, 2), {"capacity_price": 10})
    season.give(season.aggregator, "nominate", month="2026-08", kw="100", facility="Cold Store")
    assert paid(season.with_an_event()) == {"capacity_payment": 600, "energy_payment": 150}
    assert paid(season, "08") == {"capacity_payment": 1000}


def test_an_override_changes_only_the_keys_that_it_gives_and_a_new_version_drops_it(db):
    season = TariffSeason("capacity-bidding", {"capacity_price": {"7": 20}}, {"product": "elect"})
    change_rules(season.operator, AUGUST, {"capacity_price": {"8": "30"}})
    change_rules(season.operator, date(2026, 9, 1), {"tariff": starters()["capacity-bidding"].text})
    prices = [season.program.rules(date(2026, month, 1)).parameter_values["capacity_price"] for month in (7, 8, 9)]
    assert [(each["7"], each["8"]) for each in prices] == [
        (20, Decimal("22.54")),
        (20, 30),
        (Decimal("16.3"), Decimal("22.54")),
    ]


@pytest.mark.parametrize(
    ("day", "overrides", "cause"),
    [
        (AUGUST, {"capacity_prise": 1}, "Did you mean capacity_price?"),
        (AUGUST, {"capacity_price": "cheap"}, "write a number"),
        (AUGUST, {"capacity_price": {"7": 1}}, "needs by"),
        (AUGUST, {"months": [7]}, "change it in the file"),
        (AUGUST, {"tariff": PLEDGE.replace("600.00", "601")}, "should be 601"),
        (date(2026, 8, 2), {"tariff": f"{PLEDGE}\n"}, "first of a month"),
        (AUGUST, {"tariff": PLEDGE.replace('per = "facility"', 'per = "resource"')}, "Nominations stand"),
        (AUGUST, {"tariff": f"{PLEDGE}\n[fields.size]"}, "no default"),
    ],
)
def test_a_change_that_cannot_stand_is_refused_with_its_cause(db, day, overrides, cause):
    season = TariffSeason()
    season.give(season.aggregator, "nominate", month="2026-08", kw="100", facility="Cold Store")
    with pytest.raises(Refusal, match=cause.replace("?", r"\?")):
        change_rules(season.operator, day, overrides)
    assert len(season.program.calendar.rule_periods) == 1


def test_a_later_version_restates_nothing_and_can_recall_what_an_earlier_one_worked_out(db):
    season = issued(TariffSeason().with_an_event())
    extra = '[fields.size]\ndefault = 4\n[charges.loyalty]\ntitle = "Loyalty"\ngroup = "fee"\nper = "facility month"\n'
    text = f'{PLEDGE}\n{extra}is = "so_far(capacity_payment) + size"'
    change_rules(season.operator, date(2026, 9, 1), {"tariff": text})
    assert paid(season.at("10-02 09:00"), "09") == {"loyalty": 604}
    assert drafts(season) == []


def test_a_charge_waits_for_its_input_and_the_last_line_that_agrees_wins(db):
    season = TariffSeason(AWARDED).at("08-17 09:00")
    assert (
        "Award (pay) has no value for Alder Demand in SCE1: the input award has not been loaded."
        in season.settle().missing
    )
    with pytest.raises(Refusal, match="stays a draft"):
        issue_month(season.operator, JULY)
    load_inputs(season, "award,5,,,SCE1,,\naward,7,,,,,\naward,9,2026-07,,,Alder Demand,\naward,11,2026-08,,,,")
    assert (paid(season, "06"), paid(season), season.charges(season.rival)) == ({"pay": 7}, {"pay": 9}, {"pay": 7})
    load_inputs(issued(season), "award,10,2026-07,,SCE1,,")
    assert causes_in_words(season.settle()) == ["Inputs"]
    assert drafts(season) == [("Alder Demand", 1000)]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("awards,1,,,,,", "Did you mean award"),
        ("award,,,,,,", "its value"),
        ("award,1,,2026-07-15,,,", "leave day blank"),
        ("award,1,,,,,Cold Store", "leave facility blank"),
        ("award,1,,,,Alder,", "no aggregator"),
    ],
)
def test_a_bad_line_of_inputs_is_named(db, row, cause):
    with pytest.raises(BadFile, match=rf"inputs\.csv, line 3: .*{cause}"):
        load_inputs(TariffSeason(AWARDED), f"award,1,,,,,\n{row}")


def test_moving_money_between_an_aggregators_resources_restates_its_statement(db):
    season = TariffSeason(AWARDED)
    season.enrol("Ice Rink", season.aggregator, "PGE4", ["M3"])
    load_inputs(season, "award,5,,,,,\naward,7,,,SCE1,,")
    load_inputs(issued(season), "award,5,,,SCE1,,\naward,7,,,PGE4,,")
    season.settle()
    assert drafts(season) == [("Alder Demand", 1200)]


def test_an_excluded_day_restates_the_baselines_that_used_it(db):
    season = TariffSeason().with_an_event()
    season.meter(1, first="07-14", last="07-14")
    assert issued(season).baseline_mw("07-15", 17) == Decimal("0.5")
    season.meter(0.5, {"07-14": {17: 1, 18: 1}}, first="07-14", last="07-14")
    assert season.baseline_mw("07-15", 17) == Decimal("0.6")
    season.give(season.operator, "exclude-day", day="07-14", facility="Cold Store")
    assert season.baseline_mw("07-15", 17) == Decimal("0.5")


def test_one_corrected_meter_redoes_only_its_own_part(db, monkeypatch):
    monkeypatch.setattr(plan, "PART_FACILITIES", 1)
    season, worked, work_part = TariffSeason().with_an_event(), [], executors.work_part
    season.settle()
    monkeypatch.setattr(executors, "work_part", lambda run, round: worked.append(run) or work_part(run, round))
    season.meter(0.4, first="07-15", last="07-15")
    assert paid(season) == {}
    assert [run.facilities for run in worked] == [(0, season.mill.facility_id - 1)]


def test_a_called_facility_is_told_its_baseline_before_the_day(db):
    season = TariffSeason()
    season.give(season.aggregator, "nominate", month="2026-07", kw="100", facility="Cold Store")
    season.at("07-14 10:00").meter(0.5, last="07-13")
    season.call()
    run_baselines(season.program)
    assert list(Baseline.of(season.program).filter(part=None).values_list("wh", flat=True)) == [
        {"17": 500_000, "18": 500_000}
    ]
