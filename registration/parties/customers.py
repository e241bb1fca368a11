"""Finding and making customers."""

from datetime import date

from drp.common.refusals import Refusal
from drp.common.validation import Fields, Name, validated
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Customer, Enrolment, Facility, Participant
from registration.roles import Role

KEEPERS = (Role.AGGREGATOR, Role.OPERATOR)


class _Named(Fields):
    name: Name


def customer_on(facility: Facility, day: date) -> Customer | None:
    """None on a day when the facility is not enrolled."""
    period = (
        Enrolment.in_force(facility.program, day).filter(facility=facility).select_related("customer_party").first()
    )
    return period.customer_party if period else None


def new_customer(aggregator: Participant, name: str) -> Customer:
    """Not yet stored, so that many can be stored at once."""
    return Customer(program_id=aggregator.program_id, role=Role.CUSTOMER, aggregator=aggregator, name=name)


def customer_named(aggregator: Participant, name: str, facility: Facility | None = None) -> Customer:
    """Whom an enrolment means by a name. The caller holds the program's lock, and logs the enrolment.

    It is the customer that the facility last had under that name, or else the aggregator's only one of that name, or
    else a new one. Among namesakes it makes another, since a wrong guess would show one of them the other's facility.
    """
    if facility:
        periods = facility.enrolments.filter(aggregator=aggregator).select_related("customer_party")
        for period in periods.order_by("-first_date", "-pk"):
            if name in (period.customer, period.customer_party.name):
                return period.customer_party
    namesakes = Customer.unscoped.filter(aggregator=aggregator, name=name)[:2]
    customer: Customer = namesakes[0] if len(namesakes) == 1 else new_customer(aggregator, name)
    if not customer.pk:
        customer.save()
    return customer


def require_keeper(actor: Actor, aggregator_id: int | None, *, to: str) -> None:
    """Refuse all but the operator and the customer's own aggregator."""
    actor.require(*KEEPERS, to=to)
    if actor.role == Role.AGGREGATOR and aggregator_id != actor.party.pk:
        raise Refusal("not-permitted", f"Only the customer's own aggregator may {to}.")


def add_customer(actor: Actor, aggregator: Participant, name: str) -> Customer:
    """A customer apart from any other of that name, with no facility yet."""
    require_keeper(actor, aggregator.pk, to="add a customer")
    if (aggregator.role, aggregator.program_id) != (Role.AGGREGATOR, actor.program.pk):
        raise Refusal("bad-field", f"{aggregator} is not an aggregator of this program.")
    customer = new_customer(aggregator, validated(_Named, {"name": name}, "bad-field").name)
    with locked(actor.program):
        customer.save()
        audit.record(actor, "add-customer", customer, after={"name": customer.name}, concerns=aggregator)
    return customer
