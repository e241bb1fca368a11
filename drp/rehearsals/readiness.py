"""What became of a rehearsal at each participant, message, site and controller, as far as the actor may see it.

Each row is given its `state`, its `answered_at`, and the `delay` from the rehearsal's start to that.
"""

from dataclasses import dataclass
from datetime import timedelta
from statistics import median
from typing import Any

from django.db import models
from django.db.models import Case, Count, Exists, F, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce, Least
from django.utils import timezone

from drp.openadr.models import RehearsedClient
from notifications.models import Attempt, Delivery, Notice, NoticeOptOut, Rehearsal, RehearsedSite, SiteAcknowledgement
from registration.actors import Actor
from registration.models import Program

# A controller should poll every minute. One that was last heard from longer than this before the start has stopped.
QUIET_AFTER = timedelta(minutes=15)
GAVE_WAY = "A real event had some of the same time, so the test was taken from it."
Status = Delivery.Status
_THROUGH = (Status.SENT, Status.DELIVERED, Status.SIMULATED)
# It may have failed first, and then have been withdrawn, as when its contact is removed.
_UNTRIED = Q(status=Status.WITHDRAWN, attempt_count=0)
_MOVING = (Status.WAITING, Status.SENDING)


class Readiness(models.TextChoices):
    """The worst first."""

    NO_CONTACT = "no-contact", "No contact"
    FAILED = "failed"
    NOT_POLLING = "not-polling", "Not polling"
    NO_ANSWER = "no-answer", "No answer"
    LATE = "late", "Answered after the end"
    OPTED_OUT = "opted-out", "Opted out"
    NOT_TRIED = "not-tried", "Not tried"
    WAITING = "waiting"
    POLLING = "polling"
    ANSWERED = "answered"


FAULTS = (Readiness.NO_CONTACT, Readiness.FAILED, Readiness.NOT_POLLING)


def _judged(
    rows: QuerySet[Any], rehearsal: Rehearsal, *cases: tuple[Any, Readiness], otherwise: Readiness
) -> QuerySet[Any]:
    """The first case that holds is a row's state."""
    state = Case(*(When(test, then=Value(then.value)) for test, then in cases), default=Value(otherwise.value))
    return rows.annotate(state=state, delay=F("answered_at") - Value(rehearsal.start_at))


def _answered(rehearsal: Rehearsal) -> tuple[tuple[Q, Readiness], ...]:
    in_time = Q(answered_at__lte=rehearsal.end_at)
    return (in_time, Readiness.ANSWERED), (Q(answered_at__isnull=False), Readiness.LATE)


def _reached(messages: QuerySet[Any], clients: QuerySet[Any]) -> tuple[tuple[Any, Readiness], ...]:
    """Of one that has not answered, by its own messages and controllers."""
    return (
        (Exists(messages.filter(status__in=_THROUGH)), Readiness.NO_ANSWER),
        (Exists(clients.exclude(fetched_at=None)), Readiness.NO_ANSWER),
        (Exists(messages.filter(status__in=_MOVING)), Readiness.WAITING),
        (Exists(messages.exclude(_UNTRIED)), Readiness.FAILED),
        (Exists(clients.filter(takes_part=True)), Readiness.FAILED),
        (Exists(messages) | Exists(clients), Readiness.NOT_TRIED),
    )


def _unrouted(rehearsal: Rehearsal) -> Readiness:
    return Readiness.WAITING if rehearsal.is_open else Readiness.NOT_TRIED


def participants(actor: Actor, rehearsal: Rehearsal) -> QuerySet[Any]:
    """Their notices. As in an event, a site's answer is not its aggregator's."""
    rows = Notice.visible_to(actor).filter(rehearsal=rehearsal).select_related("recipient").defer("facts")
    desks = Delivery.unscoped.filter(notice=OuterRef("pk"), contact__facility=None)
    fleet = RehearsedClient.unscoped.filter(
        rehearsal=rehearsal, client__aggregator=OuterRef("recipient"), client__facility=None
    )
    return _judged(
        rows.annotate(answered_at=Least("acknowledged_at", "opted_out_at")),
        rehearsal,
        (Q(is_opted_out=True), Readiness.OPTED_OUT),
        *_answered(rehearsal),
        (Q(rank=0), _unrouted(rehearsal)),
        *_reached(desks, fleet),
        otherwise=Readiness.NO_CONTACT,
    )


def messages(actor: Actor, rehearsal: Rehearsal) -> QuerySet[Any]:
    rows = Delivery.visible_to(actor).filter(notice__rehearsal=rehearsal)
    rows = rows.select_related("notice__recipient", "contact__facility").defer("notice__facts", "contact__secret")
    attempts = Attempt.unscoped.filter(delivery=OuterRef("pk")).order_by("-pk")
    return _judged(
        rows.annotate(answered_at=F("acknowledged_at"), last_answer=Subquery(attempts.values("answer")[:1])),
        rehearsal,
        *_answered(rehearsal),
        (Q(status__in=_THROUGH), Readiness.NO_ANSWER),
        (Q(status__in=_MOVING), Readiness.WAITING),
        (_UNTRIED, Readiness.NOT_TRIED),
        otherwise=Readiness.FAILED,
    )


@dataclass(frozen=True)
class Whereto:
    """A message's contact, its address and its carrier's answer, which may repeat the address."""

    contact: str = ""
    address: str = ""
    cause: str = ""


