"""Several orders at once: all are taken, or none."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db import transaction

from drp.common.refusals import Refusal
from markets.models import Order
from markets.orders.submission import give_order
from registration.actors import Actor
from registration.locking import held

# A batch holds the program's lock, and every other order and notice waits for it.
MOST_ORDERS = 500

Orders = Sequence[tuple[str, Mapping[str, Any]]]


class BatchRefusal(Refusal):
    """Carries the first refusal's code, and each refusal by the position of its order."""

    def __init__(self, refusals: dict[int, Refusal]) -> None:
        first = refusals[min(refusals)]
        super().__init__(first.code, first.message)
        self.refusals = refusals


def give_orders(actor: Actor, orders: Orders, *, dry_run: bool = False) -> list[Order]:
    """Take (action, fields) pairs in turn, or raise BatchRefusal. A dry run checks the same rules and keeps nothing."""
    if len(orders) > MOST_ORDERS:
        raise Refusal("too-large", f"Give at most {MOST_ORDERS} orders at once, not {len(orders):,}.")
    taken, refusals = [], {}
    with held(actor.program):
        for position, (action, fields) in enumerate(orders):
            try:
                taken.append(give_order(actor, action, fields))
            except Refusal as refusal:
                refusals[position] = refusal
        if refusals:
            raise BatchRefusal(refusals)
        transaction.set_rollback(dry_run)
    return taken
