"""A customer's own contacts. Each is a site contact of its aggregator, marked as the customer's."""

from collections.abc import Collection

from django.db.models import QuerySet

from drp.common.refusals import Refusal
from notifications.contacts.changes import add_contact, require_contact_manager
from notifications.models import Channel, Contact
from notifications.notices.kinds import MARKET_KINDS, Topic
from registration.actors import Actor
from registration.locking import all_or_nothing, locked
from registration.models import Customer, Facility
from registration.parties.customers import periods_of

CUSTOMER_CHANNELS = (Channel.TEXT, Channel.EMAIL, Channel.CALL)
MOST_AT_A_SITE = 10


def customer_contacts(customer: Customer) -> QuerySet[Contact]:
    own = Contact.unscoped.filter(customer=customer, removed_at=None)
    return own.select_related("facility").defer("secret").order_by("facility__name", "pk")


def open_sites(actor: Actor, customer: Customer) -> QuerySet[Facility]:
    """Those that are the customer's today, or will be."""
    periods = periods_of(customer).exclude(last_date__lt=actor.program.today())
    return Facility.of(actor.program).filter(pk__in=periods.values("facility")).order_by("name")


def add_customer_contact(
    actor: Actor,
    customer: Customer,
    channel: str,
    name: str,
    address: str,
    facility_ids: Collection[int] = (),
    *,
    takes_statements: bool = False,
) -> list[Contact]:
    """One for each of some facilities, or of all that are open. It takes every notice that names its facility."""
    aggregator = customer.aggregator
    assert aggregator
    require_contact_manager(actor, aggregator, customer)
    if channel not in CUSTOMER_CHANNELS:
        raise Refusal("bad-field", f"channel must be one of {', '.join(CUSTOMER_CHANNELS)}.")
    with locked(actor.program), all_or_nothing():
        sites = [each for each in open_sites(actor, customer) if not facility_ids or each.pk in facility_ids]
        if not sites or len(sites) < len(set(facility_ids)):
            raise Refusal("bad-field", f"A contact is for a facility that {customer} has today, or will have.")
        added = []
        for site in sites:
            if customer_contacts(customer).filter(facility=site).count() >= MOST_AT_A_SITE:
                raise Refusal("too-many", f"{site} has {MOST_AT_A_SITE} contacts, which is the most. Remove one first.")
            fields = {"name": name, "address": address, "kinds": list(MARKET_KINDS), "facility": site.pk}
            fields["topics"] = [Topic.CUSTOMER_STATEMENT] if takes_statements else []
            added.append(add_contact(actor, aggregator, channel, fields, customer))
    return added
