"""Measuring a large month in parts that any worker can take.

A worker holds a part's row lock while it measures, so the part of one that dies is free again at once.
"""

from collections.abc import Iterator
from datetime import date

import pyarrow as pa
from django.db import connection, transaction
from django.db.models import QuerySet

from registration.models import Program
from settlement.engine.inputs import change_count, refresh
from settlement.measurement.event_hours import FacilityHours, facility_ranges, measure_range
from settlement.models import MonthPart
from settlement.rulebook import settlement_rules


def measure_in_parts(program: Program, month: date, through: date) -> FacilityHours | None:
    """None where the month is not worth sharing, or cannot be shared. The caller is the only one settling."""
    if connection.in_atomic_block or not settlement_rules(program).is_split:
        return None
    ranges = facility_ranges(program, month, through)
    if len(ranges) < 2:
        return None
    plan = {"program": program, "month": month, "through": through, "changes": change_count(program)}
    parts = MonthPart.unscoped.filter(**plan)
    with transaction.atomic():
        # What a dead worker left is kept only if nothing at all has happened since.
        if not parts.exists():
            MonthPart.of(program).delete()
            MonthPart.unscoped.bulk_create(
                MonthPart(**plan, first_facility=first, last_facility=last) for first, last in ranges
            )
    _take(program, parts, wait=False)
    _take(program, parts, wait=True)
    return FacilityHours.joined(_results(parts))


def take_parts(program: Program) -> None:
    """The clock job: measure the parts that no other worker has."""
    waiting = MonthPart.of(program).filter(hours=None)
    if waiting.exists():
        _take(program, waiting, wait=False)


def _take(program: Program, parts: QuerySet[MonthPart], *, wait: bool) -> None:
    waiting = parts.filter(hours=None).order_by("pk").select_for_update(skip_locked=not wait)
    while True:
        with transaction.atomic():
            part = waiting.first()
            if part is None:
                return
            refresh(program)
            method, facilities = settlement_rules(program).method, (part.first_facility, part.last_facility)
            part.hours, part.baselines = map(
                _packed, measure_range(program, method, part.month, part.through, facilities)
            )
            part.save(update_fields=["hours", "baselines"])


def _packed(table: pa.Table) -> bytes:
    packed = pa.BufferOutputStream()
    with pa.ipc.new_stream(packed, table.schema, options=pa.ipc.IpcWriteOptions(compression="zstd")) as stream:
        stream.write_table(table)
    return packed.getvalue().to_pybytes()


def _results(parts: QuerySet[MonthPart]) -> Iterator[FacilityHours]:
    for tables in parts.order_by("first_facility").values_list("hours", "baselines"):
        yield FacilityHours(*(pa.ipc.open_stream(pa.py_buffer(packed)).read_all() for packed in tables))
