"""The purchase order number that a participant's invoices carry."""

from drp.common.refusals import Refusal
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Participant
from registration.roles import Role
from settlement.billing.payables.payees import PAYEE_ROLES
from settlement.models import PurchaseOrder

MOST_CHARACTERS = 40
# The number is the payer's. These pay their own invoices, and the operator acts for the sponsor, who pays the rest.
SETTERS = (Role.OPERATOR, Role.IOU, Role.ESP)


def purchase_order_of(participant: Participant) -> str:
    return PurchaseOrder.unscoped.filter(participant=participant).values_list("number", flat=True).first() or ""


def require_payee(participant: Participant) -> None:
    if participant.role not in PAYEE_ROLES:
        raise Refusal("bad-field", "Only an aggregator, an IOU or an ESP has a purchase order number.")


def set_purchase_order(actor: Actor, participant: Participant, number: str) -> None:
    """For the invoices to come. A blank takes it away."""
    actor.require_money(*SETTERS, to="set a purchase order number")
    if participant.program_id != actor.program.pk or (actor.role != Role.OPERATOR and participant != actor.party):
        raise Refusal("not-permitted", "You may set the purchase order number of your own invoices only.")
    require_payee(participant)
    if len(number := number.strip()) > MOST_CHARACTERS or not number.isprintable():
        raise Refusal("bad-field", f"A purchase order number is one line of at most {MOST_CHARACTERS} characters.")
    with locked(actor.program):
        before, after = ({"purchase_order": each} for each in (purchase_order_of(participant), number))
        PurchaseOrder.unscoped.update_or_create({"number": number}, program=actor.program, participant=participant)
        audit.record(actor, "set-purchase-order", participant, before=before, after=after, concerns=participant)
