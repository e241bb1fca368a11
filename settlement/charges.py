"""Charges: each is a formula over a table of rows, and gives one rounded entry for each row."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from string import Formatter
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa

from drp.common.columns import json_objects, table_of
from drp.common.exact import Exact, Mask, exact

Group = Literal["capacity", "energy", "penalty", "fee", "cost", "adjustment"]


class Subject(NamedTuple):
    """What an entry is for.

    The payer's statement shows it with the sign reversed. The money passes through the agent, who sees the entry
    and may dispute it. A resource's entry has its name and its zone, and no facility.
    """

    participant_id: int
    enrolment_id: int | None = None
    facility_id: int | None = None
    payer_id: int | None = None
    day: date | None = None
    hour: int | None = None
    agent_id: int | None = None
    resource: str | None = None
    zone: str | None = None
    event_id: int | None = None


_TYPES = {"day": pa.date32(), "resource": pa.string(), "zone": pa.string()}
SUBJECTS = pa.schema((name, _TYPES.get(name, pa.int64())) for name in Subject._fields)
# Entries before they are stored. `terms` are the numbers in the charge's formula, as JSON.
LINES = pa.schema([*SUBJECTS, ("charge", pa.string()), ("cents", pa.int64()), ("terms", pa.string())])
Lines: TypeAlias = pa.Table


@dataclass(frozen=True)
class ChargeWords:
    """All that a statement says of a charge."""

    name: str
    title: str
    group: Group
    formula: str

    def explained(self, terms: Mapping[str, str]) -> str:
        """The formula with an entry's numbers in it."""
        return self.formula.format_map(defaultdict(lambda: "?", terms))


@dataclass(frozen=True)
class Charge(ChargeWords):
    """`formula` is for people. Each `{name}` in it is an attribute of the rows that `amount` is given."""

    amount: Callable[[Any], Exact]

    def rounded(self, rows: Any) -> Exact:
        """The entries in dollars, for a formula that names this charge."""
        return Exact(self.amount(rows).rounded(2), 100)

    def lines(self, subjects: Sequence[Subject] | pa.Table, rows: Any, only: Mask | None = None) -> Iterator[Lines]:
        """An entry for each row, or each of `only`, that does not come to zero.

        A table of subjects has those of Subject's fields that apply.
        """
        if not len(subjects):
            return
        cents = self.amount(rows).rounded(2)
        kept = np.flatnonzero(cents if only is None else cents * only)
        if not len(kept):
            return
        names = (name for _, name, _, _ in Formatter().parse(self.formula) if name)
        terms = {name: (exact(getattr(rows, name)) + np.zeros_like(cents))[kept] for name in names}
        columns = [pa.repeat(self.name, len(kept)), cents[kept], json_objects(len(kept), terms)]
        yield pa.table([*table_of(SUBJECTS, subjects).take(kept).columns, *columns], schema=LINES)


def charge(name: str, title: str, group: Group, formula: str) -> Callable[[Callable[[Any], Exact]], Charge]:
    return lambda amount: Charge(name, title, group, formula, amount)


ADJUSTMENT = Charge("adjustment", "Adjustment", "adjustment", "{reason}", lambda posted: Exact(posted.cents, 100))
