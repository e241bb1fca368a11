"""Reads dates and times in their many spellings."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache

from drp.common.tables.questions import Question, quoted

DATE_ORDERS = ("month-first", "day-first")
MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6}
ZONE_HOURS |= {"pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10}
EXCEL_EPOCH = date(1899, 12, 30)
UNIX_EPOCH = date(1970, 1, 1)
YEARS = range(1970, 2200)

ISO_STAMP = re.compile(r"(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d[-+:\dZ]*)", re.ASCII)
WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
# Spellings that are first rewritten with the date before the time.
REORDERED = (
    (re.compile(r"^(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?),? (\S*[-/.]\S+)$"), r"\2 \1"),
    (re.compile(r"^([a-z]{3} \d\d?) (\d\d:\d\d:\d\d(?: [a-z]{3})?) (\d{4})$"), r"\1 \3 \2"),
    (re.compile(r"^([\d-]{10})-(\d\d\.\d\d\.\d\d)"), r"\1 \2"),
)
ORDINAL = r"(?:st|nd|rd|th)?"
DATES = [
    re.compile(pattern + r"(?!\d)", re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?|[a-z]{3,9})(?P=mark)(?P<day>\d\d?)",
        r"(?P<first>\d\d?)(?P<mark>[-/.])(?P<second>\d\d?)(?P=mark)(?P<year>\d{4}|\d\d)",
        rf"(?P<day>\d\d?){ORDINAL}\.?[- /]?(?P<month>[a-z]{{3,9}})\.?,?[- /]?(?P<year>\d{{4}}|\d\d)",
        rf"(?P<month>[a-z]{{3,9}})\.?[- /](?P<day>\d\d?){ORDINAL},?[- /](?P<year>\d{{4}}|\d\d)",
    )
]
PACKED_DATE = re.compile(r"(?P<year>(?:19|20|21)\d\d)(?P<month>\d\d)(?P<day>\d\d)(?=$|[t _]|\d{4}(?:\d\d)?(?!\d))")
CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?P<zone>.*)",
    re.ASCII,
)
OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])(\d\d?)(?::?(\d\d))?(?: ?\[.*\]| [a-z]{3,4}| \([a-z ]+)?", re.ASCII)


@dataclass(frozen=True, slots=True)
class Clock:
    seconds: int  # Since midnight; 24:00 is 86,400.
    offset: int | None = None  # Minutes east of UTC.


@dataclass(frozen=True, slots=True)
class Stamp:
    """A date as it reads in each order (None where it cannot), and any time of day."""

    month_first: date | None
    day_first: date | None
    clock: Clock | None = None
    has_dots: bool = False  # Such dates have the day first, unless others prove otherwise.

    def day(self, order: str) -> date | None:
        return self.month_first if order == "month-first" else self.day_first


def parse_offset(text: str) -> int | None:
    text = text.strip("() ").lower().replace("−", "-")
    if text in ZONE_HOURS:
        return ZONE_HOURS[text] * 60
    if (found := OFFSET.fullmatch(text)) and int(found[2]) <= 14 and int(found[3] or 0) < 60:
        return (int(found[2]) * 60 + int(found[3] or 0)) * (-1 if found[1] == "-" else 1)
    return None


@lru_cache(maxsize=4096)
def parse_clock(text: str) -> Clock | None:
    """A time of day. A bare hour is not one, since it may number an hour by its start or its end."""
    found = CLOCK.fullmatch(" ".join(text.lower().split()))
    if not found or not (found["minute"] or found["half"]):
        return None
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if found["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    seconds = hour * 3600 + minute * 60 + second + ((found["fraction"] or "0")[0] >= "5")
    offset = parse_offset(found["zone"])
    if minute > 59 or second > 59 or seconds > 86_400 or (found["zone"] and offset is None):
        return None
    return Clock(seconds, offset)


@lru_cache(maxsize=2**16)
def parse_stamp(text: str) -> Stamp | None:
    """A date, with or without a time. Also Excel's day numbers and Unix seconds."""
    # Most files have this spelling, and a year of quarter hours has few distinct dates and times of day.
    if (iso := ISO_STAMP.fullmatch(text)) and (stamp := parse_stamp(iso[1])) and (clock := parse_clock(iso[2])):
        return Stamp(stamp.month_first, stamp.day_first, clock)
    text = WEEKDAY.sub("", " ".join(text.lower().split()))
    for pattern, reordered in REORDERED:
        text = pattern.sub(reordered, text)
    found = next(filter(None, (pattern.match(text) for pattern in (*DATES, PACKED_DATE))), None)
    if not found:
        return _counted(text)
    stamp = _date_stamp(tuple(found.groupdict().items()))
    rest = text[found.end() :].removeprefix(" at ").lstrip("t_,: ").removeprefix("- ")
    if not stamp or not rest:
        return stamp
    clock = parse_clock(rest)
    return replace(stamp, clock=clock) if clock else None


def month_number(text: str) -> int:
    """The number of a month that is given by number or by the start of its name; 0 if it is neither."""
    if text.isdecimal():
        return int(text)
    return next((number for number, name in enumerate(MONTHS, 1) if name.startswith(text)), 0)


@lru_cache(maxsize=4096)
def _date_stamp(groups: tuple[tuple[str, str], ...]) -> Stamp | None:
    parts = dict(groups)
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 2000 if year < 70 else 1900
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        month_first, day_first = _date(year, first, second), _date(year, second, first)
    else:
        month_first = day_first = _date(year, month_number(parts["month"]), int(parts["day"]))
    return Stamp(month_first, day_first, has_dots=parts.get("mark") == ".") if month_first or day_first else None


def _date(year: int, month: int, day: int) -> date | None:
    with suppress(ValueError):
        return date(year, month, day) if year in YEARS else None
    return None


def _counted(text: str) -> Stamp | None:
    if re.fullmatch(r"[3-6][0-9]{4}(?:[.,][0-9]{1,20})?", text):
        days, seconds = divmod(round(Decimal(text.replace(",", ".")) * 86_400), 86_400)
        day = EXCEL_EPOCH + timedelta(days)
        return Stamp(day, day, Clock(seconds) if seconds else None)
    # From 2001 to 2030: later ones could be a packed date and hour.
    if re.fullmatch(r"1[0-8][0-9]{8}(?:000)?", text):
        days, seconds = divmod(int(text[:10]), 86_400)
        day = UNIX_EPOCH + timedelta(days)
        return Stamp(day, day, Clock(seconds, 0))
    return None


def proven_order(stamps: Iterable[Stamp]) -> str | None:
    """The order of day and month that the dates prove, either one if it makes no difference, or None."""
    matters = False
    for stamp in stamps:
        if not stamp.day_first:
            return "month-first"
        if not stamp.month_first:
            return "day-first"
        matters |= stamp.month_first != stamp.day_first
    return None if matters else "month-first"


def order_question(file: str, text: str, line: int, *, offers_option: bool = True) -> Question:
    return Question(
        file,
        f"the date {quoted(text)} may have the month or the day first, and no other date tells which. "
        f"Write dates as year-month-day{', or give the date order' if offers_option else ''}",
        line,
        option="date_order",
        choices=DATE_ORDERS,
    )
