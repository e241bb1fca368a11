"""A grid of facilities and MW: what stands, what was typed, and the orders that the difference makes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from typing import Any

from drp.common.exact import plain
from drp.common.forms import with_rule
from drp.common.refusals import Refusal
from drp.common.units import checked_mw
from markets.batches import BatchRefusal, give_orders
from markets.models import Order
from registration.actors import Actor
from registration.models import Enrolment

Values = dict[str, Decimal]


def as_text(mw: Decimal | None) -> str:
    return f"{plain(mw):f}" if mw else ""


def _mw(text: str) -> Decimal:
    try:
        return checked_mw(Decimal(text or 0))
    except InvalidOperation:
        raise Refusal("bad-quantity", f"{text[:20]!r} is not a number. Write MW like 1.25.") from None


@dataclass
class Row:
    """`was` is what the page first showed, so that a row left alone never undoes a colleague's order."""

    enrolment: Enrolment
    standing: Values
    typed: dict[str, str]
    was: str
    locked: Mapping[str, str] = field(default_factory=dict)
    note: Any = None
    error: str = ""
    peak_mw: Decimal = Decimal(0)

    @classmethod
    def showing(cls, enrolment: Enrolment, columns: Sequence[str], standing: Values, **more: Any) -> "Row":
        typed = {column: as_text(standing.get(column)) for column in columns}
        return cls(enrolment, standing, typed, " ".join(text or "0" for text in typed.values()), **more)

    def input_name(self, column: str) -> str:
        return f"mw-{self.enrolment.pk}-{column}"

    def cells(self) -> list[dict[str, str]]:
        return [
            {"column": column, "name": self.input_name(column), "text": text, "locked": self.locked.get(column, "")}
            for column, text in self.typed.items()
        ]

    def read(self, posted: Mapping[str, Any]) -> None:
        self.was = posted[f"was-{self.enrolment.pk}"]
        self.typed = {column: posted.get(self.input_name(column), "").strip() for column in self.typed}

    def fill(self, values: Values) -> None:
        self.typed |= {column: as_text(values.get(column)) for column in self.typed if column not in self.locked}

    def values(self) -> Values:
        return {column: _mw(text) for column, text in self.typed.items()}

    def best_values(self) -> Values:
        """What was typed if it can be read, and otherwise what stands."""
        try:
            return self.values()
        except Refusal:
            return self.standing

    @property
    def is_changed(self) -> bool:
        try:
            return " ".join(as_text(mw) or "0" for mw in self.values().values()) != self.was
        except Refusal:
            return True


def submit(
    actor: Actor, rows: Sequence[Row], action: str, fields_of: Callable[[Row], dict[str, Any]], *, dry_run: bool
) -> list[Order]:
    """An order for each changed row, all or none. A refusal is put on its row."""
    orders = []
    for row in rows:
        if row.is_changed:
            try:
                orders.append((row, fields_of(row)))
            except Refusal as refusal:
                row.error = with_rule(refusal)
    # Cuts go first, to make room under the program's cap.
    orders.sort(key=lambda order: sum(order[0].values().values()) - sum(order[0].standing.values()))
    unreadable = any(row.error for row in rows)
    try:
        taken = give_orders(actor, [(action, fields) for _, fields in orders], dry_run=dry_run or unreadable)
    except BatchRefusal as batch:
        for position, refused in batch.refusals.items():
            orders[position][0].error = with_rule(refused)
        return []
    return [] if unreadable else taken
