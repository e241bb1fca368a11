"""What a file would do if it were loaded."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np

from drp.common.tables import Question
from metering.formats import MeterFile
from metering.formats.readings import Readings, instant_of
from metering.imports import meter_files
from metering.local_time import local_time, midnight
from metering.models import ReadingDay, Source
from metering.readings.days import MeterDays, keys_of

MOST_POINTS = 400
STEP_MINUTES = (60, 3 * 60, 6 * 60, 1440, 7 * 1440, 28 * 1440, 364 * 1440)


def preview(source: Source, file: MeterFile) -> None:
    """Put the preview on the source. No reading is stored."""
    program, names = source.program, list(file.readings.names)
    is_ahead = program.is_sandbox and file.last_end_at > program.now() + timedelta(hours=1)
    shape = _shape(file.readings, midnight(local_time(file.readings.start.min(), program.zone).date(), program.zone))
    selection, _ = meter_files.examine(source.actor(), source, file, arrival_if_loaded(source))
    if not selection.meters and len(names) == 1:
        cause = f"its meter, {names[0][:200]}, is not one that you can load; give the id of the meter that it is for"
        raise Question(source.name, cause, option="meter")
    if is_ahead:
        source.warnings.append(f"{source.name}: some readings are for times that are still to come.")
    source.summary |= {"shape": shape, "corrected_days": _corrected_days(source, selection.days)}
    source.status, source.progress = Source.Status.PREVIEW, 100
    source.save()


def arrival_if_loaded(source: Source) -> datetime:
    """A collected file arrived when it was collected, unless it is to be loaded again."""
    return source.program.now() if source.participant or source.load_again else source.arrived_at


def _shape(readings: Readings, first: int) -> dict[str, Any]:
    """All meters' energy together, in a few hundred steps. It is only drawn, so floats will do."""
    span = int(readings.start.max()) - first
    step = next(step for step in STEP_MINUTES if span // step < MOST_POINTS)
    wh, counts = np.zeros((2, span // step + 1))
    for at in range(0, len(readings), 2**20):
        steps = (readings.start[at:][: 2**20] - first) // step
        wh += np.bincount(steps, readings.wh[at:][: 2**20], len(wh))
        counts += np.bincount(steps, minlength=len(wh))
    kwh = [round(total / 1000, 3) if count else None for total, count in zip(wh.tolist(), counts, strict=True)]
    return {"first": first, "step_minutes": step, "kwh": kwh}


def _corrected_days(source: Source, days: MeterDays | None) -> int:
    """How many of the file's meter-days already have readings."""
    if not days:
        return 0
    rows = ReadingDay.unscoped.filter(
        meter__in=np.unique(days.meter_id).tolist(),
        start_at__range=(instant_of(days.midnight.min()), instant_of(days.midnight.max())),
        source__status=Source.Status.ACCEPTED,
    )
    return len(np.intersect1d(days.keys(), keys_of(rows)))
