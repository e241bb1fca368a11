"""Pricing a month, day by day, and carrying the year's incentives and member fees into the next."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from itertools import groupby
from typing import Any

from pydantic import BaseModel

from drp.common.exact import Exact
from drp.common.hours import DAY, month_end
from drp.common.money import dollars
from markets.day_ahead import awaited_prices
from markets.models import Award, Dispatch, Price, Temperature
from markets.prices.series import figures_version
from registration.models import Enrolment, Participant, Program
from registration.models.periods import redated
from registration.roles import Role
from registration.rulebooks.pjm_economic import Facility, Member
from settlement.charges import Lines, Subject
from settlement.engine.shares import Share, shares_of
from settlement.esp_loads import LoadBook, loads_version
from settlement.measurement.day_baselines import DayBaseline
from settlement.measuring import Measured, PriceBook, baselines_of_the_called, measure
from settlement.models import Settlement
from settlement.rulebook import MonthRun, Outcome
from settlement.rulebooks._pjm.claims import Claims
from settlement.rulebooks.pjm_economic import charges
from settlement.rulebooks.pjm_economic.baseline_adjustments import HISTORY_DAYS, Adjuster
from settlement.rulebooks.pjm_economic.day import Books, PricedDay
from settlement.rulebooks.pjm_economic.rows import Members


class YearSoFar(BaseModel):
    """What a calendar year's months hand on. `fee_cents` has each special member that has had a month in it."""

    year: int
    incentive_cents: int = 0
    cap_passed_on: date | None = None
    fee_cents: dict[int, int] = {}


def work_out(run: MonthRun) -> Outcome:
    program = run.program
    year = YearSoFar(**run.carried) if run.carried.get("year") == run.month.year else YearSoFar(year=run.month.year)
    missing = awaited_prices(program, run.month, month_end(run.month))
    measured = measure(run, Adjuster(program, run.month, missing))
    books = _books(run, measured, missing)
    outcome = Outcome(baselines=measured.baselines)
    for day, hours in groupby(measured.hours, key=lambda hour: hour.day):
        rules = program.rules(day)
        passed_elsewhere = any(each.year == day.year and each < day for each in rules.incentive_cap_passed_on)
        under_cap = dollars(year.incentive_cents) <= rules.incentive_cap and not passed_elsewhere
        priced = PricedDay(books, list(hours), rules, under_cap=under_cap)
        outcome.lines += priced.lines()
        outcome.hours += priced.results()
        year.incentive_cents += priced.incentive_cents
        if dollars(year.incentive_cents) > rules.incentive_cap:
            year.cap_passed_on = year.cap_passed_on or day
    outcome.lines += _member_fees(run, year, shares_of(outcome.entries()))
    outcome.missing, outcome.carried = sorted(missing | books.claims.awaited), year.model_dump(mode="json")
    return outcome


def _books(run: MonthRun, measured: Measured, missing: set[str]) -> Books:
    days = {"day__range": (run.month, run.through)}
    awards = Award.of(run.program).filter(**days).values_list("facility", "day", "price")
    dispatches = defaultdict(list)
    for each in Dispatch.of(run.program).filter(**days):
        dispatches[each.facility_id, each.day].append(each)
    return Books(
        fields={each.pk: Facility(**each.details) for each in {hour.enrolment for hour in measured.hours}},
        bid_prices={(facility, day): price for facility, day, price in awards if price is not None},
        dispatches=dispatches,
        claims=Claims(run),
        day_ahead=PriceBook(run, Price.Market.DAY_AHEAD, missing),
        real_time=PriceBook(run, Price.Market.REAL_TIME, missing),
        loads=LoadBook(run, missing),
    )


def _member_fees(run: MonthRun, year: YearSoFar, shares: Mapping[int, Share]) -> list[Lines]:
    """A member's first month of the year is the first in which it has a facility. One day as a member makes a month."""
    enrolled = Enrolment.in_force(run.program, run.month, month_end(run.month)).values("aggregator")
    aggregators = Participant.of(run.program).filter(role=Role.AGGREGATOR, pk__in=enrolled).order_by("pk")
    days = run.month, month_end(run.month)
    members = [
        each.pk
        for each in aggregators.prefetch_related("earlier_terms")
        if any(Member(**period.details).special_member for period in redated(each.periods, *days))
    ]
    rows = Members(
        joining_fee=Exact.of(0 if member in year.fee_cents else charges.JOINING_FEE for member in members),
        net_payment=Exact.of(dollars(max(shares.get(member, Share()).cents, 0)) for member in members),
        room=Exact.of(charges.MOST_FEES - dollars(year.fee_cents.get(member, 0)) for member in members),
    )
    for member, cents in zip(members, charges.member_fee.amount(rows).rounded(2).tolist(), strict=True):
        year.fee_cents[member] = year.fee_cents.get(member, 0) - cents
    return list(charges.member_fee.lines([Subject(member) for member in members], rows))


def initial_baselines(program: Program, day: date) -> list[DayBaseline]:
    return baselines_of_the_called(program, day, Adjuster(program, day.replace(day=1), set()))


def inputs(program: Program, month: date) -> Mapping[str, Any]:
    temperatures = figures_version(Temperature, program, month - HISTORY_DAYS * DAY, month_end(month))
    return loads_version(program, month) | {"Temperatures": temperatures}


def slice_rules(program: Program) -> Mapping[str, Any]:
    """One aggregator's own incentives would not reach the cap when the whole program's did."""
    carried = Settlement.of(program).filter(is_current=True).values_list("carried__cap_passed_on", flat=True)
    days = {*map(date.fromisoformat, filter(None, carried)), *program.rules(program.last_date).incentive_cap_passed_on}
    # An aggregator's own may also pass it when the whole program's, net of others' debits, did not.
    return {"incentive_cap_passed_on": sorted(days), "incentive_cap": 10**12}
