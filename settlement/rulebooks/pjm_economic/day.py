"""Pricing one day. Days go in turn, since each one's incentives count toward the cap for the next."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

import numpy as np

from drp.common.exact import Exact, Mask, where
from markets.models import Dispatch
from registration.rulebooks._pjm import Rules
from registration.rulebooks.pjm_economic import Facility
from settlement.charges import Lines, Subject
from settlement.esp_loads import LoadBook
from settlement.measuring import MeasuredHour, PriceBook, differences, known, mask, results
from settlement.rulebook import HourResult
from settlement.rulebooks._pjm.claims import Claims, beyond
from settlement.rulebooks.pjm_economic import charges
from settlement.rulebooks.pjm_economic.rows import Costs, Days, Dispatches, EventHours
from settlement.sums import totals


@dataclass(frozen=True)
class Books:
    """What is read once for the month. `fields` are by enrolment, and bids and dispatches by facility and day."""

    fields: Mapping[int, Facility]
    bid_prices: Mapping[tuple[int, date], Decimal]
    dispatches: Mapping[tuple[int, date], Sequence[Dispatch]]
    claims: Claims
    day_ahead: PriceBook
    real_time: PriceBook
    loads: LoadBook


class PricedDay:
    def __init__(self, books: Books, hours: Sequence[MeasuredHour], rules: Rules, *, under_cap: bool) -> None:
        self.books, self.hours, self.day = books, hours, hours[0].day
        self.fields = [books.fields[hour.enrolment.pk] for hour in hours]
        self.subjects = [hour.subject for hour in hours]
        self.withdrawn = books.claims.withdrawn(hours)
        day_ahead_lmp, self.has_day_ahead = known([books.day_ahead.at(hour) if hour.mw else None for hour in hours])
        real_time_lmp, self.has_real_time = known([books.real_time.at(hour) for hour in hours])
        self.reduction = where(self.withdrawn, 0, differences(hours)) * Exact.of(
            each.loss_factor for each in self.fields
        )
        self.table = EventHours(
            cleared=Exact.of(hour.mw for hour in hours),
            performance=beyond(self.reduction, books.claims.managed(hours, books.fields)),
            lmp_contract=mask(each.lmp_contract for each in self.fields),
            retail_rate=Exact.of(each.retail_rate for each in self.fields),
            day_ahead_lmp=day_ahead_lmp,
            real_time_lmp=real_time_lmp,
            reserve_price=rules.operating_reserve_price,
            incentive_threshold=rules.incentive_threshold,
            under_cap=under_cap,
        )
        self.day_ahead_paid = where(self.has_day_ahead, charges.day_ahead_payment.rounded(self.table), 0)
        self.real_time_paid = where(self.has_real_time, charges.real_time_payment.rounded(self.table), 0)
        self.facilities = _Groups([hour.enrolment.pk for hour in hours])

    @cached_property
    def dispatch_of(self) -> list[Dispatch | None]:
        """The reduce or dispatch order of each hour."""
        return [
            next((each for each in orders if each.start_at <= hour.start_at < each.end_at), None)
            for hour in self.hours
            for orders in [self.books.dispatches.get((hour.enrolment.facility_id, self.day), ())]
        ]

    @cached_property
    def costs(self) -> list[Costs]:
        """The day-ahead and the real-time payments that the ESPs bear, which leaves out a floored day's real-time."""
        table, by_facility = self.table, self.facilities
        borne = self.has_real_time & (by_facility.total(self.real_time_paid) >= 0)[by_facility.of_row]
        day_ahead_incentive = where(self.has_day_ahead, table.incentive(table.cleared, table.day_ahead_lmp), 0)
        real_time_incentive = where(borne, table.incentive(table.real_time_energy, table.real_time_lmp), 0)
        return [
            Costs(self.day_ahead_paid, day_ahead_incentive),
            Costs(where(borne, self.real_time_paid, 0), real_time_incentive),
        ]

    @property
    def incentive_cents(self) -> int:
        return sum(int(each.incentive.rounded(2).sum()) for each in self.costs)

    def lines(self) -> Iterator[Lines]:
        yield from charges.day_ahead_payment.lines(self.subjects, self.table, self.has_day_ahead)
        yield from charges.shortfall.lines(self.subjects, self.table, self.has_real_time)
        yield from charges.real_time_payment.lines(self.subjects, self.table, self.has_real_time)
        yield from self._daily_lines()
        yield from self._dispatch_lines()
        yield from self._esp_lines()

    def _daily_lines(self) -> Iterator[Lines]:
        groups, is_cleared = self.facilities, self.table.cleared > 0
        subjects = [self.subjects[row]._replace(hour=None) for row in groups.first_rows]
        days = Days(
            bid_price=Exact.of(self.books.bid_prices.get((each.facility_id or 0, self.day), 0) for each in subjects),
            cleared=groups.total(self.table.cleared),
            shutdown_cost=Exact.of(self.fields[row].shutdown_cost_on(self.day) for row in groups.first_rows),
            day_ahead_paid=groups.total(self.day_ahead_paid),
            real_time_paid=groups.total(self.real_time_paid),
        )
        owed = groups.any(is_cleared) & ~groups.any(is_cleared & ~self.has_day_ahead | self.withdrawn)
        yield from charges.day_ahead_make_whole.lines(subjects, days, owed)
        yield from charges.real_time_floor.lines(subjects, days)

    def _dispatch_lines(self) -> Iterator[Lines]:
        table = self.table
        groups = _Groups([None if each is None or each.self_scheduled else each.pk for each in self.dispatch_of])
        rows = groups.first_rows
        strike_price, on_contract = Exact.of(each.strike_price for each in self.fields), table.lmp_contract[rows]
        saved = groups.total(table.delivered * table.real_time_lmp)
        dispatches = Dispatches(
            strike_price=strike_price[rows],
            performance=groups.total(table.delivered),
            shutdown_cost=Exact.of(self.fields[row].shutdown_cost_on(self.day) for row in rows),
            earned=where(on_contract, saved, groups.total(self.real_time_paid).at_least(0)),
        )
        owed = (~on_contract | groups.any(table.real_time_lmp >= strike_price)) & ~groups.any(
            ~self.has_real_time | self.withdrawn
        )
        return charges.dispatch_make_whole.lines([self.subjects[row] for row in rows], dispatches, owed)

    def _esp_lines(self) -> Iterator[Lines]:
        loads = self.books.loads
        own_esp: list[Subject] = [
            hour.subject._replace(participant_id=hour.enrolment.esp_id or 0) for hour in self.hours
        ]
        yield from charges.shortfall_credit.lines(own_esp, self.table, self.has_day_ahead & self.has_real_time)
        for costs in self.costs:
            yield from charges.reduction_cost.lines(own_esp, costs)
            incentives = zip(self.hours, costs.incentive.rounded(2).tolist(), strict=True)
            shared = [(hour, cents, _zone_loads(loads, hour)) for hour, cents in incentives if cents]
            yield from loads.shared(charges.incentive_cost, shared)

    def results(self) -> list[HourResult]:
        basis = [
            "Cleared bid" if each is None else "Self-scheduled" if each.self_scheduled else "Dispatched"
            for each in self.dispatch_of
        ]
        table = self.table
        return results(
            self.hours, self.reduction.at_least(0), basis=basis, cleared=table.cleared, performance=table.performance
        )


def _zone_loads(loads: LoadBook, hour: MeasuredHour) -> dict[int, Decimal]:
    zone = hour.enrolment.zone
    serving = [esp for esp, zones in loads.served(hour).items() if zone in zones]
    return {esp: loads.at(hour, "real-time", esp, zone) or Decimal(0) for esp in serving}


class _Groups:
    """Rows gathered by a key. A row whose key is None is in no group."""

    def __init__(self, keys: Sequence[int | None]) -> None:
        first: dict[int, int] = {}
        for row, key in enumerate(keys):
            if key is not None:
                first.setdefault(key, row)
        number = {key: group for group, key in enumerate(first)}
        self.first_rows = np.array(list(first.values()), int)
        self.of_row = np.array([-1 if key is None else number[key] for key in keys], int)

    def total(self, values: Exact) -> Exact:
        return totals(values, self.of_row, len(self.first_rows))

    def any(self, rows: Mask) -> Mask:
        return self.total(Exact(rows)) > 0
