"""How much of a program's markets must be worked out again when an exception changes their past."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Self

from django.db.models import Q, QuerySet

from drp.common.columns import is_among
from drp.common.hours import month_end, month_of
from markets.models import Order
from registration.models import Program, ProgramRecord


@dataclass(frozen=True)
class Touched:
    """The operating days and the facilities of some orders of one `action`. With no action, enrolments have ended."""

    program: Program
    action: str
    first: date
    last: date
    facility_ids: Sequence[int] = ()
    # Those facilities' names, and their former ones.
    names: Sequence[str] = ()

    def whole_months(self) -> Self:
        return replace(self, first=month_of(self.first), last=month_end(self.last))

    def to_the_end(self) -> Self:
        """For orders that use up a limit which later ones share."""
        return replace(self, last=max(self.last, self.program.last_date))

    def orders(self, *actions: str) -> Q:
        """Those for the days, or for their months if they name no day."""
        days = Q(fields__day__gte=str(self.first), fields__day__lte=str(self.last)) | ~Q(fields__has_key="day")
        return Q(days, action__in=actions, month__range=(month_of(self.first), self.last))

    def own_orders(self, *actions: str) -> Q:
        return self.orders(*actions) & Q(fields__facility__in=self.names)

    def rows(self, model: type[ProgramRecord], day: str = "day") -> QuerySet[Any]:
        return model.of(self.program).filter(**{f"{day}__range": (self.first, self.last)})

    def own_rows(self, model: type[ProgramRecord], day: str = "day") -> QuerySet[Any]:
        return self.rows(model, day).filter(is_among("facility", self.facility_ids))


@dataclass(frozen=True)
class Scope:
    """The `rows` are deleted, and the `orders` taken again in turn, each as at the time when it was given.

    `with_steps`, the clock's work for the days of `touched` is done again between them. Events keep their ids.
    `mend(order)` may give other fields for an order that is now refused, so that the rest of it stands.
    """

    touched: Touched
    orders: Q
    rows: Sequence[QuerySet[Any]]
    with_steps: bool = False
    mend: Callable[[Order], dict[str, Any] | None] = lambda order: None
