"""The ESPs' loads, by which costs are shared and their own energy is settled."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any, Literal

from drp.common.exact import Exact
from drp.common.hours import days_from, month_end
from markets.models import EspLoad
from markets.prices.series import current_figures, figures_version
from registration.models import Enrolment, Participant, Program
from registration.roles import Role
from settlement.charges import Charge, Lines, Subject
from settlement.measuring import ClockHour, MeasuredHour
from settlement.rulebook import MonthRun
from settlement.sums import share_out

Market = Literal["day-ahead", "real-time"]
ESP_LOADS = "esp-loads"


def loads_version(program: Program, month: date) -> dict[str, int]:
    return {ESP_LOADS: figures_version(EspLoad, program, month, month_end(month))}


def _served_zones(program: Program, month: date) -> list[tuple[int, str]]:
    enrolments = Enrolment.in_force(program, month, month_end(month)).exclude(esp=None)
    return list(enrolments.values_list("esp", "zone").distinct().order_by("esp", "zone"))


def esp_terms(program: Program, month: date) -> list[Any]:
    """What a `LoadBook` reads of the registration: each ESP's days in the month, and the zones that it serves."""
    esps, days = Participant.of(program).filter(role=Role.ESP).order_by("pk"), list(days_from(month, month_end(month)))
    taking_part = [(esp.pk, own) for esp in esps if (own := list(filter(esp.takes_part_on, days)))]
    return [taking_part, _served_zones(program, month)]


@dataclass(frozen=True)
class Shares:
    """A row for each ESP's part of an amount, in dollars. `weight` is the ESP's MWh and `weights` all of theirs."""

    amount: Exact
    weight: Exact
    weights: Exact
    part: Exact


class LoadBook:
    """A month's loads. It notes each that is asked for and missing.

    An ESP serves the zones in which it has a facility, or a load at any hour of the month. One with neither is
    asked for its load wherever a cost falls, since its file may have been forgotten. On a day outside its dates,
    it is neither asked nor charged.
    """

    MARKETS: tuple[Market, Market] = ("real-time", "day-ahead")

    def __init__(self, run: MonthRun, missing: set[str]) -> None:
        self._missing = missing
        esps = Participant.of(run.program).filter(role=Role.ESP).prefetch_related("former_names").order_by("pk")
        self._esps = {esp.pk: esp for esp in esps}
        self.names = {esp.pk: esp.name for esp in esps}
        self._name_on = cache(lambda esp, day: self._esps[esp].name_on(day))
        self._zones: dict[int | None, set[str]] = defaultdict(set)
        for esp, zone in _served_zones(run.program, run.month):
            self._zones[esp].add(zone)
        self._mwh: dict[tuple[int, str, datetime, Market], Decimal | None] = {}
        rows = current_figures(EspLoad, run.program, run.month, month_end(run.month))
        for esp, zone, start_at, day_ahead, real_time in rows.values_list(
            "participant", "zone", "start_at", "day_ahead_mwh", "real_time_mwh"
        ):
            self._zones[esp].add(zone)
            self._mwh[esp, zone, start_at, "day-ahead"] = day_ahead
            self._mwh[esp, zone, start_at, "real-time"] = real_time

    def served(self, hour: MeasuredHour) -> dict[int, set[str]]:
        """The zones of each ESP that takes part on the hour's day."""
        taking_part = (pk for pk, esp in self._esps.items() if esp.takes_part_on(hour.day))
        return {pk: self._zones[pk] or {hour.enrolment.zone} for pk in taking_part}

    def at(self, hour: MeasuredHour | ClockHour, market: Market, esp: int, zone: str) -> Decimal | None:
        mwh = self._mwh.get((esp, zone, hour.start_at, market))
        if mwh is None:
            self._missing.add(
                f"The {market} load of {self.names[esp]} in {zone} for HE{hour.hour} on {hour.day} is missing."
            )
        return mwh

    def shared(
        self, charge: Charge, amounts: Sequence[tuple[MeasuredHour, int, Mapping[int, Decimal]]]
    ) -> Iterator[Lines]:
        """Entries that split each (hour, cents, MWh by ESP). Only the facility's own ESP's lead to its data.

        A tie goes by the names held on the hour's day.
        """
        subjects, rows = [], []
        for hour, cents, weights in amounts:
            if not (whole := sum(weights.values())):
                self._missing.add(f"No ESP has a load by which to share the cost of HE{hour.hour} on {hour.day}.")
                continue
            named = {(self._name_on(esp, hour.day), esp): mwh for esp, mwh in weights.items()}
            for (_, esp), part in share_out(cents, named).items():
                served = hour.enrolment.pk if hour.enrolment.esp_id == esp else None
                subjects.append(Subject(esp, served, hour.enrolment.facility_id, day=hour.day, hour=hour.hour))
                rows.append((cents, weights[esp], whole, part))
        amount, weight, all_weights, parts = (Exact.of(row[column] for row in rows) for column in range(4))
        return charge.lines(subjects, Shares(amount / 100, weight, all_weights, parts / 100))
