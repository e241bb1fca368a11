"""Columns of exact values, in which a row may have no value and says why."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drp.common.exact import Exact, Integers, Mask, Operand, exact, where

PLACES = 9
Indexes = NDArray[np.int64]


class NoValue(NamedTuple):
    cause: str


Value = Decimal | Fraction | int | str | NoValue


class Values(NamedTuple):
    """A row's cause is 0 if it has a value. A cause and a text are both numbers in the month's `Words`."""

    numbers: Exact
    causes: Indexes

    @classmethod
    def of(cls, numbers: Exact | Integers) -> "Values":
        found = exact(numbers)
        return cls(found, np.zeros(len(found), np.int64))

    @classmethod
    def all(cls, number: Operand, size: int, cause: int = 0) -> "Values":
        return cls(exact(number) * np.ones(size, np.int64), np.full(size, cause, np.int64))

    @property
    def holds(self) -> Mask:
        """Any number but 0 is true."""
        return np.asarray(self.numbers.top != 0, dtype=bool)

    def at(self, rows: Indexes | Mask) -> "Values":
        return Values(self.numbers[rows], self.causes[rows])

    def lacking(self, rows: Mask, cause: int | Indexes) -> "Values":
        """With no value in those rows. One that had none keeps its own cause."""
        return Values(self.numbers, np.where(rows & (self.causes == 0), cause, self.causes))


def chosen(test: Mask, yes: Values, no: Values) -> Values:
    return Values(where(test, yes.numbers, no.numbers), np.where(test, yes.causes, no.causes))


def first_cause(*columns: Values) -> Indexes:
    causes = columns[0].causes
    for column in columns[1:]:
        causes = np.where(causes == 0, column.causes, causes)
    return causes


class Words:
    """Numbers for texts, from 1."""

    def __init__(self) -> None:
        self.texts: list[str] = [""]
        self._numbers: dict[str, int] = {}

    def number(self, text: str) -> int:
        if text not in self._numbers:
            self._numbers[text] = len(self.texts)
            self.texts.append(text)
        return self._numbers[text]

    def column(self, values: Iterable[Value]) -> Values:
        distinct: dict[Any, int] = {}
        which = np.array([distinct.setdefault(value, len(distinct)) for value in values], np.int64)
        numbers = (self.number(each) if isinstance(each, str) else each for each in distinct)
        return Values(
            Exact.of(0 if isinstance(each, NoValue) else each for each in numbers),
            np.array([self.number(each.cause) if isinstance(each, NoValue) else 0 for each in distinct], np.int64),
        ).at(which)

    def listed(self, values: Values, *, is_text: bool = False) -> list[Decimal | str | NoValue]:
        found = [self.texts[code] for code in values.numbers.rounded()] if is_text else values.numbers.decimals(PLACES)
        causes = values.causes.tolist()
        return [NoValue(self.texts[cause]) if cause else each for each, cause in zip(found, causes, strict=True)]