def whereto(actor: Actor, delivery: Any) -> Whereto:
    """Of a row of `messages`. Blank for the ISO, unless the message is its own."""
    if not (actor.sees_all or delivery.notice.recipient_id == actor.party.pk):
        return Whereto()
    is_through = delivery.status in _THROUGH
    name = delivery.contact.name if delivery.contact else "The participant's own email"
    cause = (delivery.status == Status.WITHDRAWN and delivery.last_answer) or delivery.answer
    return Whereto(name, delivery.shown_address, "" if is_through else cause)


def sites(actor: Actor, rehearsal: Rehearsal) -> QuerySet[Any]:
    return judged_sites(RehearsedSite.visible_to(actor), rehearsal)


def judged_sites(among: QuerySet[RehearsedSite], rehearsal: Rehearsal) -> QuerySet[Any]:
    """A site answers by its own contact, its customer's page or its own controller."""
    rows = among.filter(rehearsal=rehearsal).select_related("enrolment__facility", "enrolment__aggregator")
    facility = OuterRef("enrolment__facility")
    own = Delivery.unscoped.filter(notice__rehearsal=rehearsal, contact__facility=facility)
    clients = RehearsedClient.unscoped.filter(rehearsal=rehearsal, client__facility=facility)
    on_page = SiteAcknowledgement.unscoped.filter(notice__rehearsal=rehearsal, facility=facility)
    answers = ((own, "acknowledged_at"), (clients, "answered_at"), (on_page, "given_at"))
    first = Least(*(Subquery(each.order_by(at).values(at)[:1]) for each, at in answers))
    unrouted = Notice.unscoped.filter(rehearsal=rehearsal, recipient=OuterRef("enrolment__aggregator"), rank=0)
    return _judged(
        rows.annotate(answered_at=first),
        rehearsal,
        (Exists(NoticeOptOut.unscoped.filter(notice__rehearsal=rehearsal, facility=facility)), Readiness.OPTED_OUT),
        *((Exists(each.filter(**{f"{at}__lte": rehearsal.end_at})), Readiness.ANSWERED) for each, at in answers),
        *((Exists(each.filter(**{f"{at}__gt": rehearsal.end_at})), Readiness.LATE) for each, at in answers),
        (Exists(unrouted), _unrouted(rehearsal)),
        *_reached(own, clients),
        otherwise=Readiness.NO_CONTACT,
    )


def last_request(program: Program, field: str) -> Any:
    """A client's, by the program's clock. It is stored by the machine's, which a sandbox's is not."""
    return F(field) + timedelta(seconds=round((program.now() - timezone.now()).total_seconds()))


def controllers(actor: Actor, rehearsal: Rehearsal) -> QuerySet[Any]:
    """One that has not opted in is given nothing, and is judged by its last request."""
    rows = RehearsedClient.visible_to(actor).filter(rehearsal=rehearsal)
    is_final = rehearsal.status == Rehearsal.Status.ENDED
    heard_at = F("polled_at") if is_final else Coalesce("polled_at", last_request(actor.program, "client__used_at"))
    return _judged(
        rows.select_related("client__aggregator", "client__facility").annotate(heard_at=heard_at),
        rehearsal,
        (Q(is_out=True), Readiness.OPTED_OUT),
        *_answered(rehearsal),
        (Q(fault=GAVE_WAY), Readiness.NOT_TRIED),
        (~Q(fault=""), Readiness.FAILED),
        (Q(fetched_at__isnull=False), Readiness.NO_ANSWER),
        (Q(takes_part=True), Readiness.WAITING if rehearsal.is_open else Readiness.FAILED),
        (Q(heard_at__gte=rehearsal.start_at - QUIET_AFTER), Readiness.POLLING),
        otherwise=Readiness.NOT_POLLING,
    )


def controller_cause(row: Any) -> str:
    if not row.takes_part:
        return "It has not opted in, so it was given no event."
    return row.fault or ("" if row.fetched_at or row.answered_at else "It has not fetched the event.")


def seconds_of(delay: timedelta | None) -> int | None:
    return None if delay is None else round(delay.total_seconds())


def count_states(rows: QuerySet[Any]) -> dict[str, int]:
    counts = dict(rows.order_by().values_list("state").annotate(Count("pk")))
    return {state: counts[state] for state in Readiness.values if state in counts}


@dataclass(frozen=True)
class Summary:
    """Each part's rows by state, and the seconds that the participants took which answered before the end."""

    participants: dict[str, int]
    messages: dict[str, int]
    sites: dict[str, int]
    controllers: dict[str, int]
    median_seconds: int | None
    slowest_seconds: int | None


def summary_of(actor: Actor, rehearsal: Rehearsal) -> Summary:
    in_time = participants(actor, rehearsal).filter(answered_at__lte=rehearsal.end_at)
    delays = list(in_time.values_list("delay", flat=True))
    return Summary(
        participants=count_states(participants(actor, rehearsal)),
        messages=count_states(messages(actor, rehearsal)),
        sites=count_states(sites(actor, rehearsal)),
        controllers=count_states(controllers(actor, rehearsal)),
        median_seconds=seconds_of(median(delays)) if delays else None,
        slowest_seconds=seconds_of(max(delays, default=None)),
    )
