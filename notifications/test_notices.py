"""Test notices: of one contact, or of an enrolment's whole way of being reached."""

from django.db.models import QuerySet

from drp.common.hours import HOUR
from drp.common.refusals import Refusal
from notifications.contacts import require_keeper
from notifications.content import Content, FacilityLine
from notifications.kinds import Kind
from notifications.models import Contact, Notice
from notifications.notices import issue_notices
from notifications.routing import route_due
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Enrolment, Participant
from registration.roles import Role

MOST_TESTS_AN_HOUR = 10


def send_contact_test(actor: Actor, contact: Contact) -> Notice:
    require_keeper(actor, contact.participant)
    return _send(actor, contact.participant, f"contact {contact.pk} ", Content(), contact)


def send_enrolment_test(actor: Actor, enrolment: Enrolment, remark: str = "") -> Notice:
    """To every contact of the aggregator and of the site. An acknowledgement from any of them counts."""
    actor.require(Role.OPERATOR, Role.AGGREGATOR, Role.ISO, to="send a test notice")
    if not Enrolment.visible_to(actor).filter(pk=enrolment.pk).exists():
        raise Refusal("not-permitted", "An aggregator may test only its own facilities.")
    line = FacilityLine(facility_id=enrolment.facility_id, name=enrolment.facility.name, zone=enrolment.zone, hours=[])
    return _send(actor, enrolment.aggregator, f"enrolment {enrolment.pk} ", Content(facilities=[line], remark=remark))


def enrolment_tests(enrolment: Enrolment) -> QuerySet[Notice]:
    """The latest first. One has been answered if it has an `acknowledged_at`."""
    tests = Notice.unscoped.filter(recipient=enrolment.aggregator_id, kind=Kind.TEST)
    return tests.filter(key__startswith=f"enrolment {enrolment.pk} ").order_by("-pk")


def _send(actor: Actor, to: Participant, prefix: str, content: Content, contact: Contact | None = None) -> Notice:
    program = actor.program
    with locked(program) as now:
        earlier = Notice.of(program).filter(recipient=to, kind=Kind.TEST, key__startswith=prefix)
        if not program.is_sandbox and earlier.filter(due_at__gt=now - HOUR).count() >= MOST_TESTS_AN_HOUR:
            raise Refusal("rate-limit", f"It has had {MOST_TESTS_AN_HOUR} tests in the last hour. Try again later.")
        key = f"{prefix}{earlier.count() + 1}"
        (notice,) = issue_notices(program, Kind.TEST, key, now, {to: content}, only_contact=contact)
        audit.record(actor, "send-test", notice, after={"to": contact.name if contact else to.name})
    route_due(program)
    return notice
