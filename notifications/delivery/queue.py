"""The deliveries that are due: the order in which they go, and those that are no longer worth their turn."""

from collections.abc import Collection
from datetime import datetime
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Case, Exists, F, Max, Min, OuterRef, Q, QuerySet, Value, When, Window
from django.db.models.functions import Coalesce, RowNumber

from drp.common.clock import wall_now
from drp.common.prepared import any_of, prepared
from notifications.delivery.accounts import Account
from notifications.models import AccountTurn, Channel, Contact, Delivery
from notifications.notices.kinds import Kind

LANE_WIDTH = 16
# A site's contact has this much more than its order, which puts it after every desk.
SITES = 100
# A rehearsal's message has this much more again, which puts it after every one of a real event.
REHEARSALS = 200
# After all of those.
NEWS = 400
QUEUED = "It is waiting for its turn at the carrier's pace."
EXPIRED = "The notice expired while it waited for its turn."
REHEARSAL_OVER = "The rehearsal ended before its turn came."
_NOT_CALLED = "Not called, since"
Status = Delivery.Status


class Head(NamedTuple):
    """A delivery near the front of its lane, at `place` from 1."""

    pk: int
    program: int
    lane: str
    channel: str
    is_urgent: bool
    place: int


def precedence_of(contact: Contact | None, *, is_escalation: bool) -> int:
    if contact and contact.facility_id:
        return SITES + contact.rank
    return contact.rank if contact and is_escalation else 0


def due_deliveries() -> QuerySet[Delivery]:
    """The due deliveries of every live program."""
    return Delivery.unscoped.filter(next_attempt_at__lte=wall_now())


@prepared
def _heads(now: datetime, in_hand: list[int]) -> QuerySet[Delivery, tuple[int, int, str, str, bool, int]]:
    order: list[Any] = ["-is_urgent", "precedence", Coalesce("starts_at", "due_at"), "next_attempt_at", "pk"]
    due = Delivery.unscoped.filter(next_attempt_at__lte=now).exclude(any_of("pk", in_hand))
    placed = due.annotate(place=Window(RowNumber(), partition_by=["program", "lane"], order_by=order))
    return placed.filter(place__lte=LANE_WIDTH).order_by(*order).values_list(*Head._fields)


def heads(in_hand: Collection[int]) -> list[Head]:
    """The front of every lane, in the order in which they should go."""
    return [Head(*row) for row in _heads(wall_now(), list(in_hand))]


def mark_queued(account: Account) -> None:
    """Note of the account's due deliveries that they wait for its pace, and not for a worker."""
    fresh = (
        due_deliveries().filter(account.carries(), was_queued=False).select_for_update(skip_locked=True, no_key=True)
    )
    answer = Case(When(status=Status.WAITING, then=Value(QUEUED)), default="answer")
    Delivery.unscoped.filter(pk__in=fresh.values("pk")).update(was_queued=True, answer=answer)


def waiting_since(due: QuerySet[Delivery]) -> datetime | None:
    """Since when any of them has waited for a worker. One that waits for its turn does only once nobody looks."""
    oldest = due.aggregate(
        queued=Min("next_attempt_at", filter=Q(was_queued=True)),
        other=Min("next_attempt_at", filter=Q(was_queued=False)),
    )
    if oldest["queued"] and (checked_at := AccountTurn.objects.aggregate(at=Max("checked_at"))["at"]):
        oldest["queued"] = max(oldest["queued"], checked_at)
    return min(filter(None, oldest.values()), default=None)


def _why_dropped(now: datetime) -> Case:
    """Why a due delivery should not go after all, or blank."""
    # A test's first call still rings, since it tests that number. So does one that a person asks for again.
    rehearsed = Q(notice__rehearsal__isnull=False)
    first_call = Q(status=Status.WAITING, attempt_count=0) & (Q(notice__kind=Kind.CURTAILMENT) | rehearsed)
    call = Q(channel=Channel.CALL) & (first_call | Q(status=Status.RETRYING))
    site = Contact.unscoped.filter(facility=OuterRef(OuterRef("contact__facility")))
    answers = Delivery.unscoped.filter(notice=OuterRef("notice"), contact__in=site, acknowledged_at__isnull=False)
    to_desk = call & Q(contact__facility=None)
    expired = Q(was_queued=True, notice__expires_at__lte=now, next_attempt_at__lt=F("notice__expires_at"))
    return Case(
        When(rehearsed, notice__expires_at__lte=now, then=Value(REHEARSAL_OVER)),
        When(notice__replaced_at__isnull=False, then=Value("A later notice replaced it.")),
        When(to_desk, notice__acknowledged_at__isnull=False, then=Value(f"{_NOT_CALLED} the notice is acknowledged.")),
        When(to_desk, notice__opted_out_at__isnull=False, then=Value(f"{_NOT_CALLED} the notice is opted out of.")),
        When(call & Exists(answers), then=Value(f"{_NOT_CALLED} the site has answered.")),
        When(expired, then=Value(EXPIRED)),
        default=Value(""),
    )


def drop(ids: Collection[int], reason: str) -> None:
    """One that expired has failed, since its contact was owed it."""
    if reason == REHEARSAL_OVER:
        stop_rehearsed(Delivery.unscoped.filter(pk__in=ids))
        return
    status = Status.FAILED if reason == EXPIRED else Status.WITHDRAWN
    Delivery.unscoped.filter(pk__in=ids).update(status=status, answer=reason, next_attempt_at=None)


def stop_rehearsed(deliveries: QuerySet[Delivery]) -> None:
    """Send no more of those. One that has met trouble keeps its cause, for the rehearsal's report."""
    unsent = deliveries.filter(next_attempt_at__isnull=False)
    unsent.filter(status=Status.WAITING).update(status=Status.WITHDRAWN, answer=REHEARSAL_OVER, next_attempt_at=None)
    unsent.filter(status=Status.NOT_SET_UP).update(next_attempt_at=None)
    unsent.update(status=Status.FAILED, next_attempt_at=None)


@prepared
def _reasons(ids: list[int], now: datetime) -> QuerySet[Any, Any]:
    return Delivery.unscoped.filter(any_of("pk", ids)).values_list("pk", _why_dropped(now))


def drop_if_stale(ids: Collection[int], now: datetime) -> list[int]:
    """Drop those of some locked deliveries that should not go after all, and give their ids."""
    reasons = {pk: reason for pk, reason in _reasons(list(ids), now) if reason}
    for reason in set(reasons.values()):
        drop([pk for pk in reasons if reasons[pk] == reason], reason)
    return list(reasons)


@transaction.atomic(savepoint=False)
def drop_stale() -> None:
    """Clear the queues of all that should not go, so that none of it stands before a cancellation."""
    now, queued = wall_now(), due_deliveries().filter(was_queued=True).exclude(status=Status.SENDING)
    stale = queued.alias(reason=_why_dropped(now)).exclude(reason="")
    drop_if_stale(stale.select_for_update(skip_locked=True, of=["self"], no_key=True).values_list("pk", flat=True), now)
