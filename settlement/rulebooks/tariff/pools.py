"""Pooled baselines. Each part adds up its own facilities' loads, and the steps then run once, on the pool's mean."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from drp.common.exact import Exact, Integers, Mask
from drp.tariffs.values import Indexes
from settlement.rulebooks.tariff.baseline_steps import Frame, choose_days, day_of, frame_of, weighted_mean
from settlement.rulebooks.tariff.called import Called, Occasion


class Window(NamedTuple):
    """Some facilities' loads in an event's hours and adjusting hours, as [facility, day, column].

    The event's own day comes first, and then the days before it. A day `is_whole` if it has all those hours.
    """

    wh: Integers
    present: Mask
    is_whole: Mask
    days: Indexes


def frame_for(called: Called, occasion: Occasion, baseline: str) -> Frame:
    table, hours = called.tariff.file.baselines[baseline], called.hours_called(occasion.resource, occasion.day)
    return frame_of(table, called.program.calendar, occasion.day, occasion.hours, hours)


def window_of(called: Called, occasion: Occasion, frame: Frame, rows: Indexes) -> Window:
    days = called.loads.index(occasion.day) - np.arange(len(frame.days) + 1)
    columns = np.tile(frame.columns, (len(days), 1))
    columns[0, : len(frame.hours)] = np.array(frame.hours) - 1
    cells = rows[:, None, None], days[None, :, None], columns[None]
    present = called.loads.present[cells]
    return Window(called.loads.wh[cells], present, np.asarray(present.all(axis=2)), days)


def by_baseline(called: Called, occasion: Occasion) -> Iterator[tuple[str, Indexes]]:
    """The occasion's members that have a baseline, by its name."""
    rows = defaultdict(list)
    for row in occasion.rows.tolist():
        if called.tariff.baseline_of(fields := called.members[row].fields):
            rows[str(called.tariff.baseline_name(fields))].append(row)
    return ((name, np.array(rows[name])) for name in sorted(rows))


def pool_key(occasion: Occasion, baseline: str) -> str:
    return f"{occasion.event_id}|{occasion.resource.aggregator_id}|{occasion.resource.name}|{baseline}"


def pool_sums(called: Called) -> dict[str, Any]:
    """What one part gives to each pool, as JSON."""
    sums = {}
    for occasion in called.occasions:
        for name, rows in by_baseline(called, occasion):
            if called.tariff.file.baselines[name].pooled:
                window = window_of(called, occasion, frame_for(called, occasion, name), rows)
                sums[pool_key(occasion, name)] = {
                    "size": len(rows),
                    "counts": window.is_whole.sum(axis=0).tolist(),
                    "wh": (window.wh * window.is_whole[:, :, None]).sum(axis=0).tolist(),
                    "called_elsewhere": called.sibling_days[rows][:, window.days].sum(axis=0).tolist(),
                }
    return sums


def pool_choices(called: Called, parts: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """For each pool, the days' weights and verdicts, and the ratio, as JSON."""
    pooled = [name for name, baseline in called.tariff.file.baselines.items() if baseline.pooled]
    choices = {}
    for occasion in called.occasions:
        for name in pooled:
            if own := [part[key] for part in parts if (key := pool_key(occasion, name)) in part]:
                sums = {member: np.sum([each[member] for each in own], axis=0) for member in own[0]}
                choices[key] = _choice(called, occasion, frame_for(called, occasion, name), **sums)
    return choices


def _choice(
    called: Called,
    occasion: Occasion,
    frame: Frame,
    size: int,
    counts: Indexes,
    wh: Integers,
    called_elsewhere: Indexes,
) -> dict[str, Any]:
    mean, is_whole = Exact(wh, np.maximum(counts, 1)[:, None]).rounded()[None], (2 * counts >= size)[None]
    event_days = called.days_called(occasion.resource)
    is_event_day = np.array([day in event_days for day in frame.days]) | (called_elsewhere[1:] > 0)
    is_excluded = np.array([day in called.days_excluded_for_all for day in frame.days])
    choice = choose_days(frame, mean[:, 1:], is_whole[:, 1:], is_event_day[None], is_excluded[None])
    day = day_of(frame, weighted_mean(mean[:, 1:], choice.weights), mean[:, 0, len(frame.hours) :], is_whole[:, 0])
    return {
        "size": int(size),
        "weights": choice.weights[0].tolist(),
        "verdicts": choice.verdicts[0].tolist(),
        "applies": bool(day.applies[0]),
        **{name: _fraction(getattr(day, name)) for name in ("usual", "today", "ratio")},
    }


def _fraction(one: Exact) -> str:
    return f"{one.top.item()}/{one.bottom.item()}"
