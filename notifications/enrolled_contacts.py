"""The contacts that come with an enrolment, and become its customer's when it is cleared."""

from collections.abc import Mapping, Sequence

from drp.common.refusals import Refusal
from notifications.channels.addresses import checked_address
from notifications.models import Channel, Contact
from notifications.notices.kinds import MARKET_KINDS, Topic
from registration import audit
from registration.actors import Actor
from registration.models import EnrolmentRequest


def checked_contacts(contacts: Mapping[str, str]) -> dict[str, str]:
    """By channel, each address as it is stored."""
    checked = {}
    for channel, address in contacts.items():
        try:
            checked[channel] = checked_address(channel, address)
        except Refusal as refusal:
            raise Refusal(refusal.code, f"contact_{channel}: {refusal.message}") from None
    return checked


def add_contacts(actor: Actor, cleared: Sequence[EnrolmentRequest]) -> None:
    """Those that their customers do not have yet, in three queries. The caller holds the program's lock."""
    periods = [(request.enrolment, request.contacts) for request in cleared if request.enrolment]
    present = Contact.of(actor.program).filter(facility__in=[each.facility_id for each, _ in periods], removed_at=None)
    known = set(present.values_list("customer", "facility", "channel", "address"))
    added = Contact.unscoped.bulk_create(
        Contact(
            program=actor.program,
            participant_id=period.aggregator_id,
            facility=period.facility,
            customer_id=period.customer_party_id,
            name=period.customer,
            channel=channel,
            address=address,
            kinds=list(MARKET_KINDS),
            topics=[Topic.CUSTOMER_STATEMENT] if channel == Channel.EMAIL else [],
        )
        for period, contacts in periods
        for channel, address in contacts.items()
        if (period.customer_party_id, period.facility_id, channel, address) not in known
    )
    logged = ("name", "channel", "address", "kinds", "rank")
    changes = [
        (each, None, {name: getattr(each, name) for name in logged} | {"site": str(each.facility), "user": None})
        for each in added
    ]
    audit.record_each(actor, "add-contact", changes, each_concerns=[each.participant_id for each in added])
