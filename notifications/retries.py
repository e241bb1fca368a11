"""Sending a delivery again, once a person has mended what stopped it."""

from drp.common.refusals import Refusal
from notifications.contacts.changes import require_contact_manager
from notifications.delivery.problems import TROUBLED
from notifications.delivery.routing import readdress
from notifications.models import Delivery
from notifications.notices.kinds import Topic
from registration import audit
from registration.accounts.disclosures import concerned
from registration.actors import Actor
from registration.locking import locked

MOST_ATTEMPTS = 1000


def retry_delivery(actor: Actor, delivery: Delivery) -> None:
    """It goes at once, to the address that its contact has now."""
    recipient = concerned(delivery.notice.recipient)
    require_contact_manager(actor, recipient)
    with locked(actor.program) as now:
        delivery = Delivery.unscoped.select_related("contact", "notice__recipient").get(pk=delivery.pk)
        if not delivery.current_address:
            raise Refusal("not-found", "Its contact has been removed.")
        if delivery.notice.replaced_at:
            raise Refusal("not-eligible", "A later notice has replaced it, so it is not sent again.")
        if delivery.notice.rehearsal and not delivery.notice.rehearsal.is_open:
            raise Refusal("not-eligible", "Its rehearsal has ended. Send the contact a test instead.")
        stuck = Delivery.unscoped.filter(pk=delivery.pk, status__in=TROUBLED, attempt_count__lt=MOST_ATTEMPTS)
        if not stuck.update(status=Delivery.Status.WAITING, next_attempt_at=now):
            raise Refusal("not-eligible", "Only a message that has not got through can be sent again.")
        readdress(delivery)
        # The operator reads the log, and must not learn of an aggregator's books.
        if delivery.notice.kind != Topic.CUSTOMER_STATEMENT:
            audit.record(actor, "retry-delivery", delivery.notice, after={"to": delivery.name}, concerns=recipient)
