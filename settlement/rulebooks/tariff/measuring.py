"""Each called facility's baseline and load, hour by hour."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from fractions import Fraction
from typing import Any

import numpy as np
import pyarrow as pa

from drp.common.columns import as_json
from drp.common.exact import Exact, Integers, Mask, exact
from drp.common.hours import hour_starts
from drp.common.loads import HOURS_A_DAY
from drp.tariffs.values import Indexes
from registration.models import Program
from settlement.baselines.method import Baselines, History, Method, Verdict
from settlement.engine.plan import split
from settlement.measurement.day_baselines import BASELINES, baseline_table
from settlement.measurement.event_hours import HOURS, Measurement
from settlement.rulebook import MonthRun
from settlement.rulebooks.tariff.baseline_steps import (
    Choice,
    DayOf,
    Frame,
    adjusted,
    choose_days,
    day_of,
    weighted_mean,
)
from settlement.rulebooks.tariff.called import Called, Occasion
from settlement.rulebooks.tariff.pools import by_baseline, frame_for, pool_choices, pool_key, pool_sums, window_of

METHOD = "tariff"


def measure(called: Called, pools: Mapping[str, Any]) -> Measurement:
    """The hours are in the order of the occasions, then of their members, and then of time."""
    hours, baselines, lacking = [HOURS.empty_table()], [BASELINES.empty_table()], 0
    enrolment_ids = np.array([each.enrolment.pk for each in called.members], np.int64)
    for occasion in (each for each in called.occasions if len(each.rows)):
        shape = len(occasion.rows), len(occasion.hours)
        wh, known = np.zeros(shape, np.int64), np.zeros(shape, bool)
        for name, rows in by_baseline(called, occasion):
            at = np.searchsorted(occasion.rows, rows)
            if called.method:
                wh[at], known[at], table = _by_method(called, called.method, occasion, rows)
                lacking += int((~known[at]).sum())
            else:
                wh[at], known[at], table = _baselines(called, occasion, name, rows, pools)
            baselines.append(table)
        member, hour = np.repeat(occasion.rows, shape[1]), np.tile(occasion.hours, shape[0])
        cells = member, called.loads.index(occasion.day), hour - 1
        present = called.loads.present[cells]
        columns = {
            "enrolment_id": enrolment_ids[member],
            "facility_id": called.facility_ids[member],
            "day": pa.repeat(occasion.day, len(member)),
            "hour": hour,
            "is_event": np.ones(len(member), bool),
            "baseline_wh": pa.array(wh.ravel(), mask=~known.ravel()),
            "metered_wh": pa.array(called.loads.wh[cells], mask=~present),
            "estimated": called.loads.estimated[cells] & present,
        }
        hours.append(pa.table(columns, schema=HOURS))
    missing = [f"That method gives no baseline for {lacking:,} of the facilities' event hours."] * bool(lacking)
    return Measurement(pa.concat_tables(hours), pa.concat_tables(baselines), missing=missing)


def _by_method(called: Called, method: Method, occasion: Occasion, rows: Indexes) -> tuple[Integers, Mask, pa.Table]:
    """As `_baselines`, by a method of the registry. It sees all the day's events as one, and no excluded day."""
    calendar, day, loads = called.program.calendar, occasion.day, called.loads[rows]
    before = slice(loads.index(day))
    loads.present[:, before] &= ~called.excluded_days[rows, before, None]
    event_hours = np.zeros((len(rows), HOURS_A_DAY), bool)
    event_hours[:, [hour - 1 for hour in called.hours_called(occasion.resource, day)]] = True
    history = History(
        day,
        loads,
        called.event_days[rows],
        event_hours,
        calendar.is_business_day,
        calendar.holidays,
        hours=list(hour_starts(day, calendar.zone)),
    )
    found = method.work_out(history, method.settings_from(called.program.rules(day)))
    columns, enrolments = np.array(occasion.hours) - 1, [called.members[row].enrolment for row in rows.tolist()]
    table = baseline_table(found, method.name, loads.first_date, day, enrolments)
    return found.wh[:, columns], found.known[:, columns], table


