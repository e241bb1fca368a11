"""Sending a delivery again, once a person has mended what stopped it."""

from drp.common.refusals import Refusal
from notifications.attention import TROUBLED
from notifications.contacts import require_keeper
from notifications.models import Delivery
from notifications.routing import lane_of
from registration import audit
from registration.actors import Actor
from registration.locking import locked

MOST_ATTEMPTS = 1000


def retry_delivery(actor: Actor, delivery: Delivery) -> None:
    """It goes at once, to the address that its contact has now."""
    recipient, contact = delivery.notice.recipient, delivery.contact
    require_keeper(actor, recipient)
    address = contact.address if contact else recipient.email
    if not address or (contact and contact.removed_at):
        raise Refusal("not-found", "Its contact has been removed.")
    with locked(actor.program) as now:
        stuck = Delivery.unscoped.filter(pk=delivery.pk, status__in=TROUBLED, attempt_count__lt=MOST_ATTEMPTS)
        lane = lane_of(delivery.channel, address)
        if not stuck.update(status=Delivery.Status.WAITING, next_attempt_at=now, address=address, lane=lane):
            raise Refusal("not-eligible", "Only a message that has not got through can be sent again.")
        audit.record(actor, "retry-delivery", delivery.notice, after={"to": delivery.name}, concerns=recipient)
