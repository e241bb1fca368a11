"""Charges: each is a formula over a table of rows, and gives one rounded entry for each row."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from string import Formatter
from typing import Any, Literal, NamedTuple

import numpy as np

from drp.common.exact import Exact, Mask, exact

_PLACES = 9
Group = Literal["capacity", "energy", "penalty", "fee", "cost", "adjustment"]


class Subject(NamedTuple):
    """What an entry is for.

    The payer's statement shows it with the sign reversed. The money passes through the agent, who sees the entry
    and may dispute it.
    """

    participant_id: int
    enrolment_id: int | None = None
    facility_id: int | None = None
    payer_id: int | None = None
    day: date | None = None
    hour: int | None = None
    agent_id: int | None = None


class Line(NamedTuple):
    """An entry before it is stored. `terms` are the numbers in its charge's formula."""

    subject: Subject
    charge: str
    cents: int
    terms: dict[str, str]


@dataclass(frozen=True)
class Charge:
    """`formula` is for people. Each `{name}` in it is an attribute of the rows that `amount` is given."""

    name: str
    title: str
    group: Group
    formula: str
    amount: Callable[[Any], Exact]

    def explained(self, terms: Mapping[str, str]) -> str:
        """The formula with an entry's numbers in it."""
        return self.formula.format_map(defaultdict(lambda: "?", terms))

    def rounded(self, rows: Any) -> Exact:
        """The entries in dollars, for a formula that names this charge."""
        return Exact(self.amount(rows).rounded(2), 100)

    def lines(self, subjects: Sequence[Subject], rows: Any, only: Mask | None = None) -> Iterator[Line]:
        """An entry for each row, or each of `only`, that does not come to zero."""
        if not subjects:
            return
        cents = self.amount(rows).rounded(2)
        kept = np.flatnonzero(cents if only is None else cents * only)
        names = dict.fromkeys(name for _, name, _, _ in Formatter().parse(self.formula) if name)
        terms = (as_terms((exact(getattr(rows, name)) + np.zeros_like(cents))[kept]) for name in names)
        for row, amount, *shown in zip(kept.tolist(), cents[kept].tolist(), *terms, strict=True):
            yield Line(subjects[row], self.name, amount, dict(zip(names, shown, strict=True)))


def as_terms(numbers: Exact) -> list[str]:
    """As a working shows them. Most columns have few distinct values, so each is written once."""
    distinct, places = np.unique(numbers.rounded(_PLACES), return_inverse=True)
    texts = [f"{Decimal(units).scaleb(-_PLACES):f}".rstrip("0").rstrip(".") for units in distinct.tolist()]
    return [texts[place] for place in places.tolist()]


def charge(name: str, title: str, group: Group, formula: str) -> Callable[[Callable[[Any], Exact]], Charge]:
    return lambda amount: Charge(name, title, group, formula, amount)


ADJUSTMENT = Charge("adjustment", "Adjustment", "adjustment", "{reason}", lambda posted: Exact(posted.cents, 100))
