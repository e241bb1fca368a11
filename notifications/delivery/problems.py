"""Unanswered notices, failed deliveries and unreachable contacts, as far as the actor may see them."""

from django.db.models import Exists, OuterRef, Q, QuerySet

from drp.common.hours import DAY
from notifications.channels import transport
from notifications.models import Channel, Contact, Delivery, Notice, NoticeSetup
from notifications.models.notices import UNANSWERED
from notifications.notices.kinds import Kind
from registration.actors import Actor
from registration.models import Participant, Program
from registration.roles import Role

TROUBLED = (Delivery.Status.FAILED, Delivery.Status.RETRYING, Delivery.Status.NOT_SET_UP)
MAIL_CHANNELS = (Channel.EMAIL, Channel.PAGER, Channel.FAX)
_UNSETTLED = (Delivery.Status.WAITING, Delivery.Status.SENDING, Delivery.Status.RETRYING)


def current_curtailments(actor: Actor) -> QuerySet[Notice]:
    """Curtailment notices that have gone out, for reductions that are not over."""
    now = actor.program.now()
    notices = Notice.visible_to(actor).filter(
        kind=Kind.CURTAILMENT, due_at__lte=now, expires_at__gt=now, replaced_at=None
    )
    return notices.select_related("recipient").defer("facts").order_by("due_at", "recipient__name")


def unanswered_notices(actor: Actor) -> QuerySet[Notice]:
    """The operator's own copies are left out. The page is `notice-board`."""
    return current_curtailments(actor).filter(UNANSWERED).exclude(recipient__role=Role.OPERATOR)


def failed_deliveries(actor: Actor) -> QuerySet[Delivery]:
    """Those of the last week that have not got through. The page is `deliveries`, with `show=failed`."""
    recent = Q(due_at__gt=actor.program.now() - 7 * DAY, status__in=TROUBLED)
    return Delivery.visible_to(actor).filter(recent).order_by("-due_at", "-pk")


def flagged_contacts(actor: Actor) -> QuerySet[Contact]:
    """The page is `contacts`."""
    return Contact.visible_to(actor).filter(removed_at=None, flagged_at__isnull=False).defer("secret")


def unreachable_participants(actor: Actor) -> QuerySet[Participant]:
    """Those with neither an email nor a contact for curtailments. The page is `contacts`."""
    takers = Contact.unscoped.filter(facility=None, removed_at=None, kinds__contains=[Kind.CURTAILMENT])
    parties = Participant.visible_to(actor).filter(~Exists(takers.filter(participant=OuterRef("pk"))), email="")
    return parties.exclude(role=Role.SPONSOR).order_by("name")


def channels_not_set_up(program: Program) -> dict[str, str]:
    """What is missing for email and for each channel that a contact uses. The page is `channels`."""
    if program.is_sandbox:
        return {}
    used = {Channel.EMAIL, *Contact.of(program).filter(removed_at=None).values_list("channel", flat=True).distinct()}
    setup = NoticeSetup.current(program)
    missing = {channel.value: transport(channel).missing(setup) for channel in Channel if channel in used}
    return {channel: reason for channel, reason in missing.items() if reason}


def own_faults(program: Program) -> dict[str, Delivery]:
    """For each channel that our own account or mailbox stops, the latest message to show it. The page is `channels`.

    A fault stands while a message waits on it, and after that for a week or until a later one gets through.
    """
    faulted = Delivery.of(program).filter(fault_at__gt=program.now() - 7 * DAY)
    faulted = faulted.annotate(is_waiting=Q(status__in=_UNSETTLED)).order_by("channel", "-is_waiting", "-fault_at")
    return {each.channel: each for each in faulted.distinct("channel") if each.is_waiting or not _is_mended(each)}


def _is_mended(faulted: Delivery) -> bool:
    later = Delivery.unscoped.filter(program=faulted.program_id, sent_at__gt=faulted.fault_at, fault_at=None)
    if faulted.channel in MAIL_CHANNELS:
        return later.filter(channel__in=MAIL_CHANNELS).exists()
    if faulted.channel == Channel.TEXT:
        later = later.filter(status=Delivery.Status.DELIVERED)
    return later.filter(channel=faulted.channel).exists()
