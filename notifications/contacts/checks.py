"""Checking that a contact can be reached."""

from drp.common.hours import HOUR
from drp.common.refusals import Refusal
from notifications.contacts.changes import require_contact_manager
from notifications.delivery.routing import route_due
from notifications.models import Contact, Notice
from notifications.notices.content import Content
from notifications.notices.issuing import issue_notices
from notifications.notices.kinds import Kind
from registration import audit
from registration.actors import Actor
from registration.locking import locked

MOST_TESTS_AN_HOUR = 10


def send_contact_test(actor: Actor, contact: Contact) -> Notice:
    require_contact_manager(actor, contact.participant)
    program = actor.program
    with locked(program) as now:
        earlier = Notice.of(program).filter(only_contact=contact)
        if not program.is_sandbox and earlier.filter(due_at__gt=now - HOUR).count() >= MOST_TESTS_AN_HOUR:
            raise Refusal("rate-limit", f"It has had {MOST_TESTS_AN_HOUR} tests in the last hour. Try again later.")
        key = f"contact {contact.pk} {earlier.count() + 1}"
        (notice,) = issue_notices(program, Kind.TEST, key, now, {contact.participant: Content()}, only_contact=contact)
        audit.record(actor, "send-test", notice, after={"to": contact.name})
    route_due(program)
    return notice
