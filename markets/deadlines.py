"""The deadlines that the operator has extended."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property
from typing import Any, Self

from django.db.models import QuerySet

from drp.common.prepared import prepared
from markets.models import ExceptionRecord, Order
from markets.rulebook import Window
from registration.actors import Actor
from registration.models import Program


@prepared
def _extensions(program: Program, at: datetime) -> QuerySet[Any, Any]:
    made = ExceptionRecord.of(program).filter(kind=ExceptionRecord.Kind.EXTEND, made_at__lte=at)
    return made.values_list("market", "day", "participant", "closes_at")


@dataclass(frozen=True)
class Deadlines:
    """As they stand at an instant, for one party or with none for everyone."""

    program: Program
    at: datetime
    party_id: int | None = None

    @classmethod
    def of(cls, actor: Actor) -> Self:
        return cls(actor.program, actor.program.now(), actor.participant.pk if actor.participant else None)

    @classmethod
    def of_order(cls, order: Order) -> Self:
        return cls(order.program, order.given_at, order.participant_id)

    @cached_property
    def extensions(self) -> list[tuple[str, date, int | None, datetime]]:
        """Every party's: the market, its day, the party, and the new close."""
        return list(_extensions(self.program, self.at))

    def closes_at(self, market: str, day: date, usual: datetime) -> datetime:
        own = (row[3] for row in self.extensions if row[:2] == (market, day) and row[2] in (None, self.party_id))
        return max([usual, *own])

    def last_close(self, market: str, day: date, usual: datetime) -> datetime:
        """When it has closed for every party."""
        return max([usual, *(row[3] for row in self.extensions if row[:2] == (market, day))])

    def parties_in_time(self, window: Window) -> list[int]:
        """Those whose own extension of it is still running."""
        same = (row for row in self.extensions if row[:2] == (window.market, window.day))
        return [party for _, _, party, closes_at in same if party and self.at < closes_at]

    def extended(self, window: Window) -> Window:
        closes_at = self.closes_at(window.market, window.day, window.closes_at)
        return window if closes_at == window.closes_at else replace(window, closes_at=closes_at)

    def if_closed(self, window: Window) -> Window:
        """As `extended`, but with no query for an order that comes in time."""
        return window if self.at < window.closes_at else self.extended(window)
