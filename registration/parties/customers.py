"""Finding, making and correcting customers."""

from datetime import date

from django.db.models import QuerySet

from drp.common.refusals import Refusal
from drp.common.validation import Fields, Name, validated
from registration import audit
from registration.actors import Actor
from registration.effects import listed
from registration.locking import locked
from registration.models import Customer, Enrolment, Facility, Participant
from registration.roles import Role

KEEPERS = (Role.AGGREGATOR, Role.OPERATOR)
VIEWERS = (Role.CUSTOMER, *KEEPERS, Role.SPONSOR)


class _Named(Fields):
    name: Name


def customer_on(facility: Facility, day: date) -> Customer | None:
    """None on a day when the facility is not enrolled."""
    period = (
        Enrolment.in_force(facility.program, day).filter(facility=facility).select_related("customer_party").first()
    )
    return period.customer_party if period else None


def periods_of(customer: Participant) -> QuerySet[Enrolment]:
    """Those in which a facility is the customer's: past, present and to come."""
    return Enrolment.unscoped.filter(customer_party=customer.pk, status=Enrolment.Status.CLEARED)


def facility_names(customer: Participant) -> str:
    names = periods_of(customer).order_by("facility__name").values_list("facility__name", flat=True).distinct()
    return listed(list(names)) if names else ""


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


def rename_customer(actor: Actor, customer: Customer, name: str) -> None:
    """Its enrolments keep the name that they were made under, since issued statements show that."""
    require_keeper(actor, customer.aggregator_id, to="rename a customer")
    name = validated(_Named, {"name": name}, "bad-field").name
    with locked(actor.program):
        customer.refresh_from_db(fields=["name"])
        before, customer.name = {"name": customer.name}, name
        customer.save(update_fields=["name"])
        audit.record(
            actor, "rename-customer", customer, before=before, after={"name": name}, concerns=customer.aggregator
        )


def move_facility(actor: Actor, customer: Customer, facility_id: int, to: Customer) -> None:
    """Correct whose a facility is, for all the days on which it was this customer's."""
    actor.require(Role.AGGREGATOR, to="move a facility to another customer")
    if {customer.aggregator_id, to.aggregator_id} != {actor.party.pk}:
        raise Refusal("not-permitted", "A facility moves only between your own customers.")
    with locked(actor.program):
        periods = list(periods_of(customer).filter(facility=facility_id).select_related("facility"))
        if not periods or to == customer:
            raise Refusal("bad-field", f"Choose a facility of {customer}, and another customer for it.")
        periods_of(customer).filter(facility=facility_id).update(customer_party=to)
        customer.requests.filter(changes__facility=facility_id).update(customer_party=to)
        before, after = ({"facility": str(periods[0]), "customer": each.name, "id": each.pk} for each in (customer, to))
        audit.record(actor, "move-facility", customer, before=before, after=after)
