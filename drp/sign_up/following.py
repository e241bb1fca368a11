"""Following accepted applications to their end, and telling their applicants."""

import secrets
from contextlib import suppress
from datetime import timedelta

from django.db.models import Q, QuerySet
from django.utils import timezone

from drp.common.credentials import digest_of
from drp.common.refusals import Refusal
from drp.sign_up.applying import VIA
from drp.sign_up.links import Link
from drp.sign_up.models import REVIEWERS, Application, SignUpPage
from drp.workflows.enrolment.checks import send_test
from notifications.notices.content import Content
from notifications.notices.issuing import issue_notices
from notifications.notices.kinds import Kind
from registration import audit
from registration.access import page_url
from registration.accounts.mail import send
from registration.actors import Actor
from registration.locking import locked
from registration.models import AuditEntry, Customer, EnrolmentRequest, Invitation, Participant, Program
from registration.roles import Level

Status, RequestStatus = Application.Status, EnrolmentRequest.Status
MOST_AT_ONCE = 200
# The wait doubles from a minute, so these span about three days.
MOST_MAIL_ATTEMPTS = 13
CLEARED = Q(status=Status.ACCEPTED, request__status=RequestStatus.CLEARED)
# Nobody can correct the returned request of a customer that is its own aggregator.
DROPPED = Q(status=Status.ACCEPTED) & (
    Q(request=None) | Q(request__status=RequestStatus.RETURNED, request__aggregator__is_direct=True)
)
UNTESTED = Q(request__status=RequestStatus.REVIEWED, request__test_key="", request__aggregator__is_direct=True)


def owed_mail(applications: QuerySet[Application]) -> QuerySet[Application]:
    due = applications.filter(is_owed_mail=True, mail_attempts__lt=MOST_MAIL_ATTEMPTS)
    return due.exclude(next_mail_at__gt=timezone.now())


def follow_applications(program: Program) -> None:
    note_outcomes(program)
    _send_tests(program)
    for application in owed_mail(Application.of(program)).order_by("pk")[:MOST_AT_ONCE]:
        _tell(program, application)


def note_outcomes(program: Program) -> None:
    for status, ended in ((Status.ENROLLED, CLEARED), (Status.REJECTED, DROPPED)):
        if (found := Application.of(program).filter(ended)).exists():
            with locked(program):
                rows = list(found)
                Application.of(program).filter(pk__in=[row.pk for row in rows]).update(status=status, is_owed_mail=True)
                changes = [(row, {"status": row.status}, {"status": status}) for row in rows]
                audit.record_each(Actor.system(program), "finish-application", changes)


def _send_tests(program: Program) -> None:
    """An applicant has no aggregator to send its test. One that is timed is the operator's to send."""
    test = program.rulebook.workflow.notice_test
    untested = Application.of(program).filter(UNTESTED).values("request")[:MOST_AT_ONCE]
    for request in EnrolmentRequest.of(program).filter(pk__in=untested) if test and not test.within_minutes else ():
        # The operator may have just sent it.
        with suppress(Refusal):
            send_test(Actor.system(program), [request])


def _tell(program: Program, application: Application) -> None:
    """It is marked only once a server has taken it, so a crash may send it twice but never loses it."""
    link = Link(program.pk, application.email, application.link_key)
    context = {"program": program, "page": SignUpPage.current(program), "url": link.url()}
    subject, template = f"Your application to {program.name}", f"sign_up/mail/{application.status}.txt"
    is_sent = program.is_sandbox or send(application.email, subject, template, context)
    later = timezone.now() + timedelta(minutes=2**application.mail_attempts)
    changed = {"is_owed_mail": not is_sent, "mail_attempts": application.mail_attempts + 1, "next_mail_at": later}
    Application.of(program).filter(pk=application.pk).update(**changed)


def remind_reviewers(program: Program) -> None:
    """At most one reminder a day for each, however many apply."""
    for party in Participant.of(program).filter(role__in=REVIEWERS):
        if count := Application.visible_to(Actor(program, party, "clock")).filter(status=Status.WAITING).count():
            remark = f"Applications that wait for review: {count:,}."
            content = Content(remark=remark, page=page_url(program, "applications"))
            with locked(program) as now:
                issue_notices(program, Kind.REMINDER, f"applications {program.today()}", now, {party: content})


def customer_of(application: Application) -> Customer | None:
    request = application.request
    return request.enrolment.customer_party if request and request.enrolment else None


def invite_applicant(application: Application) -> str:
    """The token of an invitation for an enrolled applicant whose customer has no user yet."""
    program, token = application.program, secrets.token_urlsafe(32)
    with locked(program):
        customer = customer_of(application)
        if customer is None or has_had_a_user(customer):
            raise Refusal("wrong-status", "There is no sign-in to set up. If you have one, sign in.")
        customer.invitations.filter(inviter=None).delete()
        invitation = Invitation.unscoped.create(
            program=program,
            participant=customer,
            email=application.email,
            level=Level.ADMINISTRATOR,
            token_hash=digest_of(token),
            expires_at=timezone.now() + timedelta(hours=1),
            was_mailed=not program.is_sandbox,
        )
        after = {"email": invitation.email, "level": invitation.level}
        audit.record(Actor.system(program, VIA), "invite", invitation, after=after, concerns=customer.aggregator)
    return token


def has_had_a_user(customer: Customer) -> bool:
    """So that a user who was removed cannot come back by the link."""
    joined = AuditEntry.of(customer.program).filter(participant=customer, action="accept-invitation")
    return customer.memberships.exists() or joined.exists()
