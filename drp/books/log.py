"""Who may change the books, their lock, and their own audit log."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from django.db import transaction

from drp.books.models import BookEntry
from drp.common.refusals import Refusal
from drp.common.turns import take_turn
from registration.actors import Actor
from registration.models import Participant
from registration.roles import Role

JOB = "draft-payouts"
ISSUING = "issue-payout-list"


def require_bookkeeper(actor: Actor, *, to: str) -> None:
    actor.require_money(Role.AGGREGATOR, to=to)
    if actor.is_playing:
        raise Refusal("not-permitted", f"Only the aggregator's own users may {to}.")
    if actor.party.is_direct:
        raise Refusal("not-permitted", "You are paid directly, and so have no books. See your statements.")


@contextmanager
def books_locked(aggregator: Participant) -> Iterator[None]:
    """A transaction in which nobody else changes these books. No order waits for it."""
    with transaction.atomic():
        take_turn("books", str(aggregator.pk))
        yield


def entry(
    actor: Actor, action: str, month: date, customer_id: int | None = None, before: object = None, after: object = None
) -> BookEntry:
    """To be stored under the books' lock, so that ids rise in the order of the changes."""
    return BookEntry(
        program=actor.program,
        aggregator=actor.party,
        at=actor.program.now(),
        username=actor.user.username if actor.user else "",
        via=actor.via,
        action=action,
        customer_id=customer_id,
        month=month,
        before=str(before or ""),
        after=str(after or ""),
    )
