"""Removes a user's contacts when the user leaves a participant."""

from django.db.models import Q

from notifications.contacts.changes import remove_contacts
from notifications.contacts.reachability import describe_change, own_contacts, reach_of
from notifications.models import Channel, Contact
from registration.accounts.departures import Departure, DepartureHandler
from registration.actors import Actor

MOST_NAMED = 20


def _contacts_of(departure: Departure) -> list[Contact]:
    """Those marked as the user's, and those of nobody's that have the user's address."""
    membership = departure.membership
    theirs = Q(member=membership) | Q(member=None, channel=Channel.EMAIL, address__iexact=departure.address)
    party = Q(participant=membership.participant, customer=None) | Q(customer=membership.participant_id)
    contacts = Contact.unscoped.filter(theirs, party, removed_at=None)
    return list(contacts.select_related("facility", "member__user").order_by("pk"))


def _named(contacts: list[Contact]) -> str:
    more = f" and {len(contacts) - MOST_NAMED:,} more" if len(contacts) > MOST_NAMED else ""
    return ", ".join(contact.label for contact in contacts[:MOST_NAMED]) + more


def _describe(departure: Departure) -> list[str]:
    party, going = departure.membership.participant, _contacts_of(departure)
    own = own_contacts(party)
    staying = [contact for contact in own if contact not in going]
    effects = []
    if going:
        effects.append(f"These contacts are removed, and can no longer acknowledge: {_named(going)}.")
    effects += describe_change(party, reach_of(own, departure.old_email), reach_of(staying, departure.new_email))
    if unmarked := [contact for contact in staying if not contact.member_id and contact.channel != Channel.WEBHOOK]:
        effects.append(f"These contacts stay. Remove any that reaches this user: {_named(unmarked)}.")
    return effects


def _carry_out(actor: Actor, departure: Departure) -> None:
    remove_contacts(actor, departure.membership.participant, _contacts_of(departure), departure.old_email)


HANDLER = DepartureHandler(_describe, _carry_out)
