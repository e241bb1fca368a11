"""Hours and intervals that are numbered instead of timed."""

from collections import defaultdict
from datetime import date
from zoneinfo import ZoneInfo

import numpy as np

from drp.common.refusals import BadFile
from drp.common.tables import Question
from drp.common.tables.stamps import UNIX_EPOCH
from metering.formats.options import INTERVAL_MINUTES, ReadOptions
from metering.formats.readings import FileNotes
from metering.formats.tables.moments import DAY_SECONDS, Moment
from metering.local_time import day_minutes, midnight


def number_to_clock(file: str, moments: list[Moment], options: ReadOptions, notes: FileNotes) -> None:
    """Numbers are hours, intervals of the day, or times such as 1615 or 2359. The first two become starts."""
    numbered = [moment for moment in moments if moment.number is not None]
    numbers = {moment.number or 0 for moment in numbered}
    if not numbers:
        return
    most, first = max(numbers), numbered[0]
    has_clocks = len(numbered) < len(moments)
    if (most >= 100 or has_clocks) and all(
        number % 5 in {0, 4} and number % 100 < 60 and number <= 2400 for number in numbers
    ):
        for moment in numbered:
            hours, minutes = divmod(moment.number or 0, 100)
            moment.seconds, moment.number = hours * 3600 + minutes * 60, None
        return
    lengths = [length for length in INTERVAL_MINUTES if 1380 // length <= most <= 1500 // length]
    length = 60 if first.counts_hours else next(iter(lengths[::-1]), options.interval_minutes)
    if not length:
        cause = "the intervals are numbered, but no day is complete; give the interval's length"
        raise Question(file, cause, first.line, option="interval_minutes", choices=list(map(str, INTERVAL_MINUTES)))
    side = first.side or (
        "start" if 0 in numbers else "end" if most >= 24 or not first.counts_hours else options.stamps
    )
    if not side:
        cause = "an hour's number may be that of its start or its end; say which the stamps are"
        raise Question(file, cause, first.line, option="stamps", choices=("start", "end"))
    parts = max(moment.part for moment in numbered)
    if parts and (parts not in {2, 4, 12} or not all(moment.part for moment in numbered)):
        raise BadFile(file, "the intervals of each hour must be numbered from 1 to 2, 4 or 12", first.line)
    notes.note("Times", f"{'hours' if length == 60 else 'intervals'} numbered by their {side}")
    for moment in numbered:
        moment.seconds = ((moment.number or 0) - (side == "end")) * length * 60
        if not 0 <= moment.seconds < DAY_SECONDS + 3600:
            raise BadFile(file, f"a day has no hour or interval {moment.number}, counting by their {side}", moment.line)
        moment.side, moment.minutes = "start", length // max(parts, 1)
        moment.seconds += max(moment.part - 1, 0) * moment.minutes * 60


def fit_numbers_to_days(
    file: str,
    moments: list[Moment],
    days: list[date],
    filled: np.ndarray,
    void: np.ndarray,
    options: ReadOptions,
    notes: FileNotes,
) -> None:
    """On the day of a clock change, numbers either follow the clock or simply count on from midnight."""
    by_day: dict[tuple[date, ZoneInfo | None], list[int]] = defaultdict(list)
    for index, (moment, day) in enumerate(zip(moments, days, strict=True)):
        if moment.number is not None:
            by_day[day, moment.zone if moment.offset is None else None].append(index)
    for (day, zone), indexes in by_day.items():
        length = day_minutes(day, zone) * 60 if zone else DAY_SECONDS
        seconds = {index: moments[index].seconds or 0 for index in indexes}
        used_hours = {second // 3600 for index, second in seconds.items() if filled[index]}
        extra = [moments[index] for index, second in seconds.items() if second >= DAY_SECONDS]
        counts_on = length < DAY_SECONDS and 2 in used_hours and 23 not in used_hours and 3 in used_hours
        if length > DAY_SECONDS and extra and 24 in used_hours:
            meaning = options.hour_25 or ("last" if extra[0].in_columns or not extra[0].counts_hours else "repeated")
            counts_on = meaning == "last"
            if not options.hour_25 and (extra[0].counts_hours or extra[0].minutes == 60):
                notes.warn(f"{file}: hour 25 of {day} was read as the day's {meaning} hour.")
            for moment in [] if counts_on else extra:
                moment.seconds, moment.repeated = (moment.seconds or 0) - DAY_SECONDS + 3600, True
        for index in indexes:
            moment = moments[index]
            void[index] = (moment.seconds or 0) >= (length if counts_on else DAY_SECONDS)
            if counts_on and zone:
                moment.offset = (day - UNIX_EPOCH).days * 1440 - midnight(day, zone)
