"""Tells a party when an enrolment starts to wait for it."""

from django.db.models import Max

from notifications.models import Notice
from notifications.notices.content import Content
from notifications.notices.issuing import issue_notices
from notifications.notices.kinds import Kind
from registration.access import page_url
from registration.actors import Actor
from registration.enrolling.drafts import Status
from registration.enrolling.reviews import waiting_for
from registration.locking import locked
from registration.models import AuditEntry, EnrolmentRequest, Participant, Program

_KEY = "enrolments waiting "
_HANDOFFS = ("submit-enrolment", "finish-review", "pass-tests", "return-enrolment")


def remind_parties(program: Program) -> None:
    """One reminder for all that has come to a party since its last."""
    if not EnrolmentRequest.of(program).filter(status__in=[*EnrolmentRequest.UNDER_WAY, Status.RETURNED]).exists():
        return
    handoffs = AuditEntry.of(program).filter(subject_type=EnrolmentRequest._meta.label_lower, action__in=_HANDOFFS)
    sent = Notice.of(program).filter(kind=Kind.REMINDER, key__startswith=_KEY)
    last_keys = dict(sent.values_list("recipient").annotate(Max("key")))
    # A customer that is its own aggregator cannot sign in before it is cleared.
    for party in Participant.of(program).filter(is_direct=False):
        waiting = waiting_for(Actor(program, party, "clock")).exclude(status=Status.DRAFT)
        latest = handoffs.filter(subject_id__in=waiting.values("pk")).aggregate(pk=Max("pk"))["pk"]
        if latest and (key := f"{_KEY}{latest:015}") > last_keys.get(party.pk, ""):
            remark = f"Enrolments that wait for your next step: {waiting.count()}."
            content = Content(remark=remark, page=page_url(program, "enrolments"))
            with locked(program) as now:
                issue_notices(program, Kind.REMINDER, key, now, {party: content})
