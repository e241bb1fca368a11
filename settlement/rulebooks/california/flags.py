"""The monitor's tests for pay that may not have been earned.

Weather lifts a whole afternoon, so load counts as raised only where it outruns the hours beside it.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from fractions import Fraction

from drp.common.exact import exact
from drp.common.hours import DAY, days_from, describe_hours
from drp.common.units import WH_PER_MWH, describe_mw, mwh
from markets.models import MonthNomination
from registration.models import Enrolment
from registration.rulebooks.california import Rules
from settlement.ledger import rows_of
from settlement.measurement.facility_days import event_days_of, loads_of
from settlement.measurement.site_loads import EARLIER_DAYS, FEWEST_EARLIER_DAYS, HISTORY_DAYS, RAISED, SiteLoads
from settlement.models import Baseline, Performance, Settlement
from settlement.rulebook import Flag

BATCH = 1000


class Site(SiteLoads):
    def price(self, day: date, name: str) -> Fraction:
        """In cents."""
        return 100 * Fraction(getattr(self.program.rules(day, Rules), name)[self.enrolment.details["block"]])


def flags(settlement: Settlement) -> Iterator[Flag]:
    program, month, through = settlement.program, settlement.month, settlement.through
    if through < month:
        return
    enrolments = list(Enrolment.in_force(program, month, through).select_related("facility", "aggregator"))
    nominations = MonthNomination.of(program).filter(month=month).values_list("facility", "aggregator", "mw")
    month_wh = {(facility, by): int(mw * WH_PER_MWH) for facility, by, mw in nominations}
    for at in range(0, len(enrolments), BATCH):
        batch = enrolments[at : at + BATCH]
        loads = loads_of(program, batch, month - HISTORY_DAYS * DAY, through)
        event_days = event_days_of(program, batch, loads)
        events: dict[int, dict[date, list[Performance]]] = defaultdict(lambda: defaultdict(list))
        called = Performance.of(program).filter(rows_of(settlement), enrolment__in=batch, is_event=True)
        for hour in called.defer("details"):
            events[hour.enrolment_id][hour.day].append(hour)
        stored = Baseline.of(program).filter(rows_of(settlement), enrolment__in=batch)
        workings = {(pk, day): days for pk, day, days in stored.values_list("enrolment", "day", "workings__days")}
        for row, each in enumerate(batch):
            site = Site(program, each, loads, row, event_days[row])
            yield from _above_whole_load(site, month, month_wh.get((each.facility_id, each.aggregator_id), 0))
            for day, hours in events[each.pk].items():
                used = [date.fromisoformat(name) for name, was in workings[each.pk, day].items() if was == "used"]
                yield from _raised_load(site, day, hours, sorted(d for d in used if d >= loads.first_date))
                yield from _missing_hours(site, day, hours)


def _cents(amount: Fraction) -> int:
    return int(exact(amount).rounded())


def _above_whole_load(site: Site, month: date, nominated_wh: int) -> Iterator[Flag]:
    present = site.loads.present[site.row]
    if not present.any() or nominated_wh <= (highest := int(site.loads.wh[site.row][present].max())):
        return
    price = site.price(Rules.pricing_day(site.program.calendar, month), "monthly_capacity_price")
    at_stake = Fraction(nominated_wh - max(highest, 0), WH_PER_MWH) * price
    sentence = (
        f"It nominated {describe_mw(mwh(nominated_wh))} MW, but its whole load has not passed "
        f"{describe_mw(mwh(highest))} MW in any hour since {site.loads.first_date:%-d %B}."
    )
    yield Flag("Nomination above load", site.enrolment, None, _cents(at_stake), sentence)


def _raised_load(site: Site, day: date, hours: list[Performance], used: list[date]) -> Iterator[Flag]:
    """At stake is the energy payment for the part of the baseline that the rise made."""
    rules = site.program.rules(day, Rules)
    if len(used) < 2:
        return

    def flag(kind: str, rise: Fraction, sentence: str) -> Flag:
        wh = sum(min(Fraction(each.delivered_wh or 0), (each.baseline_wh or 0) * (1 - 1 / rise)) for each in hours)
        at_stake = Fraction(wh) / WH_PER_MWH * site.price(day, "energy_price")
        return Flag(kind, site.enrolment, day, _cents(at_stake), sentence.format(f"{round(100 * (rise - 1))}%"))

    setting = rules.calibration_hours
    others = [hour for hour in rules.program_hours if hour not in setting]
    if (rise := site.rise(used[-1:], used[:-1], setting, others)) > RAISED:
        sentence = f"{describe_hours(setting)} of {used[-1]:%-d %B} set the factor, and ran {{}} above the usual"
        yield flag("Factor raised", rise, f"{sentence}, beyond any rise in the rest of that afternoon.")

    calendar, called = site.program.calendar, sorted(each.hour for each in hours)
    before = days_from(site.loads.first_date, used[0] - DAY)
    earlier = [d for d in before if calendar.is_business_day(d) and not site.event_days[site.loads.index(d)]]
    first, last = rules.program_hours[0], rules.program_hours[-1]
    beside = [first - 2, first - 1, last + 1, last + 2]
    if (
        len(earlier) >= FEWEST_EARLIER_DAYS
        and (rise := site.rise(used, earlier[-EARLIER_DAYS:], called, beside)) > RAISED
    ):
        sentence = f"On its baseline days {describe_hours(called)} ran {{}} above the weeks before"
        yield flag("Baseline raised", rise, f"{sentence}, beyond any rise outside the program hours.")


def _missing_hours(site: Site, day: date, hours: list[Performance]) -> Iterator[Flag]:
    """At stake is what an estimate at the nominated level would be paid for energy."""
    lacking = [each for each in hours if each.metered_wh is None or each.estimated]
    at = site.row, site.loads.index(day)
    actual = site.loads.present[at] & ~site.loads.estimated[at]
    if lacking and actual.sum() + len(lacking) >= 24:
        wh = sum(each.called_wh or 0 for each in lacking)
        at_stake = Fraction(wh, WH_PER_MWH) * site.price(day, "energy_price")
        sentence = f"Every hour of the day was read but {describe_hours(each.hour for each in lacking)}, in the event."
        yield Flag("Event hour missing", site.enrolment, day, _cents(at_stake), sentence)
