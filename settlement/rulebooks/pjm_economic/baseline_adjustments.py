"""Adjusting baselines for the weather, and for a lasting change at a site."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from functools import cached_property

import numpy as np
from django.db.models import Min

from drp.common.exact import Exact, Integers, Mask, exact, where
from drp.common.hours import DAY, days_from, hour_ending, month_end, next_month
from drp.common.loads import HOURS_A_DAY
from drp.common.units import describe_mw, mwh
from markets.days import clock_hours
from markets.models import Dispatch, Filing, Temperature
from markets.prices.series import current_figures
from markets.rulebooks.pjm_economic.site_changes import adjustments_on
from registration.models import Enrolment, Program
from registration.rulebooks._pjm import Rules
from settlement.baselines.method import Baselines, History, Verdict
from settlement.measurement.facility_days import event_days_of, loads_of
from settlement.rulebooks.pjm_economic import weather
from settlement.rulebooks.pjm_economic.weather import Season, StraightLine
from settlement.sums import from_fractions

# From the first day of a season's last month back to the start of the same season a year before.
HISTORY_DAYS = 520
_FACILITIES_AT_ONCE = 200


@dataclass(frozen=True)
class _Fit:
    """A line, if there is data for one, that holds from a day on. `peaks` has the highest hour before each day."""

    line: StraightLine | None
    from_date: date
    peaks: Integers


class Adjuster:
    """For the days of one month. It notes each temperature that it needs and lacks."""

    def __init__(self, program: Program, month: date, missing: set[str]) -> None:
        self._program, self._missing, self._season = program, missing, Season.of(month)
        self._first, self._last = self._season.year_before.first, month_end(month)
        self._days = list(days_from(self._first, self._last))
        self._fits: dict[int, _Fit] = {}
        self._stations: dict[str, tuple[Integers, Mask]] = {}

    @cached_property
    def _approved(self) -> list[Filing]:
        return list(Filing.of(self._program).filter(kind="adjust-baseline", day__lte=self._last).order_by("pk"))

    def __call__(self, enrolments: Sequence[Enrolment], history: History, found: Baselines) -> Baselines:
        percents = adjustments_on(history.day, self._approved)
        elected = {
            row: each
            for row, each in enumerate(enrolments)
            if self._season.is_elected_by(each.details["weather_adjustment"]) and found.known[row].any()
        }
        if not elected and not percents:
            return found
        self._fit([each for each in elected.values() if each.pk not in self._fits])
        notes = {row: list(found.notes.get(row, ())) for row in range(len(enrolments))}
        site, warmth = [Fraction(1)] * len(enrolments), [Fraction(1)] * len(enrolments)
        for row, each in enumerate(enrolments):
            if percent := percents.get(each.facility_id):
                site[row] += Fraction(percent) / 100
                notes[row].append(f"The operator approved an adjustment of {percent:+}% for a lasting change.")
        scaled, peaks = np.zeros_like(found.known), np.zeros((len(enrolments), 1), np.int64)
        real_time = self._real_time_hours(history.day) if elected else {}
        for row, each in elected.items():
            scaled[row], hours = True, history.event_hours[row]
            if each.details["weather_adjustment"] == "simplified":
                scaled[row] = hours = np.isin(np.arange(HOURS_A_DAY) + 1, real_time.get(each.facility_id, []))
            used = [
                history.loads.first_date + int(at) * DAY
                for at in np.flatnonzero(found.verdicts[row])
                if Verdict(found.verdicts[row, at]).is_averaged
            ]
            warmth[row], note = self._factor(each, history.day, hours, used)
            peaks[row] = self._fits[each.pk].peaks[self._index(history.day)]
            notes[row].append(note)

        factor = found.factor * from_fractions(site)
        plain = found.raw * factor[:, None]
        lifted, ceiling = where(scaled, plain * from_fractions(warmth)[:, None], plain), plain.at_least(Exact(peaks))
        for row in np.flatnonzero(((lifted > ceiling) & history.event_hours).any(axis=1)).tolist():
            notes[row].append(f"It is held to the season's peak of {describe_mw(mwh(int(peaks[row, 0])))} MW.")
        return replace(found, wh=lifted.at_most(ceiling).rounded(), factor=factor * from_fractions(warmth), notes=notes)

    def _factor(self, enrolment: Enrolment, day: date, hours: Mask, used: Sequence[date]) -> tuple[Fraction, str]:
        fit, station = self._fits[enrolment.pk], enrolment.details["weather_station"]
        simplified = enrolment.details["weather_adjustment"] == "simplified"
        if not (hours.any() and used):
            return Fraction(1), "No weather adjustment: it has no event hours or baseline days to compare."
        if day < fit.from_date:
            return Fraction(1), f"No weather adjustment before {fit.from_date}, for want of last season's data."
        if fit.line is None:
            return Fraction(1), "No weather adjustment: too few days have both load and temperature."
        degrees, present = (
            table[[self._index(each) for each in (day, *used)]][:, hours] for table in self._temperatures(station)
        )
        if not present.all():
            lacking = [each for each, there in zip((day, *used), present, strict=True) if not there.all()]
            self._missing.update(f"Temperatures of {station} on {each} are missing." for each in lacking)
            return Fraction(1), "No weather adjustment yet: temperatures are missing."
        event, usual = weather.mean(degrees[0]), weather.mean(degrees[1:])
        ratio = fit.line.ratio(event, usual)
        if simplified and (
            degrees[0].min() < weather.SIMPLIFIED_FROM or abs(ratio - 1) <= weather.SIMPLIFIED_LEAST_MOVE
        ):
            return Fraction(1), "No weather adjustment: the simplified form needs 85 °F and a move of over 5%."
        shown = [exact(each / weather.THOUSANDTHS).decimals(1)[0] for each in (event, usual)]
        return ratio, f"The weather scales it by {exact(ratio).decimals(4)[0]}: {shown[0]} °F against {shown[1]} °F."

    def _index(self, day: date) -> int:
        return (day - self._first).days

    def _real_time_hours(self, day: date) -> dict[int, list[int]]:
        hours: dict[int, list[int]] = {}
        for each in Dispatch.of(self._program).filter(day=day):
            hours.setdefault(each.facility_id, []).extend(clock_hours(self._program, each.start_at, each.end_at))
        return hours

    def _temperatures(self, station: str) -> tuple[Integers, Mask]:
        """The station's readings and which of them are there, as [day, hour ending - 1]."""
        if station not in self._stations:
            degrees = np.zeros((len(self._days), HOURS_A_DAY), np.int64)
            present = np.zeros(degrees.shape, bool)
            rows = current_figures(Temperature, self._program, self._first, self._last).filter(station=station)
            for start_at, fahrenheit in rows.values_list("start_at", "fahrenheit"):
                day, hour = hour_ending(start_at, self._program.zone)
                at = self._index(day), hour - 1
                degrees[at], present[at] = int(fahrenheit * weather.THOUSANDTHS), True
            self._stations[station] = degrees, present
        return self._stations[station]

    def _between(self, first: date, last: date) -> Mask:
        return np.array([first <= day <= last for day in self._days])[:, None]

    def _fit(self, enrolments: Sequence[Enrolment]) -> None:
        if not enrolments:
            return
        program, season, before = self._program, self._season, self._season.year_before
        rules = program.rules(self._last, Rules)
        business_days = np.array([program.calendar.is_business_day(day) for day in self._days])
        on_peak = business_days[:, None] & np.isin(np.arange(HOURS_A_DAY) + 1, rules.on_peak_hours)
        last_season = self._between(before.first, before.last)
        in_season = last_season | self._between(season.first, season.last)
        elections = Enrolment.in_force(program, season.first, self._last).exclude(details__weather_adjustment="none")
        elected_on = dict(elections.values_list("facility").annotate(Min("first_date")))

        for at in range(0, len(enrolments), _FACILITIES_AT_ONCE):
            batch = enrolments[at : at + _FACILITIES_AT_ONCE]
            loads = loads_of(program, batch, self._first, self._last)
            event_days = event_days_of(program, batch, loads)
            for row, each in enumerate(batch):
                degrees, has_degrees = self._temperatures(each.details["weather_station"])
                usable = on_peak & has_degrees & loads.present[row] & ~event_days[row][:, None]
                points, from_date = usable & last_season, season.first
                if points.any(axis=1).sum() < rules.weather_fit_days:
                    start = max(season.first, elected_on[each.facility_id])
                    from_date = next_month(start) + (start.day - 1) * DAY
                    points = usable & self._between(start, from_date - DAY)
                enough = points.any(axis=1).sum() >= rules.weather_fit_days
                line = StraightLine.fitted(degrees[points], loads.wh[row][points]) if enough else None
                highest = (loads.wh[row] * (loads.present[row] & in_season)).max(axis=1)
                self._fits[each.pk] = _Fit(line, from_date, np.maximum.accumulate(np.concatenate([[0], highest])))
