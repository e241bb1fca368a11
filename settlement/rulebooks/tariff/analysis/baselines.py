"""A tariff's baselines as a method that can be tried on any day, and a stored one in words."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np

from drp.common.exact import Exact, plain
from drp.common.hours import DAY, clock_hours
from drp.common.units import describe_kw
from drp.common.validation import Fields
from drp.tariffs.description import describe_baseline
from markets.rulebooks.tariff.resources import members, tariff_on
from registration.actors import Actor
from registration.models import Enrolment, Program
from registration.roles import Role
from settlement.baselines.method import Baselines, History, Method
from settlement.models import Baseline
from settlement.rulebook import ExplainedBaseline
from settlement.rulebooks.tariff.baseline_steps import adjusted, choose_days, day_of, frame_of, weighted_mean
from settlement.rulebooks.tariff.called import look_back_days
from settlement.rulebooks.tariff.measuring import METHOD


def own_method(program: Program, day: date, enrolments: Sequence[Enrolment]) -> Method:
    """Every facility has the same event hours. A pooled baseline is tried on the facility's own load."""
    tariff = tariff_on(program, day)
    rows_of = defaultdict(list)
    for row, member in enumerate(members(tariff, enrolments)):
        if tariff.baseline_of(member.fields):
            rows_of[str(tariff.baseline_name(member.fields))].append(row)

    def work_out(history: History, settings: Fields) -> Baselines:
        hours, loads = (np.flatnonzero(history.event_hours[0]) + 1).tolist(), history.loads
        wh, known = np.zeros(history.event_hours.shape, np.int64), np.zeros(history.event_hours.shape, bool)
        for name, own in rows_of.items():
            rows = np.array(own)
            frame = frame_of(tariff.file.baselines[name], program.calendar, history.day, hours, hours)
            days, width = loads.index(history.day) - np.arange(len(frame.days) + 1), len(hours)
            window, present = (each[np.ix_(rows, days, np.array(frame.columns))] for each in (loads.wh, loads.present))
            window = np.maximum(window, 0) if tariff.file.exports == "ignore" else window
            is_whole, is_event_day = np.asarray(present[:, 1:].all(axis=2)), history.event_days[np.ix_(rows, days[1:])]
            choice = choose_days(frame, window[:, 1:], is_whole, is_event_day, np.zeros_like(is_whole))
            raw = weighted_mean(window[:, 1:], choice.weights)
            today = day_of(frame, raw, window[:, 0, width:], np.asarray(present[:, 0, width:].all(axis=1)))
            cells = np.ix_(rows, np.array(hours) - 1)
            wh[cells] = adjusted(frame, raw, today.ratio, today.shift)
            known[cells] = choice.weights.any(axis=1, keepdims=True)
        ones, verdicts = Exact(np.ones(len(wh), np.int64)), np.zeros(history.event_days.shape, np.int8)
        return Baselines(wh, known, Exact(wh), ones, verdicts)

    steps = "" if tariff.file.baselines else "This tariff has no baseline."
    if any(each.pooled for each in tariff.file.baselines.values()):
        steps = "A pooled baseline is tried here on each facility's own load."
    return Method(METHOD, tariff.title, Fields, lambda on, *_: on - look_back_days(tariff) * DAY, work_out, steps=steps)


def pool_names(program: Program, day: date, enrolments: Sequence[Enrolment]) -> list[str]:
    tariff = tariff_on(program, day)
    return [
        f"{each.resource}|{tariff.baseline_name(each.fields)}"
        if (baseline := tariff.baseline_of(each.fields)) and baseline.pooled
        else ""
        for each in members(tariff, enrolments)
    ]


def explain_baseline(actor: Actor, stored: Baseline) -> ExplainedBaseline:
    found, file = stored.workings, tariff_on(actor.program, stored.day).file
    # The initial baseline of a day may be a moment behind a change of version.
    table = file.baselines.get(found["baseline"])
    title, steps = f"The tariff's “{found['baseline']}” baseline", describe_baseline(table) if table else ""
    method = replace(own_method(actor.program, stored.day, []), title=title, steps=steps)
    is_added = bool(table and table.adjustment and table.adjustment.kind == "add")
    shift = _kw(found["shift"])
    change = f"{'−' if shift < 0 else '+'} {describe_kw(abs(shift))} kWh" if is_added else f"× {found['factor']}"
    sentences = []
    if found["pool"]:
        sentences.append(
            f"The days, their weights and the ratio are those of a pool: the {found['pool']:,} called facilities of "
            "its resource that have this baseline. It uses those of the days on which it has every hour."
        )
    if table and table.adjustment and stored.wh:
        # An ESP may serve only some of a pool.
        sentences.append(_adjustment(found, change, has_loads=not (found["pool"] and actor.role == Role.ESP)))
    return ExplainedBaseline(method, change, " ".join(sentences), file.exports == "ignore")


def _kw(wh: str) -> Decimal:
    return plain(round(Decimal(wh).scaleb(-3), 3))


def _adjustment(found: dict[str, Any], change: str, *, has_loads: bool) -> str:
    if not (hours := clock_hours(found["adjusting_hours"])):
        return "It is not adjusted: the adjusting hours lie outside the day, or in another event."
    if not found["is_adjusted"]:
        return f"It is not adjusted: {hours} lacks a reading on the day, or is usually not above zero."
    if not has_loads:
        return f"The pool's load from {hours} gives {change}."
    usual, today = Decimal(found["usual"]), Decimal(found["today"])
    # Each of these was stored to nine places, so they agree only nearly.
    is_held = abs(usual * Decimal(found["factor"]) + Decimal(found["shift"]) - today) > 1 + usual.scaleb(-8)
    return (
        f"From {hours} the {'pool’s mean ' * bool(found['pool'])}load was {describe_kw(_kw(found['today']))} kW, "
        f"against {describe_kw(_kw(found['usual']))} kW on the days used. "
        f"{'Held at the tariff’s limit, that' if is_held else 'That'} gives {change}."
    )
