"""Reads the cells of a row that say when its interval is. Each distinct set of them is read once."""

import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from zoneinfo import ZoneInfo

from drp.common.tables.numbers import is_blank
from drp.common.tables.questions import quoted
from drp.common.tables.stamps import Clock, Stamp, parse_clock, parse_offset, parse_stamp
from metering.formats.durations import minutes_in
from metering.formats.options import zone_named
from metering.formats.tables.headings import RANGE, REPEAT_MARK
from metering.formats.units import words_of

DAY_SECONDS = 86_400
# The columns that may hold the time of day, best first, with the side of the interval that each names.
CLOCK_ROLES = {"start": "start", "hour_start": "start", "stamp": None, "end": "end", "hour_end": "end"}
CLOCK_ROLES |= {"hour": None, "number": None, "start_date": "start", "date": None, "end_date": "end"}
ONE_DIGIT_MINUTE = re.compile(r"(?<![\d:+-])(\d\d?):(\d)(?=$| ?[ap]m$|:\d\d?\b)", re.IGNORECASE)
# It may mark the first of the two or the second, so the order of the rows decides.
MARKED_STAMP = re.compile(r"(?<=\d[ T])(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?) ?(?:\*|\(?dst\)?|\([12]\))$", re.IGNORECASE)
# Never with the year first, which would pass for the day.
MONTH_DAY_YEAR = re.compile(r"^(0[1-9]|1[0-2])([0-3]\d)(\d\d|20[2-9]\d)(?=$| \d)", re.ASCII)
ZONE_NAMES = dict.fromkeys(("et", "ept", "eastern"), "America/New_York")
ZONE_NAMES |= dict.fromkeys(("ct", "cpt", "central"), "America/Chicago")
ZONE_NAMES |= {"mpt": "America/Denver"}
ZONE_NAMES |= dict.fromkeys(("pt", "ppt", "pacific"), "America/Los_Angeles")


class UnreadableTime(ValueError):
    """A row's cells give no readable date and time."""


@dataclass(slots=True)
class Moment:
    """A date with either `seconds` since midnight or the `number` of an hour or interval."""

    line: int
    text: str
    stamp: Stamp
    side: str | None = None
    seconds: int | None = None
    number: int | None = None
    counts_hours: bool = False
    part: int = 0  # The interval's number within a numbered hour.
    offset: int | None = None
    zone: ZoneInfo | None = None
    minutes: int = 0  # The interval's length, if the row gives it.
    until: Clock | None = None
    until_stamp: Stamp | None = None
    repeated: bool = False
    in_columns: bool = False


def dated(text: str) -> Stamp | None:
    """The date that a cell starts with."""
    return parse_stamp(text) or parse_stamp(_ends(_respelled(text))[0])


def _respelled(text: str) -> str:
    """Spellings that only meter tables have: `10:0 AM`, `11/03/2024 02:00 DST` and `071425`."""
    text = MARKED_STAMP.sub(r"\1", ONE_DIGIT_MINUTE.sub(r"\1:0\2", text))
    return MONTH_DAY_YEAR.sub(r"\1/\2/\3", text)


def read_moment(cells: dict[str, str], offset: int | None, line: int) -> Moment:
    """`cells` are by role; `offset` is the one that the header gives."""
    for name, cell in cells.items():
        if name in CLOCK_ROLES and not parse_stamp(cell) and ("date" in name or not cell.isdecimal()):
            cells[name] = _respelled(cell)
    if "year" in cells:
        cells["date"] = "-".join(cells.get(role, "") for role in ("year", "month", "date"))
    if "minute" in cells and "hour" in cells:
        cells["stamp"] = f"{cells.pop('hour')}:{cells['minute'].zfill(2)}"
    part = 0
    if cells.keys() & {"hour", "hour_start", "hour_end"}:
        within = next((name for name in ("number", "stamp") if re.fullmatch(r"[0-9]{1,2}", cells.get(name, ""))), None)
        part = int(cells.pop(within)) if within else 0
    role = next((role for role in CLOCK_ROLES if role in cells and _has_time(role, cells[role])), None)
    texts = [cells[name] for name in (role, "start_date", "date", "stamp", "start", "end_date", "end") if name in cells]
    text = next(filter(dated, texts), texts[0])
    stamp = dated(text)
    if not stamp:
        raise UnreadableTime(f"{quoted(text)} is not a date")
    if role is None and (blank := next((name for name in CLOCK_ROLES if cells.get(name) == ""), None)):
        raise UnreadableTime(f"the row has a date, but its {blank.replace('_', ' ')} is blank")
    moment = Moment(line, text, stamp, offset=offset, part=part)
    if role:
        _read_time(moment, role, cells)
    else:  # A spreadsheet shows midnight as a bare date.
        moment.side = next(side for name, side in CLOCK_ROLES.items() if name in cells)
        moment.seconds = 0
    if moment.side != "end" and not moment.until and (end := cells.get("end") or cells.get("end_date")):
        _read_until(moment, end)
    if not is_blank(cells.get("duration", "")):
        moment.minutes = _duration(cells["duration"])
    if cells.get("zone") and moment.offset is None:
        moment.offset, moment.zone = _zone(cells["zone"])
    moment.repeated |= cells.get("repeat", "").lower() in {"y", "yes", "true", "1"}
    return moment


