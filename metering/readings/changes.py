"""Works out what a source does to the readings in force, before it counts or stops counting."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
from django.db import connection, transaction

from drp.common.units import kwh
from metering.formats.readings import total_wh
from metering.local_time import day_ordinals, local_time, span_minutes
from metering.models import ReadingDay, Source
from metering.readings.days import MeterDays, day_keys, layers_of, split_keys
from metering.readings.effects import Effect, PairedMonths, issued_months, largest_of, restated
from metering.readings.overlay import Intervals, Layer, accepted_sources, batches, in_force, intervals, stored_layers
from metering.readings.ownership import first_days_counted
from metering.readings.received import received_since
from registration.models import Pair, Program

NO_EFFECT = Effect(noun="reading", unit="kWh")
_NONE_RECEIVED = Effect(noun="received reading", unit="kWh")
_UNSTORED = 0  # In place of a source's id.


@contextmanager
def changing_readings(program: Program) -> Iterator[None]:
    """A transaction in which no one else changes the sponsor's readings. Take it before the program's lock.

    Orders do not wait for it, so it may hold slow work.
    """
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(hashtext('readings'), %s)", [program.sponsor_id])
        yield


@dataclass(frozen=True)
class _Subject:
    """One channel of the source in question, whose rows `layers` gives for a batch of its meters."""

    id: int
    is_received: bool
    meter_ids: list[int]
    span: tuple[int, int]
    layers: Callable[[list[int]], list[Layer]]


def effect_of_storing(program: Program, days: MeterDays | None, arrived_at: datetime) -> Effect:
    if not days:
        return NO_EFFECT
    span = int(days.midnight.min()), int((days.midnight + days.day_minutes).max())
    subject = _Subject(
        _UNSTORED,
        days.is_received,
        np.unique(days.meter_id).tolist(),
        span,
        lambda batch: layers_of(_UNSTORED, days.where(np.isin(days.meter_id, batch))),
    )
    others = accepted_sources(program, *span)
    below = len(accepted_sources(program, *span, arrived_at))
    return _effect(program, subject, others, [*others[:below], _UNSTORED, *others[below:]])


def effect_of_turning(source: Source) -> Effect:
    """The effect of withdrawing an accepted source, or of accepting a pending one."""
    program, span = source.program, _span_of(source)
    before = accepted_sources(program, *span)
    turned = Source.unscoped.filter(pk__in={source.pk} ^ set(before)).order_by("arrived_at", "sequence")
    after = list(turned.values_list("pk", flat=True))
    return sum((_effect(program, subject, before, after) for subject in _stored_subjects(source)), NO_EFFECT)


def covered_by_later(source: Source) -> tuple[int, set[int]]:
    """How many of a waiting source's readings lie under those of sources that arrived later, and those sources."""
    program, span = source.program, _span_of(source)
    ids = Source.unscoped.filter(pk__in=[source.pk, *accepted_sources(program, *span)])
    in_order = list(ids.order_by("arrived_at", "sequence").values_list("pk", flat=True))
    later_ids, count, covering = in_order[in_order.index(source.pk) + 1 :], 0, set()
    for subject in _stored_subjects(source) if later_ids else ():
        for batch in batches(subject.meter_ids, *span):
            own, later = (
                intervals(program, batch, *span, each, is_received=subject.is_received)
                for each in ([source.pk], later_ids)
            )
            count += int(later.overlaps(own).sum())
            covering.update(np.unique(later.source_id[own.overlaps(later)]).tolist())
    return count, covering


def _span_of(source: Source) -> tuple[int, int]:
    assert source.first_date
    assert source.last_date
    first, last = span_minutes(source.first_date, source.last_date, source.program.zone)
    return first - 1440, last + 1440  # A meter's days may be those of another time zone.


def _stored_subjects(source: Source) -> list[_Subject]:
    span, rows = _span_of(source), ReadingDay.unscoped.filter(source=source)

    def subject(is_received: bool) -> _Subject:
        meter_ids = list(rows.filter(is_received=is_received).values_list("meter", flat=True).distinct())
        return _Subject(
            source.pk,
            is_received,
            meter_ids,
            span,
            lambda batch: stored_layers(batch, *span, [source.pk], is_received=is_received),
        )

    return [subject(is_received) for is_received in source.channels]


