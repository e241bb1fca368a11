"""What a rulebook declares for the markets: its orders, its windows and its work on the clock."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from drp.common.validation import Fields
from markets.models import Order
from registration.actors import Actor
from registration.models import Program
from registration.rulebooks import part_of


class OrderFields(Fields):
    """The fields of one kind of order, as a season folder and the API name them."""

    def operating_day(self, program: Program) -> date:
        """A day of the month that the order bears on."""
        raise NotImplementedError

    def summary(self) -> str:
        """The order in a few words, for its receipt."""
        raise NotImplementedError


@dataclass(frozen=True)
class Action:
    """`take(actor, fields, order)` checks the rules and stores the effect, under the program's lock."""

    name: str
    title: str
    roles: Collection[str]
    fields: type[OrderFields]
    take: Callable[[Actor, Any, Order], None]


@dataclass(frozen=True)
class Window:
    """When a market takes orders for an operating day, or for the month that starts on `day`.

    It includes its opening instant and not its closing one. With no `zones` it is for all of them.
    `page` names the page that takes its orders, which is given the day as `?day=`.
    """

    market: str
    day: date
    opens_at: datetime
    closes_at: datetime
    roles: Collection[str]
    monthly: bool = False
    zones: Collection[str] = ()
    page: str = ""

    @property
    def title(self) -> str:
        head, _, tail = self.market.rpartition("-")
        return f"{head} {tail}".strip().capitalize()

    @property
    def period(self) -> str:
        return f"{self.day:%B %Y}" if self.monthly else f"{self.day:%a} {self.day.day} {self.day:%b}"

    def is_open(self, now: datetime) -> bool:
        return self.opens_at <= now < self.closes_at


@dataclass(frozen=True)
class Step:
    """Work that falls due at an instant. Its day and name identify it, and it is done once."""

    day: date
    name: str
    due_at: datetime
    run: Callable[[], object] | None = None


@dataclass(frozen=True)
class MarketRules:
    """`windows` and `steps` are given (program, first, last) and cover the operating days between, both included.

    `horizon(program, today)` is the last operating day for which a window can have opened or work be due.
    """

    actions: Sequence[Action]
    windows: Callable[[Program, date, date], Iterable[Window]]
    steps: Callable[[Program, date, date], Iterable[Step]]
    horizon: Callable[[Program, date], date]

    def action(self, name: str) -> Action | None:
        return next((action for action in self.actions if action.name == name), None)


def market_rules(program: Program) -> MarketRules:
    return part_of(program.rulebook_name, "markets.rulebooks")


def takes(action: str) -> Callable[[Program], bool]:
    """For `page(offered=...)`: whether a program's rulebook has an order."""
    return lambda program: market_rules(program).action(action) is not None
