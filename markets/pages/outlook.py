"""What an order would call, for its giver to read before confirming it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from django.db import transaction

from drp.common.exact import exact
from markets.models import Dispatch
from markets.orders import give_order
from markets.rulebook import Action
from registration.actors import Actor

_MINUTE = timedelta(minutes=1)


class Call(NamedTuple):
    start_at: datetime
    end_at: datetime
    facilities: int
    mw: Decimal
    cents: int


@dataclass(frozen=True)
class Outlook:
    summary: str
    calls: list[Call]


def outlook_of(actor: Actor, action: Action, fields: Mapping[str, Any]) -> Outlook:
    """Tries the order and keeps nothing. It is refused just as the order would be."""
    assert action.estimate
    calls: dict[tuple[datetime, datetime], Call] = {}
    with transaction.atomic():
        order = give_order(actor, action.name, fields)
        for dispatch in Dispatch.of(actor.program).filter(order=order).select_related("enrolment"):
            mw, price = action.estimate(dispatch, actor.program.rules(dispatch.day))
            span = dispatch.start_at, dispatch.end_at
            cents = int((exact(mw * price) * Fraction((span[1] - span[0]) // _MINUTE, 60)).rounded(2))
            so_far = calls.get(span, Call(*span, 0, Decimal(0), 0))
            calls[span] = Call(*span, so_far.facilities + 1, so_far.mw + mw, so_far.cents + cents)
        transaction.set_rollback(True)
    return Outlook(order.summary, sorted(calls.values()))
