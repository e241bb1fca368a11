"""Tells by its first numbers whether a column is worked out from another, and so is not the load."""

import re
from decimal import Decimal
from itertools import pairwise

from drp.common.tables.numbers import parse_number

Numbers = list[Decimal | None]
ROUNDING = Decimal("0.011")
# A register's steps are at most this share of it.
REGISTER_STEPS = 100
FEWEST_STEPS = 3
LONG_RISE = 20
UNIT_SUFFIX = re.compile(r"(?<=\d) ?[km]?wh?$", re.IGNORECASE)


def without_unit(cell: str) -> str:
    return UNIT_SUFFIX.sub("", cell)


def column_of(samples: list[list[str]], index: int) -> Numbers:
    cells = [without_unit(row[index]) if index < len(row) else "" for row in samples]
    readings = ([parse_number(cell, mark) for cell in cells] for mark in ".,")
    return min(readings, key=lambda numbers: numbers.count(None))


def numbers_in(samples: list[list[str]], index: int) -> list[Decimal]:
    return [number for number in column_of(samples, index) if number is not None]


def _steps(column: Numbers) -> list[Decimal]:
    """Of a column that only rises or, in a file that runs backwards, only falls."""
    numbers = [number for number in column if number is not None]
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    is_steady = len(numbers) == len(column) and len(steps) >= FEWEST_STEPS and min(steps) * max(steps) >= 0
    return list(map(abs, steps)) if is_steady and any(steps) else []


def looks_like_a_register(column: Numbers) -> bool:
    steps = _steps(column)
    return bool(steps) and 2 * steps.count(Decimal(0)) < len(steps) and max(steps) * REGISTER_STEPS < (column[0] or 0)


def keeps_rising(column: Numbers) -> bool:
    """For longer than a morning's load would, or by a register's small steps."""
    steps = _steps(column)
    return looks_like_a_register(column) or (len(steps) >= LONG_RISE and 2 * steps.count(Decimal(0)) < len(steps))


def dwarfs(column: Numbers, other: Numbers) -> bool:
    return all(
        abs(large) > REGISTER_STEPS * abs(small) for large, small in zip(column, other, strict=True) if large and small
    )


def is_register_of(column: Numbers, other: Numbers) -> bool:
    """Whether a column's steps are the other's values."""
    steps = _steps(column)
    return len(set(steps)) > 1 and any(
        all(value is not None and abs(step - value) <= ROUNDING for step, value in zip(steps, values, strict=True))
        and max(steps) > 10 * ROUNDING
        for values in (other[1:], other[:-1])
    )


def is_totals_of(column: Numbers, other: Numbers) -> bool:
    """Whether a column has a value for each hour or day, once or on each of its rows, beside the other's parts."""
    filled = [at for at, number in enumerate(column) if number is not None]
    parts = [number for number in other if number is not None]
    if not filled or len(parts) < len(other) or column == other:
        return False
    if len(filled) < len(column):
        strides = {later - earlier for earlier, later in pairwise(filled)}
        return (
            len(strides) <= 1
            and 1 not in strides
            and any(_adds_up(column, parts, at, (2, 3, 4, 6, 12)) for at in filled)
        )
    changes = [at for at in range(1, len(column)) if column[at] != column[at - 1]]
    runs = list(pairwise([0, *changes, len(column)]))
    whole = runs[1:-1] or runs
    return 2 * len(runs) <= len(column) + 2 and any(
        len(set(parts[first:end])) > 1 and _adds_up(column, parts, first, (end - first,)) for first, end in whole
    )


def _adds_up(column: Numbers, parts: list[Decimal], at: int, sizes: tuple[int, ...]) -> bool:
    """Whether a value is the sum or the mean of the parts that start or end on its row."""
    value = column[at]
    return bool(value) and any(
        len(window) == size and abs(sum(window, Decimal(0)) / divisor - (value or 0)) <= ROUNDING * size / divisor
        for size in sizes
        for window in (parts[at : at + size], parts[max(0, at + 1 - size) : at + 1])
        for divisor in (1, size)
    )


def is_sum_of(column: Numbers, parts: list[Numbers]) -> bool:
    """To within the rounding of each part."""
    return all(
        total is None or abs(total - sum(filter(None, row), Decimal(0))) <= max(ROUNDING * len(row), abs(total) / 100)
        for total, *row in zip(column, *parts, strict=True)
    ) and (len(parts) > 1 or column == parts[0])


def is_near(column: Numbers, parts: list[Numbers]) -> bool:
    """Whether the parts could be the submeters of a total: they make up between half of it and all."""
    total, *sums = (sum(filter(None, each), Decimal(0)) for each in (column, *parts))
    return not total or total / 2 <= sum(sums, Decimal(0)) <= total


def take_turns(columns: list[Numbers]) -> bool:
    """Whether most rows have a value in only one of the columns, as rate periods do."""
    counts = [sum(map(bool, row)) for row in zip(*columns, strict=True)]
    return sum(count > 1 for count in counts) <= counts.count(1) // 2
