"""What formulas are given for days that are yet to come."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property, partial

import numpy as np
import pyarrow as pa
from django.db.models import Max

from drp.common.exact import Exact
from drp.common.hours import DAY
from drp.tariffs.evaluation import Rows
from drp.tariffs.grains import Grain
from drp.tariffs.values import Indexes, Values, chosen
from markets.models import InputLine, KwNomination, Price
from markets.rulebooks.tariff.nominations import Nominated, closes_at
from markets.rulebooks.tariff.resources import Member, Resource, enrolments_of, members
from registration.models import Program
from settlement.ledger import current_rows
from settlement.measurement.meter_history import MeterHistory
from settlement.models import Performance
from settlement.rulebook import OpenMonth
from settlement.rulebooks.tariff.given import Given
from settlement.rulebooks.tariff.rows import MonthRows

RECENT_DAYS = 30
PRICES = {"day_ahead_price": Price.Market.DAY_AHEAD, "real_time_price": Price.Market.REAL_TIME}


def is_nominating(program: Program, month: date) -> bool:
    closes = closes_at(program, month)
    return bool(closes and program.now() < closes)


@dataclass
class MonthAhead:
    program: Program
    open: OpenMonth

    @cached_property
    def nominated(self) -> Nominated:
        """While the month is open to nominations, one that has none repeats its latest."""
        own = Nominated.of(self.program, self.open.month)
        if not is_nominating(self.program, self.open.month):
            return own
        rows = KwNomination.of(self.program).filter(month__lte=self.open.month).order_by("month")
        found = rows.values_list("aggregator", "facility", "resource", "kw")
        return Nominated(own.tariff, {(by, facility or resource): kw for by, facility, resource, kw in found})

    @cached_property
    def taking_part(self) -> Counter[Resource]:
        """How many facilities do, in each resource that the month has."""
        found: Counter[Resource] = Counter()
        for each in members(self.nominated.tariff, enrolments_of(self.program, self.open.month)):
            found[each.resource] += self.nominated.takes_part(each)
        return found

    def share_wh(self, member: Member) -> int:
        """Its own nomination for an hour, or an equal share of its resource's, rounded up."""
        kw = self.nominated.of_facility(member)
        kw += self.nominated.of_resource(member.resource) / (self.taking_part[member.resource] or 1)
        return math.ceil(kw * 1000)


@dataclass
class History:
    """The highest figures so far, which stand in for those that no rule limits."""

    program: Program
    _peaks: dict[int, int] = field(default_factory=dict)

    @cached_property
    def best_wh(self) -> dict[int, int]:
        hours = Performance.of(self.program).filter(current_rows(self.program), delivered_wh__gt=0)
        return dict(hours.values_list("facility").annotate(Max("delivered_wh")))

    @cached_property
    def highest(self) -> dict[str, Decimal]:
        """Of the prices and the inputs that have been loaded, by name."""
        prices = Price.of(self.program).filter(is_current=True, start_at__gte=self.program.now() - 366 * DAY)
        by_market = dict(prices.values_list("market").annotate(Max("price")))
        inputs = dict(InputLine.of(self.program).values_list("input").annotate(Max("value")))
        return inputs | {name: by_market[market] for name, market in PRICES.items() if market in by_market}

    def peak_wh(self, own: Sequence[Member]) -> Indexes:
        """Each one's highest recent hour, drawn or exported."""
        if unread := [each.enrolment for each in own if each.facility_id not in self._peaks]:
            today = self.program.today()
            loads = MeterHistory.of(self.program, unread).loads(today - RECENT_DAYS * DAY, today - DAY)
            peaks = np.abs(loads.wh * loads.present).max(axis=(1, 2)).tolist()
            self._peaks |= {each.facility_id: wh for each, wh in zip(unread, peaks, strict=True)}
        return np.array([self._peaks[each.facility_id] for each in own], np.int64)

    def reduction_wh(self, month: MonthAhead, own: Sequence[Member]) -> Indexes:
        found = np.array([max(month.share_wh(each), self.best_wh.get(each.facility_id, 0)) for each in own], np.int64)
        unknown = [at for at in np.flatnonzero(found == 0).tolist() if month.nominated.takes_part(own[at])]
        found[unknown] = self.peak_wh([own[at] for at in unknown])
        return found


def hours_of(rows: MonthRows, month: MonthAhead, history: History) -> pa.Table:
    """The baseline and load of each facility hour: as settled on a day that is judged, and otherwise assumed."""
    called, subjects = rows.called, rows.subjects(Grain.FACILITY_HOUR)
    member = rows.by_grain[Grain.FACILITY_HOUR].parents[Grain.FACILITY_MONTH]
    wh = history.reduction_wh(month, called.members)[member]
    has_baseline = np.array([called.tariff.baseline_of(each.fields) is not None for each in called.members], bool)
    # A site with no baseline can only be paid for what it exports.
    exported = wh * (~has_baseline[member] & (called.tariff.file.exports == "count"))
    baseline, metered = (
        np.ma.array(wh, mask=~has_baseline[member]),
        np.ma.array(-exported, mask=np.zeros(len(wh), bool)),
    )
    judged = np.flatnonzero(subjects["day"].to_numpy() < np.datetime64(month.open.days[0]))
    if len(judged):
        settled = Performance.of(called.program).filter(
            current_rows(called.program, called.first, called.first), facility__id__range=called.facilities
        )
        found = {
            row[:3]: row[3:] for row in settled.values_list("facility", "day", "hour", "baseline_wh", "metered_wh")
        }
        keys = subjects.take(judged).select(["facility_id", "day", "hour"]).to_pydict().values()
        figures = [found.get(key, (None, None)) for key in zip(*keys, strict=True)]
        for at, column in enumerate((baseline, metered)):
            column[judged] = np.ma.array(
                [each[at] or 0 for each in figures], mask=[each[at] is None for each in figures]
            )
    return pa.table({"baseline_wh": pa.array(baseline), "metered_wh": pa.array(metered)})


def give(given: Given, month: MonthAhead, history: History) -> None:
    """Fill its rows, with the highest figure so far wherever a price, an input or the usual load is not yet known."""
    given.nominated = month.nominated
    given.fill()
    by_grain, tariff = given.rows.by_grain, given.called.tariff

    def stand_in(rows: Rows, name: str, other: Callable[[], Values]) -> None:
        real = rows.given[name]
        rows.given[name] = lambda: chosen((found := real()).causes == 0, found, other())

    for name in {*PRICES, *tariff.file.inputs} & history.highest.keys():
        rows = by_grain[tariff.names[name].grain]
        stand_in(rows, name, partial(Values.all, history.highest[name], rows.size))
    peaks = partial(history.peak_wh, given.called.members)
    stand_in(by_grain[Grain.FACILITY_MONTH], "usual_load", lambda: Values.of(Exact(peaks(), 1000)))
