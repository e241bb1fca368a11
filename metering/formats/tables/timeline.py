"""Decides what a table's moments mean as a whole: the order of dates, the side of stamps, the numbering of hours."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np

from drp.common.refusals import BadFile
from drp.common.tables import Question
from drp.common.tables.questions import quoted
from drp.common.tables.stamps import DATE_ORDERS, UNIX_EPOCH, order_question, proven_order
from metering.formats.options import INTERVAL_MINUTES, ReadOptions
from metering.formats.readings import FileNotes, NotRecognised, check_interval
from metering.formats.tables.moments import DAY_SECONDS, Moment
from metering.formats.tables.numbering import fit_numbers_to_days, number_to_clock
from metering.local_time import day_minutes

UTC_CLOCK = -1


@dataclass(frozen=True)
class Timeline:
    """An entry for each moment."""

    minute: np.ndarray  # Since 1970, on the clock of its zone.
    zone: np.ndarray  # An index into `zones`, or UTC_CLOCK.
    is_end: np.ndarray
    minutes: np.ndarray  # The interval's length, or 0 if the row does not give it.
    repeated: np.ndarray  # Marked as being in the repeated hour.
    void: np.ndarray  # A column or number for which its day has no time.
    zones: list[ZoneInfo]
    date_order: str | None  # None if it makes no difference.
    unsaid_side: str | None  # Of the times whose heading says neither, unless it is only the default.


def timeline_of(
    file: str, moments: list[Moment], filled: np.ndarray, options: ReadOptions, notes: FileNotes
) -> Timeline:
    """`filled` tells which moments have a value other than zero."""
    order = _date_order(file, moments, options, notes)
    days = [_day(file, moment, order) for moment in moments]
    for moment in moments:
        if moment.offset is None and not moment.zone:
            moment.zone = options.stamp_zone or options.time_zone
            if not moment.zone:
                cause = f"{quoted(moment.text)} has no offset from UTC; give the time zone"
                raise Question(file, cause, moment.line, option="time_zone")
    void = np.zeros(len(moments), bool)
    number_to_clock(file, moments, options, notes)
    fit_numbers_to_days(file, moments, days, filled, void, options, notes)
    side = _decide_side(file, moments, days, options, notes)
    zones = list(dict.fromkeys(moment.zone for moment in moments if moment.zone and moment.offset is None))
    for clock in {"the offset that the file gives" if m.offset is not None else str(m.zone) for m in moments}:
        notes.note("Time zone", clock)
    minutes = [moment.minutes or _length(moment, day, order) for moment, day in zip(moments, days, strict=True)]
    if set(minutes) == {5} and all(moment.until for moment in moments) and any((m.seconds or 0) % 300 for m in moments):
        minutes = [6] * len(minutes)  # 12:06 to 12:11 ends on its last minute.
    if len(set(days)) > 1 and not any(m.seconds for m in moments) and not set(minutes) & set(INTERVAL_MINUTES):
        raise NotRecognised(file, "its readings are daily or longer, but must be for an hour or less")
    for moment, length in zip(moments, minutes, strict=True):
        if length or moment.until:
            check_interval(file, length, moment.line)
    return Timeline(
        np.array([_minute(file, moment, day) for moment, day in zip(moments, days, strict=True)], np.int32),
        np.array([zones.index(m.zone) if m.zone and m.offset is None else UTC_CLOCK for m in moments], np.int16),
        np.array([moment.side == "end" for moment in moments]),
        np.array(minutes, np.uint8),
        np.array([moment.repeated for moment in moments]),
        void,
        zones,
        order if any(moment.stamp.month_first != moment.stamp.day_first for moment in moments) else None,
        side,
    )


def _date_order(file: str, moments: list[Moment], options: ReadOptions, notes: FileNotes) -> str:
    stamps = {stamp for moment in moments for stamp in (moment.stamp, moment.until_stamp) if stamp}
    if order := proven_order(moment.stamp for moment in moments) or proven_order(stamps) or options.date_order:
        return order

    def runs_on(order: str) -> bool:
        days = sorted({day for moment in moments if (day := moment.stamp.day(order))})
        return len(days) > 2 and all(later - earlier == timedelta(1) for earlier, later in pairwise(days))

    if order := next(filter(runs_on, DATE_ORDERS), None):
        notes.warn(f"{file}: dates were read {order.replace('-', ' ')}, since only then do the days follow on.")
        return order
    doubtful = next(
        moment for moment in moments if moment.stamp.month_first != moment.stamp.day_first or moment.until_stamp
    )
    if doubtful.stamp.has_dots:
        return "day-first"
    raise order_question(file, doubtful.text, doubtful.line)


def _day(file: str, moment: Moment, order: str) -> date:
    day = moment.stamp.day(order)
    if not day:
        raise BadFile(
            file, f"{quoted(moment.text)} is not written {order.replace('-', ' ')}, as others are", moment.line
        )
    return day


def _decide_side(
    file: str, moments: list[Moment], days: list[date], options: ReadOptions, notes: FileNotes
) -> str | None:
    clocked = [(moment, day) for moment, day in zip(moments, days, strict=True) if moment.number is None]
    for (before, _), (last, last_day), (moment, day) in zip(clocked, clocked[1:], clocked[2:], strict=False):
        follows_the_evening = (last.seconds or 0) > (before.seconds or 0) >= 22 * 3600
        if moment.seconds == 0 and moment.side != "start" and day == last_day and follows_the_evening:
            moment.seconds = DAY_SECONDS
    unsaid = [(day, moment.seconds or 0) for moment, day in clocked if not moment.side]
    side = options.stamps
    if unsaid and not side:
        earliest, latest = min(unsaid), max(unsaid)
        if any(seconds == DAY_SECONDS or _is_last_minute(seconds // 60) for _, seconds in unsaid):
            side = "end"
        elif 0 < earliest[1] <= 3600 and latest[1] == 0 and (earliest[0], 2 * earliest[1]) in unsaid:
            side = "end"
            notes.warn(f"{file}: the times run from just after midnight to midnight, so they were read as ends.")
        else:
            _doubt_the_side(file, sorted({*unsaid}), notes)
    for moment, _ in clocked:
        moment.side = moment.side or side or "start"
    for said in {moment.side for moment, _ in clocked}:
        notes.note("Times", f"{said}s of intervals")
        if options.stamps and options.stamps != said:
            notes.warn(f"{file}: its header says that times are {said}s, which was followed.")
    return side


def _doubt_the_side(file: str, times: list[tuple[date, int]], notes: FileNotes) -> None:
    """Starts that begin one interval late are as likely the ends of a part of a day."""
    first, last = times[0][1], times[-1][1]
    step = times[1][1] - first if len(times) > 2 else 0
    if not 0 < step <= 3600:
        return
    fills_hours = step < 3600 and first % 3600 == step and last % 3600 == 0
    if first == step and fills_hours:
        cause = "the times run from just after midnight to a full hour, so they may be ends; say which the stamps are"
        raise Question(file, cause, option="stamps", choices=("start", "end"))
    if first == step or fills_hours:
        notes.warn(f"{file}: the times were read as starts, but begin one interval late. If they are ends, say so.")


def _is_last_minute(minute: int) -> bool:
    """Whether a time can only be an interval's last minute, as 12:14 is."""
    return minute % 5 == 4 and minute % 6 != 0


def _minute(file: str, moment: Moment, day: date) -> int:
    minute, second = divmod((moment.seconds or 0) + 2, 60)
    if second > 4:
        raise BadFile(file, f"{quoted(moment.text)} is not on a whole minute", moment.line)
    if moment.side == "end" and _is_last_minute(minute):
        minute += 1
    return (day - UNIX_EPOCH).days * 1440 + minute - (moment.offset or 0)


def _length(moment: Moment, day: date, order: str) -> int:
    if not moment.until or moment.number is not None:
        return 0
    until_day = moment.until_stamp.day(order) if moment.until_stamp else None
    minutes = (moment.until.seconds - (moment.seconds or 0) + 2) // 60
    minutes = minutes + (until_day - day).days * 1440 if until_day else minutes % 1440
    if moment.until.offset is not None and moment.offset is not None:
        minutes -= moment.until.offset - moment.offset
    changes = [0]
    if moment.zone and moment.offset is None and (change := day_minutes(day, moment.zone) - 1440):
        changes.append(change)
    for change in changes:
        for last_minute in (0, 1):
            length = minutes + change + last_minute
            if (length := length % 1440 if length < 0 or not until_day else length) in INTERVAL_MINUTES:
                return length
    return minutes + (minutes % 5 == 4)
