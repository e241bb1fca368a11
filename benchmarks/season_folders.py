"""A made-up California season of any size, written as a season folder."""

import json
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
from pyarrow import csv

from benchmarks.loads import interval_wh, quarter_hour_wh
from benchmarks.programs import AGGREGATORS, ESPS, ZONES, meter_code
from drp.common.columns import decimal_texts
from drp.common.exact import Exact
from drp.common.hours import DAY, days_from, month_end, month_of
from drp.seasons.folder import csv_bytes
from registration.calendars import Calendar
from registration.rulebooks import rulebook_named

_BOOK = rulebook_named("california-drp")
_IOUS = {zone: iou for iou, zones in ZONES.items() for zone in zones}
_ZONES = list(_IOUS)
_RESERVED = {"1-3": [15, 16, 17], "1-5": [14, 15, 16, 17, 18], "1-8": list(range(12, 20))}
_BLOCKS = list(_RESERVED)

_Order = tuple[datetime, str, str, dict[str, Any]]


class Season(NamedTuple):
    """`late` of its orders come after their market has closed. Every other is to be taken."""

    folder: Path
    orders: int
    late: int


def write_season(folder: Path, facilities: int, months: Sequence[date]) -> Season:
    """For consecutive months of one summer."""
    first, last = months[0], month_end(months[-1])
    holidays = frozenset(_BOOK.holidays(first - 60 * DAY, last))
    calendar = Calendar(ZoneInfo(_BOOK.time_zone), first, last, holidays, ())
    (folder / "meters").mkdir(parents=True)
    (folder / "program.toml").write_text(_settings(calendar))
    (folder / "participants.csv").write_bytes(csv_bytes(["name", "role", "zones"], _participants()))
    columns = ["facility", "customer", "aggregator", "zone", "meters", "block", "service", "esp", "flat"]
    (folder / "facilities.csv").write_bytes(csv_bytes(columns, map(_facility, range(facilities))))
    (folder / "prices.csv").write_bytes(csv_bytes(["location", "market", "start", "price"], _prices(calendar)))
    _write_readings(folder / "meters/hourly.csv", calendar, facilities)
    late = list(_late_orders(calendar, facilities))
    orders = sorted([*_orders(calendar, facilities, months), *late], key=lambda order: order[0])
    lines = ({"at": at.isoformat(), "by": by, "action": action, **fields} for at, by, action, fields in orders)
    (folder / "orders.jsonl").write_text("".join(f"{json.dumps(line, default=str)}\n" for line in lines))
    return Season(folder, len(orders), len(late))


def _settings(calendar: Calendar) -> str:
    lines = [
        'name = "Benchmark season"',
        f'rulebook = "{_BOOK.name}"',
        f"start = {calendar.first_date}",
        f"end = {calendar.last_date}",
        "[rules]",
    ]
    for name, price in (("monthly_capacity_price", 9500), ("hourly_capacity_price", 66.25), ("energy_price", 94)):
        lines += [f'{name}."{block}" = {price}' for block in _BLOCKS]
    return "\n".join([*lines, "grid_management_price = 0.85", "schedule_fee = 0.35", ""])


def _participants() -> Iterator[tuple[str, str, str]]:
    yield "Operations", "operator", ""
    yield from ((iou, "iou", " ".join(zones)) for iou, zones in ZONES.items())
    yield from ((_aggregator(number), "aggregator", "") for number in range(AGGREGATORS))
    yield from ((f"Supplier {number + 1}", "esp", "") for number in range(ESPS))


def _site(number: int) -> str:
    return f"Site {number:05}"


def _aggregator(number: int) -> str:
    return f"Aggregator {number % AGGREGATORS + 1}"


def _zone(number: int) -> str:
    return _ZONES[number % len(_ZONES)]