def _baselines(
    called: Called, occasion: Occasion, name: str, rows: Indexes, pools: Mapping[str, Any]
) -> tuple[Integers, Mask, pa.Table]:
    """[facility, event hour] twice, and the workings to keep."""
    frame, pool = frame_for(called, occasion, name), pools.get(pool_key(occasion, name))
    window = window_of(called, occasion, frame, rows)
    earlier, is_whole, width = window.wh[:, 1:], window.is_whole[:, 1:], len(frame.hours)
    if pool:
        choice, day = _of_pool(pool, is_whole)
        raw = weighted_mean(earlier, choice.weights)
    else:
        days = np.ix_(rows, window.days[1:])
        choice = choose_days(frame, earlier, is_whole, called.event_days[days], called.excluded_days[days])
        raw = weighted_mean(earlier, choice.weights)
        day = day_of(frame, raw, window.wh[:, 0, width:], np.asarray(window.present[:, 0, width:].all(axis=1)))
    wh, known = adjusted(frame, raw, day.ratio, day.shift), np.tile(choice.weights.any(axis=1, keepdims=True), width)
    table = baseline_table(
        Baselines(
            _by_hour(frame, wh),
            _by_hour(frame, known),
            Exact(_by_hour(frame, raw.rounded())),
            day.ratio,
            choice.verdicts[:, ::-1],
        ),
        METHOD,
        frame.days[-1],
        occasion.day,
        [called.members[row].enrolment for row in rows.tolist()],
        **_workings(occasion, name, frame, choice, day, pool["size"] if pool else None),
    )
    return wh, known, table


def _of_pool(pool: Mapping[str, Any], is_whole: Mask) -> tuple[Choice, DayOf]:
    """A facility has those of the pool's days on which it has every hour."""
    weights, ones = np.array(pool["weights"]), np.ones(len(is_whole), np.int64)
    verdicts = np.where((weights > 0) & ~is_whole, Verdict.MISSING_DATA, pool["verdicts"]).astype(np.int8)
    usual, today, ratio = (exact(Fraction(pool[name])) * ones for name in ("usual", "today", "ratio"))
    return Choice(weights * is_whole, verdicts), DayOf(
        np.full(len(ones), pool["applies"]), usual, today, ratio, Exact(0 * ones)
    )


def _by_hour(frame: Frame, values: Any) -> Any:
    """From [facility, event hour] to [facility, hour ending - 1]."""
    found = np.zeros((len(values), HOURS_A_DAY), values.dtype)
    found[:, np.array(frame.hours) - 1] = values[:, : len(frame.hours)]
    return found


def _workings(
    occasion: Occasion, name: str, frame: Frame, choice: Choice, day: DayOf, pool_size: int | None
) -> dict[str, Any]:
    """What a tariff's baseline has besides its days and its factor. Energy is in Wh."""
    patterns, which = np.unique(choice.weights.astype(str), axis=0, return_inverse=True)
    weights = [
        as_json({str(on): each for on, each in zip(frame.days, row.tolist(), strict=True) if each != "0"})
        for row in patterns
    ]
    same: dict[str, Any] = {"baseline": name, "event": occasion.event_id, "pool": pool_size}
    same |= {"hours": frame.hours, "adjusting_hours": frame.adjusting_hours}
    return {
        **{key: pa.repeat(as_json(value), len(which)) for key, value in same.items()},
        "weights": pa.array(weights).take(which.ravel()),
        "is_adjusted": pa.array(day.applies),
        "usual": day.usual,
        "today": day.today,
        "shift": day.shift,
    }


def initial_baselines(program: Program, day: date) -> pa.Table:
    """Of the day's events. Until the day's own load has come, they are not adjusted."""
    parts = [each.facilities for each in split(MonthRun(program, day.replace(day=1), day, None, {}))]
    whole = Called(program, day, day, (0, 0))
    if not whole.occasions:
        return BASELINES.empty_table()
    pools = pool_choices(whole, [pool_sums(replace(whole, facilities=each)) for each in parts])
    return pa.concat_tables(measure(replace(whole, facilities=each), pools).baselines for each in parts)
