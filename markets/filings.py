"""Recording an order as a filing: a fact about a facility, such as a permit."""

from datetime import date

from markets.models import Filing, Order
from notifications.notices.content import Content
from notifications.notices.issuing import issue_notices
from notifications.notices.kinds import Kind
from registration import audit
from registration.actors import Actor
from registration.models import Enrolment, Participant


def file_order(actor: Actor, order: Order, enrolment: Enrolment, day: date) -> Filing:
    """The order's action becomes the filing's kind, and its fields the details."""
    filing = Filing.unscoped.create(
        program=actor.program,
        enrolment=enrolment,
        facility_id=enrolment.facility_id,
        day=day,
        kind=order.action,
        filed_at=order.given_at,
        role=actor.role,
        summary=order.summary,
        details=order.fields,
    )
    audit.record(actor, "file", filing, after={"kind": filing.kind}, concerns=enrolment.aggregator)
    return filing


def alert_of(filing: Filing, *roles: str, aggregator: bool = False) -> None:
    """Send a filing's summary to every party in some roles, which must be free to see any facility."""
    parties = [*Participant.of(filing.program).filter(role__in=roles), *[filing.enrolment.aggregator] * aggregator]
    contents = dict.fromkeys(parties, Content(remark=filing.summary))
    issue_notices(filing.program, Kind.ALERT, f"filing {filing.pk}", filing.filed_at, contents)
