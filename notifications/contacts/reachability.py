"""Which kinds of notice reach a participant, and what is done when it loses a way of being reached."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from notifications.delivery.routing import falls_back, readdress
from notifications.models import Contact, Delivery, Notice
from notifications.models.notices import UNANSWERED
from notifications.notices.content import Content
from notifications.notices.issuing import issue_notices
from notifications.notices.kinds import CHOSEN_KINDS, Kind
from registration.access import page_url
from registration.models import Participant
from registration.roles import Role

# For each kind that reaches a participant: its own email, or blank where a contact takes the kind.
Reach = dict[Kind, str]
_DEAD = (Delivery.Status.FAILED, Delivery.Status.WITHDRAWN)


def own_contacts(participant: Participant) -> list[Contact]:
    contacts = Contact.unscoped.filter(participant=participant, facility=None, removed_at=None)
    return list(contacts.defer("secret").order_by("pk"))


def reach_of(own: Sequence[Contact], email: str) -> Reach:
    taken = {kind for contact in own for kind in contact.kinds}
    reached = [kind for kind in CHOSEN_KINDS if kind in taken or (email and falls_back(kind, bool(taken)))]
    return {kind: "" if kind in taken else email for kind in reached}


def _listed(kinds: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(kinds[:-1]), kinds[-1]]))


def _describe_loss(participant: Participant, lost: Sequence[Kind]) -> str:
    return f"{participant} has no contact left for {_listed(lost)} notices. They can be read only on the Notices page."


def describe_change(participant: Participant, before: Reach, after: Reach) -> list[str]:
    if participant.role == Role.SPONSOR:
        return []
    effects = []
    if moved := [kind for kind, email in after.items() if email and email != before.get(kind)]:
        effects.append(f"{_listed(moved).capitalize()} notices go to the email of {participant}, {after[moved[0]]}.")
    if lost := [kind for kind in before if kind not in after]:
        told = " The operator is told." if Kind.CURTAILMENT in lost else ""
        effects.append(_describe_loss(participant, lost) + told)
    return effects


def alert_of_loss(participant: Participant, before: Reach, now: datetime) -> None:
    """Tell the participant of the kinds that have stopped reaching it, and the operator if curtailments have."""
    program, after = participant.program, reach_of(own_contacts(participant), participant.email)
    lost = [kind for kind in before if kind not in after]
    if lost and participant.role != Role.SPONSOR:
        operators = Participant.of(program).filter(role=Role.OPERATOR) if Kind.CURTAILMENT in lost else []
        content = Content(remark=_describe_loss(participant, lost), page=page_url(program, "contacts"))
        program.refresh_from_db(fields=["sequence"])
        key = f"unreached {participant.pk} {program.sequence}"
        issue_notices(program, Kind.ALERT, key, now, dict.fromkeys([participant, *operators], content))


def pass_on(participant: Participant, now: datetime) -> None:
    """Reroute to the remaining contacts each notice that was only for a removed contact or a former address."""
    current = Notice.unscoped.filter(UNANSWERED, recipient=participant, expires_at__gt=now, replaced_at=None)
    # Routing takes no program lock. Holding the notices keeps it from giving one to a contact that is being removed.
    held = list(
        current.exclude(kind=Kind.TEST, rehearsal=None).select_for_update(no_key=True).values_list("pk", flat=True)
    )
    own = Delivery.unscoped.filter(notice__in=held, contact__facility=None)
    by_notice: dict[Notice, list[Delivery]] = defaultdict(list)
    for delivery in own.select_related("contact", "notice__recipient").defer("notice__facts", "contact__secret"):
        by_notice[delivery.notice].append(delivery)
    stranded = [notice for notice, deliveries in by_notice.items() if _is_stranded(notice, deliveries)]
    for notice in stranded:
        for delivery in by_notice[notice]:
            # A notice has one delivery to the participant's own email, so routing would make no other.
            if not delivery.contact and participant.email:
                _send_afresh(delivery, now)
    Notice.unscoped.filter(pk__in=[notice.pk for notice in stranded]).update(rank=0, next_step_at=now)


def _is_stranded(notice: Notice, deliveries: Sequence[Delivery]) -> bool:
    revoked = [delivery for delivery in deliveries if delivery.is_revoked]
    if not revoked or any(not delivery.is_revoked and delivery.status not in _DEAD for delivery in deliveries):
        return False
    return notice.wants_answer or not any(delivery.sent_at for delivery in revoked)


def _send_afresh(delivery: Delivery, now: datetime) -> None:
    readdress(delivery)
    live = Delivery.unscoped.filter(pk=delivery.pk).exclude(status=Delivery.Status.SIMULATED)
    live.update(status=Delivery.Status.WAITING, next_attempt_at=now, sent_at=None, answer="", may_have_arrived=False)
