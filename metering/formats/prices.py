"""Prices, and their reduction to one for each hour."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from decimal import ROUND_HALF_UP, Decimal
from itertools import pairwise
from typing import NamedTuple

from drp.common.refusals import BadFile
from metering.formats.readings import counted

DAY_AHEAD, REAL_TIME = "day-ahead", "real-time"
LARGEST_PRICE = 10**6
MEAN_PLACES = Decimal("0.000001")


class Price(NamedTuple):
    """In dollars a megawatt-hour."""

    location: str
    market: str
    start_at: datetime
    price: Decimal


class IntervalPrice(NamedTuple):
    """A price as a file has it, for an hour or a part of one. `minutes` is None where the file does not say."""

    price: Price
    minutes: int | None
    file: str
    line: int


def distinct(name: str, published: Iterable[IntervalPrice], warnings: list[str]) -> list[IntervalPrice]:
    """Each price once, with its length. Two that differ for one interval are refused."""
    series: dict[tuple[str, str], dict[datetime, IntervalPrice]] = defaultdict(dict)
    repeats = 0
    for row in published:
        if abs(row.price.price) >= LARGEST_PRICE:
            raise BadFile(row.file, f"the price is not below the limit of {LARGEST_PRICE:,} dollars a MWh", row.line)
        if len(row.price.location) > 200 or not row.price.location.isprintable():
            raise BadFile(row.file, "a location's name must be one line of at most 200 characters", row.line)
        first = series[row.price.location, row.price.market].setdefault(row.price.start_at, row)
        if first.price != row.price:
            where = f"line {first.line}" + (f" of {first.file}" if first.file != row.file else "")
            cause = f"the price is {row.price.price}, but {where} gives {first.price.price} for the same place and time"
            raise BadFile(row.file, cause, row.line)
        repeats += first is not row
    if repeats:
        warnings.append(f"{name}: {counted(repeats, 'identical repeat')} of a price counted once.")
    rows = []
    for by_start in series.values():
        starts = sorted(by_start)
        step = min([60, *(int((later - earlier).total_seconds()) // 60 for earlier, later in pairwise(starts))])
        rows += [by_start[start]._replace(minutes=by_start[start].minutes or step) for start in starts]
    return rows


def hourly(name: str, published: list[IntervalPrice], warnings: list[str]) -> list[Price]:
    """An hour's price is the mean of its intervals. An hour that lacks one has no price."""
    hours: dict[tuple[str, str, datetime], list[IntervalPrice]] = defaultdict(list)
    for row in published:
        start_at, minutes = row.price.start_at, row.minutes or 0
        if minutes <= 0 or 60 % minutes or start_at.minute % minutes or start_at.second:
            raise BadFile(row.file, "the price's interval does not fit the hours of the clock", row.line)
        hours[row.price.location, row.price.market, start_at.replace(minute=0)].append(row)
    prices = []
    for key, rows in hours.items():
        if sum(row.minutes or 0 for row in rows) == 60:
            mean = sum((row.price.price * (row.minutes or 0) for row in rows), Decimal(0)) / 60
            prices.append(Price(*key, mean.quantize(MEAN_PLACES, ROUND_HALF_UP)) if len(rows) > 1 else rows[0].price)
    if len(prices) < len(hours):
        warnings.append(f"{name}: {counted(len(hours) - len(prices), 'hour')} left out for lack of some intervals.")
    return prices