def _effect(program: Program, subject: _Subject, before: Sequence[int], after: Sequence[int]) -> Effect:
    """`before` and `after` are the sources that count, earliest first."""
    effect, touched = _NONE_RECEIVED if subject.is_received else NO_EFFECT, [np.zeros(0, np.int64)]
    other_ids = [pk for pk in before if pk != subject.id]
    for batch in batches(subject.meter_ids, *subject.span):
        own = subject.layers(batch)
        days = np.concatenate([layer.day_keys for layer in own])
        stored = stored_layers(batch, *subject.span, other_ids, is_received=subject.is_received)
        others = [layer.where(np.isin(layer.day_keys, days)) for layer in stored]
        if any(len(layer.row_id) for layer in others):
            part, meter_id, start = _compared(in_force(others + own, before), in_force(others + own, after))
        else:
            part, meter_id, start = _alone(own, is_added=subject.id in after)
        effect += part
        touched.append(np.unique(day_keys(meter_id, day_ordinals(start, program.zone))))
    keys = np.concatenate(touched)

    def restated_in(each: Program) -> list[date]:
        if not subject.is_received:
            return _restated(each, keys)
        return _restated(each, _with_days_opened(each, subject, keys)) if each.nets_exports else []

    paired = [
        PairedMonths(slug=other.slug, name=other.name, months=months)
        for other in Pair.ever_with(program)
        if (months := restated_in(other))
    ]
    if subject.is_received:
        effect = NO_EFFECT.model_copy(update={"received": effect})
    return effect.model_copy(update={"restates": restated_in(program), "restates_paired": paired})


def _with_days_opened(program: Program, subject: _Subject, keys: np.ndarray) -> np.ndarray:
    """The meter-days, and the later ones that have a received channel only through the subject."""
    if not (len(keys) and (issued := issued_months(program))):
        return keys
    meter_id, day = split_keys(np.sort(keys))
    meters, firsts = np.unique(meter_id, return_index=True)
    others = accepted_sources(program, *span_minutes(issued[0].month, issued[-1].last_day, program.zone))
    since = received_since(meters.tolist(), [pk for pk in others if pk != subject.id])
    ordinals = {meter: local_time(minute, program.zone).toordinal() for meter, minute in since.items()}
    until = np.array([ordinals.get(meter, date.max.toordinal()) for meter in meters.tolist()])
    # One day stands for all that a month reads.
    reads = (np.maximum(day[firsts], each.first_day_read.toordinal()) for each in issued)
    return np.concatenate([keys, *(day_keys(meters, read)[read < until] for read in reads)])


def _alone(layers: list[Layer], *, is_added: bool) -> tuple[Effect, np.ndarray, np.ndarray]:
    """The effect of a source that overlaps no stored reading, which needs no comparison."""
    count = sum(int(layer.usable.sum()) for layer in layers)
    total = kwh(sum(total_wh(layer.wh[layer.usable]) for layer in layers))
    figures = {"added": count, "added_total": total} if is_added else {"removed": count, "removed_total": total}
    filled = [layer.where(np.flatnonzero(layer.usable.any(axis=1))) for layer in layers]
    return (
        NO_EFFECT.model_copy(update=figures),
        np.concatenate([layer.meter_id for layer in filled]),
        np.concatenate([layer.midnight for layer in filled]),
    )


def _compared(before: Intervals, after: Intervals) -> tuple[Effect, np.ndarray, np.ndarray]:
    """The effect, and the meter and start of each reading that goes or comes."""
    before, after = before.usable(), after.usable()
    old, new = before.where(~after.has_values(before)), after.where(~before.has_values(after))
    is_replaced, replaces = new.overlaps(old), old.overlaps(new)
    was, now = old.where(is_replaced).sums_beside(new.where(replaces))
    sizes = np.abs(now - was)
    largest = np.flatnonzero(sizes == sizes.max(initial=0))[:1]
    figures = {
        "added": int((~replaces).sum()),
        "added_total": kwh(total_wh(new.wh[~replaces])),
        "changed": int(is_replaced.sum()),
        "total_before": kwh(total_wh(old.wh[is_replaced])),
        "total_after": kwh(total_wh(new.wh[replaces])),
        "largest_change": largest_of((kwh(int(was[row])), kwh(int(now[row]))) for row in largest),
        "removed": int((~is_replaced).sum()),
        "removed_total": kwh(total_wh(old.wh[~is_replaced])),
    }
    return NO_EFFECT.model_copy(update=figures), np.append(old.meter_id, new.meter_id), np.append(old.start, new.start)


def _restated(program: Program, keys: np.ndarray) -> list[date]:
    """The issued months that read any of these meter-days."""
    if not (len(keys) and (issued := issued_months(program))):
        return []
    meter_id, day = split_keys(keys)
    meters, row = np.unique(meter_id, return_inverse=True)
    firsts = first_days_counted(program, meters.tolist())
    counted_from = np.array([firsts.get(meter, date.max).toordinal() for meter in meters.tolist()])[row]
    latest = np.maximum(day, counted_from)
    touched = (
        each
        for each in issued
        if ((day >= each.first_day_read.toordinal()) & (latest <= each.last_day.toordinal())).any()
    )
    return restated(issued, touched)