def _has_time(role: str, text: str) -> bool:
    stamp = dated(text)
    return bool(stamp.clock) if stamp else bool(text) and "date" not in role


def _ends(text: str) -> list[str]:
    return RANGE.split(text, maxsplit=1) if "/20" not in text[15:] or "T" not in text else text.split("/", 1)


def _read_time(moment: Moment, role: str, cells: dict[str, str]) -> None:
    moment.side = CLOCK_ROLES[role] or (None if role != "stamp" or "end_date" not in cells else "start")
    if role == "stamp" and moment.side is None and ("start_date" in cells or "end" in cells):
        moment.side = "start"
    if (stamp := parse_stamp(cells[role])) and stamp.clock:
        _set_clock(moment, stamp.clock)
        return
    text, marks = REPEAT_MARK.subn("", cells[role].lower())
    moment.repeated = bool(marks)
    if numbered := re.fullmatch(r"(he|hb)? ?([0-9]{1,4})(?:\.0+|(?<=2)a)?", text):
        moment.number = int(numbered[2])
        moment.counts_hours = role.startswith("hour") or bool(numbered[1])
        moment.side = {"he": "end", "hb": "start"}.get(numbered[1], moment.side)
        return
    ends = _ends(text if marks else cells[role])
    clock = _clock(ends[0])
    if not clock:
        raise UnreadableTime(f"{quoted(cells[role])} is not a time")
    _set_clock(moment, clock)
    if len(ends) > 1:
        moment.side = "start"
        _read_until(moment, ends[1])


def _set_clock(moment: Moment, clock: Clock) -> None:
    moment.seconds = clock.seconds
    moment.offset = moment.offset if clock.offset is None else clock.offset


def _read_until(moment: Moment, text: str) -> None:
    moment.until_stamp = parse_stamp(text)
    moment.until = _clock(text)
    if not (moment.until or moment.until_stamp or text.isdecimal()):
        raise UnreadableTime(f"{quoted(text)} is not a time")


def _clock(text: str) -> Clock | None:
    if stamp := parse_stamp(text):
        return stamp.clock
    if re.fullmatch(r"0[.,][0-9]{1,20}", text):  # Excel's fraction of a day.
        return Clock(round(Decimal(text.replace(",", ".")) * DAY_SECONDS))
    # Excel shows a time of day on its day zero, and 24:00 on the next.
    if excel := re.fullmatch(r"(?:1899-12-3[01]|(1900-01-01))(?:[ T](.*))?", text):
        return Clock(DAY_SECONDS) if excel[1] and excel[2] in {None, "00:00:00"} else parse_clock(excel[2] or "0:00")
    return parse_clock(text)


def _duration(text: str) -> int:
    if minutes := minutes_in(text):
        return minutes
    if (clock := parse_clock(text)) and clock.seconds >= 60:
        return clock.seconds // 60
    raise UnreadableTime(f"{quoted(text)} is not the length of an interval")


def zone_in(text: str) -> ZoneInfo | None:
    """A zone by its name, such as US/Eastern, EPT or Eastern Time."""
    name = re.sub(r"(?: prevailing)? time\b.*", "", words_of(text))
    return zone_named(ZONE_NAMES.get(name, text)) if name in ZONE_NAMES or "/" in text else None


def zone_of_heading(heading: str) -> ZoneInfo | None:
    return next((ZoneInfo(ZONE_NAMES[word]) for word in words_of(heading).split() if word in ZONE_NAMES), None)


@lru_cache(maxsize=64)
def _zone(text: str) -> tuple[int | None, ZoneInfo | None]:
    if (offset := parse_offset(text)) is not None:
        return offset, None
    if zone := zone_in(text):
        return None, zone
    raise UnreadableTime(f"{quoted(text)} is not a time zone")