def _facility(number: int) -> list[str]:
    """Every twelve fill each block of each zone. Two in five are direct access."""
    service = ["direct-access", f"Supplier {number % ESPS + 1}"] if number % 5 < 2 else ["bundled", ""]
    names = [_site(number), f"Customer {number // 5:04}", _aggregator(number), _zone(number), meter_code(number)]
    return [*names, _BLOCKS[number % len(_BLOCKS)], *service, "no" if number % 7 else "yes"]


def _business_days(calendar: Calendar) -> list[date]:
    return list(filter(calendar.is_business_day, days_from(calendar.first_date, calendar.last_date)))


def _orders(calendar: Calendar, facilities: int, months: Sequence[date]) -> Iterator[_Order]:
    """Each business day has hourly nominations, two zones reserved and curtailed, and one in two has a meter test."""
    for month in months:
        at = calendar.instant(calendar.business_day_before(month, 5), time(9))
        for number, wh in enumerate(quarter_hour_wh(np.arange(facilities))):
            fields = {"facility": _site(number), "month": f"{month:%Y-%m}", "mw": f"{wh * 4 // 3000 / 1000:.3f}"}
            yield at + timedelta(seconds=number), _aggregator(number), "nominate-month", fields
    for count, day in enumerate(_business_days(calendar)):
        eve = calendar.business_day_before(day)
        for number in range(count % 4, facilities, 4):
            if (number + count) % 5:
                yield _nomination(calendar.instant(eve, time(8)), number, day)
        for zone in (_zone(count), _zone(count + 1)):
            place, block = {"zone": zone, "day": day}, _BLOCKS[count % len(_BLOCKS)]
            yield calendar.instant(eve, time(13)), _IOUS[zone], "reserve", place | {"hours": _RESERVED}
            yield calendar.instant(day, time(7)), _IOUS[zone], "curtail", place | {"block": block, "hours": [16, 17]}
        if count % 2:
            number = count % facilities
            test = {"facility": _site(number), "day": day, "hours": [13]}
            yield calendar.instant(eve, time(14)), _IOUS[_zone(number)], "meter-test", test


def _late_orders(calendar: Calendar, facilities: int) -> Iterator[_Order]:
    for count, day in enumerate(_business_days(calendar)):
        for number in range(count % 4, facilities, 4):
            if not (number + count) % 5:
                yield _nomination(calendar.instant(calendar.business_day_before(day), time(11)), number, day)


def _nomination(at: datetime, number: int, day: date) -> _Order:
    fields = {"facility": _site(number), "day": day, "mw": dict.fromkeys(_RESERVED["1-3"], "0.020")}
    return at + timedelta(seconds=number), _aggregator(number), "nominate-day", fields


def _hours(calendar: Calendar, first: date) -> list[str]:
    start_at, count = calendar.instant(first), 24 * ((calendar.last_date - first).days + 1)
    return [(start_at + timedelta(hours=hour)).astimezone(calendar.zone).isoformat() for hour in range(count)]


def _prices(calendar: Calendar) -> Iterator[tuple[str, str, str, str]]:
    for hour, start in enumerate(_hours(calendar, calendar.first_date)):
        if 11 <= hour % 24 < 19:
            yield from ((zone, "real-time", start, f"{40 + hour % 53}.37") for zone in ("NP15", "SP15", "ZP26"))


def _write_readings(path: Path, calendar: Calendar, facilities: int) -> None:
    """Hourly, from a month before the season."""
    first = month_of(calendar.first_date - DAY)
    starts = pa.array(_hours(calendar, first))
    wh = interval_wh(range(facilities), first, len(starts) // 24).reshape(-1, 4).sum(axis=1)
    meter, start = np.divmod(np.arange(len(wh)), len(starts))
    codes = pa.array(map(meter_code, range(facilities)))
    rows = pa.table([codes.take(meter), starts.take(start), decimal_texts(Exact(wh, 1000))], ["meter", "start", "kwh"])
    csv.write_csv(rows, path)
