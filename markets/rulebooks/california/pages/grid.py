"""A grid of facilities and MW: what stands, what was typed, and the orders that the difference makes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from typing import Any

from django.http import HttpResponse

from drp.common.exact import plain
from drp.common.forms import with_rule
from drp.common.refusals import Refusal
from drp.common.units import checked_mw
from markets.orders.batches import BatchRefusal, Orders, give_orders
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


def _is_same(text: str, other: str) -> bool:
    try:
        return _mw(text) == _mw(other)
    except Refusal:
        return False


@dataclass
class GridRow:
    """A facility's row. `moved` says how its nomination has changed since the user's page was shown."""

    enrolment: Enrolment
    standing: Values
    typed: dict[str, str]
    locked: Mapping[str, str] = field(default_factory=dict)
    note: Any = None
    error: str = ""
    moved: str = ""
    peak_mw: Decimal = Decimal(0)

    @classmethod
    def showing(cls, enrolment: Enrolment, columns: Sequence[str], standing: Values, **more: Any) -> "GridRow":
        typed = {column: as_text(standing.get(column)) for column in columns}
        return cls(enrolment, standing, typed, **more)

    @property
    def was(self) -> str:
        """The stored values, which the form posts back so that a stale row is noticed."""
        return _compact(self.standing, self.typed)

    def input_name(self, column: str) -> str:
        return f"mw-{self.enrolment.pk}-{column}"

    def cells(self) -> list[dict[str, str]]:
        return [
            {
                "column": column,
                "name": self.input_name(column),
                "text": text,
                "stands": as_text(self.standing.get(column)),
                "locked": self.locked.get(column, ""),
            }
            for column, text in self.typed.items()
        ]

    def read(self, posted: Mapping[str, Any]) -> None:
        """Read the posted cells. An unedited one takes the stored value, so that it undoes nobody's order."""
        shown = posted[f"was-{self.enrolment.pk}"].split()
        if len(shown) != len(self.typed):
            raise Refusal("changed", "The program's hours have changed since that page was opened. Nothing was taken.")
        moves = []
        for column, was, now in zip(list(self.typed), shown, self.was.split(), strict=True):
            text = posted.get(self.input_name(column), "").strip()
            if was != now:
                moves.append(f"{column} was {was[:20]}, and is now {now}")
            if was == now or not _is_same(text, was):
                self.typed[column] = text
        self.moved = f"Changed since you opened the page: {'; '.join(moves)}." if moves else ""

    def fill(self, values: Values) -> list[str]:
        """Returns what the user had typed in the cells that now hold something else."""
        given = {column: as_text(mw) for column, mw in values.items()}
        lost = [
            f"{self.enrolment.facility.name}, {column} ({text[:20] or 'blank'})"
            for column, text in self.typed.items()
            if column in given
            and not (_is_same(text, given[column]) or _is_same(text, as_text(self.standing.get(column))))
        ]
        self.typed |= given
        return lost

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
            return _compact(self.values(), self.typed) != self.was
        except Refusal:
            return True


def _compact(values: Values, columns: Iterable[str]) -> str:
    return " ".join(as_text(values.get(column)) or "0" for column in columns)


Take = Callable[[Orders], HttpResponse | None]


def submit(
    actor: Actor,
    rows: Sequence[GridRow],
    action: str,
    fields_of: Callable[[GridRow], dict[str, Any]],
    take: Take | None = None,
) -> HttpResponse | None:
    """`take` an order for each changed row. A refusal is put on its row.

    With no `take`, or if a row cannot be read or has moved, the orders are only checked.
    """
    changed = []
    for row in rows:
        if row.is_changed:
            try:
                changed.append((row, fields_of(row)))
            except Refusal as refusal:
                row.error = with_rule(refusal)
    # Cuts go first, to make room under the program's cap.
    changed.sort(key=lambda order: sum(order[0].values().values()) - sum(order[0].standing.values()))
    orders = [(action, fields) for _, fields in changed]
    try:
        if take and orders and not any(row.error or row.moved for row in rows):
            return take(orders)
        give_orders(actor, orders, dry_run=True)
    except BatchRefusal as batch:
        for position, refused in batch.refusals.items():
            changed[position][0].error = with_rule(refused)
    return None
