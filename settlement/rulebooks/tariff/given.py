"""The values that formulas are given. Each column is made only if something asks for it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np
import pyarrow as pa
from django.db.models import Q

from drp.common.columns import array_of
from drp.common.exact import Exact, where
from drp.common.hours import clock_hours
from drp.tariffs.grains import Grain
from drp.tariffs.values import NoValue, Value, Values, Words
from markets.models import OptOut, Price
from markets.prices.iso_prices import prices_by_hour
from markets.rulebooks.tariff.nominations import Nominated
from markets.rulebooks.tariff.resources import season_months
from settlement.rulebooks.tariff.facility_months import tenure, usual_load
from settlement.rulebooks.tariff.inputs import input_values
from settlement.rulebooks.tariff.rows import MonthRows

Columns = dict[str, Callable[[], Values]]


@dataclass
class Given:
    """`hours` are as `measuring.measure` gives them."""

    rows: MonthRows
    hours: pa.Table
    words: Words

    def __post_init__(self) -> None:
        self.called, self.program, self.month = self.rows.called, self.rows.called.program, self.rows.called.first

    def fill(self) -> None:
        tariff, by_grain = self.called.tariff, self.rows.by_grain
        by_grain[Grain.RESOURCE_MONTH].given |= self._of_resources()
        by_grain[Grain.RESOURCE_EVENT].given |= self._of_events()
        by_grain[Grain.RESOURCE_HOUR].given |= self._of_hours()
        by_grain[Grain.FACILITY_MONTH].given |= self._of_facilities()
        by_grain[Grain.FACILITY_EVENT].given["opted_out"] = self._opted_out
        by_grain[Grain.FACILITY_HOUR].given |= self._measured()
        by_grain[tariff.names["nominated"].grain].given["nominated"] = self._nominated
        for name in tariff.file.fields:
            by_grain[tariff.names[name].grain].given[name] = partial(self._field, name)
        for name, each in tariff.file.inputs.items():
            by_grain[each.per].given[name] = partial(self._input, name, each.per)

    def _of_resources(self) -> Columns:
        size, month = len(self.rows.resources), self.month
        return {
            "month": lambda: Values.all(month.month, size),
            "last_month": lambda: Values.all(int(month == season_months(self.program, month)[-1]), size),
            "zone": lambda: self.words.column(each.zone for each in self.rows.resources),
        }

    def _of_events(self) -> Columns:
        occasions, is_business_day = self.rows.occasions, self.program.calendar.is_business_day
        return {
            "kind": lambda: self.words.column(each.kind for each in occasions),
            "length": lambda: self.words.column(len(each.hours) for each in occasions),
            "business_day": lambda: self.words.column(int(is_business_day(each.day)) for each in occasions),
        }

    def _of_hours(self) -> Columns:
        occasions = self.rows.occasions
        return {
            "hour": lambda: self.words.column(hour for each in occasions for hour in each.hours),
            "position": lambda: self.words.column(at + 1 for each in occasions for at in range(len(each.hours))),
            "day_ahead_price": lambda: self.words.column(self._prices(Price.Market.DAY_AHEAD)),
            "real_time_price": lambda: self.words.column(self._prices(Price.Market.REAL_TIME)),
        }

    def _prices(self, market: str) -> Iterator[Value]:
        prices = prices_by_hour(self.program, market, self.month, self.called.last)
        for each in self.rows.occasions:
            for hour in each.hours:
                zone, start_at = each.resource.zone, self.program.calendar.hour_start(each.day, hour)
                lacks = f"the {market} price of {zone} for {clock_hours([hour])} on {each.day} is missing"
                yield prices.get((zone, start_at), NoValue(lacks))

    def _of_facilities(self) -> Columns:
        found = cache(partial(tenure, self.program, self.month, self.called.facilities))
        return {
            "months_enrolled": lambda: Values.of(found().months_enrolled),
            "last_month": lambda: Values.of(found().is_last_month),
            "usual_load": partial(usual_load, self.called, self.words),
        }

    @cached_property
    def nominated(self) -> Nominated:
        own = Q(facility=None) | Q(facility__id__range=self.called.facilities)
        found = Nominated.of(self.program, self.month, own)
        return Nominated(found.tariff, {**found.kw, **self.called.undoing.nominated_kw})

    def _nominated(self) -> Values:
        if self.nominated.is_by_resource:
            return self.words.column(map(self.nominated.of_resource, self.rows.resources))
        return self.words.column(map(self.nominated.of_facility, self.called.members))

    def _field(self, name: str) -> Values:
        tariff = self.called.tariff
        if name in tariff.file.group_by:
            return self.words.column(each.group(tariff)[name] for each in self.rows.resources)
        return self.words.column(
            NoValue(f"{each.enrolment} has no {name}") if (value := each.fields[name]) is None else value
            for each in self.called.members
        )

    def _input(self, name: str, grain: Grain) -> Values:
        return input_values(self.called, name, self.rows.subjects(grain), self.words)

    def _opted_out(self) -> Values:
        events = {each.event_id for each in self.rows.occasions}
        own = OptOut.of(self.program).filter(event__in=events, facility__id__range=self.called.facilities)
        opted = set(own.values_list("event", "facility"))
        rows = self.rows.subjects(Grain.FACILITY_EVENT).select(["event_id", "facility_id"]).to_pydict().values()
        return Values.of(np.array([row in opted for row in zip(*rows, strict=True)], bool))

    def _measured(self) -> Columns:
        return {
            "baseline": partial(self._kwh, "baseline_wh", "baseline"),
            "load": partial(self._kwh, "metered_wh", "meter data"),
            "reduction": lambda: Values.of(self.reduction_wh / 1000),
        }

    @cached_property
    def reduction_wh(self) -> Exact:
        baseline, metered = self.hours["baseline_wh"], self.hours["metered_wh"]
        is_measured = baseline.is_valid().to_numpy() & metered.is_valid().to_numpy()
        return where(is_measured, array_of(baseline) - array_of(metered), 0)

    def _kwh(self, column: str, what: str) -> Values:
        lacking, causes = np.flatnonzero(self.hours[column].is_null().to_numpy()), np.zeros(len(self.hours), np.int64)
        rows = self.rows.subjects(Grain.FACILITY_HOUR).take(lacking).select(["facility", "day", "hour"])
        causes[lacking] = [
            self.words.number(f"{facility} has no {what} for {clock_hours([hour])} on {day}")
            for facility, day, hour in zip(*rows.to_pydict().values(), strict=True)
        ]
        return Values(Exact(array_of(self.hours[column]), 1000), causes)
