"""A customer's part in its aggregator's notices."""

from collections.abc import Collection, Sequence

from django.db.models import Exists, OuterRef, QuerySet

from notifications.models import Contact, Notice, RehearsedSite
from registration.actors import Actor
from registration.models import Enrolment


def _held(notice: Notice) -> QuerySet[Enrolment]:
    if notice.rehearsal_id:
        # Out of season, no enrolment is in force.
        rehearsed = RehearsedSite.unscoped.filter(rehearsal=notice.rehearsal_id, enrolment=OuterRef("pk"))
        return Enrolment.unscoped.filter(Exists(rehearsed), aggregator=notice.recipient_id)
    day = notice.facts.get("day") or notice.program.today()
    return Enrolment.in_force(notice.program, day).filter(aggregator=notice.recipient_id)


def speaks_for(actor: Actor, notice: Notice, facility_ids: Collection[int] | None) -> bool:
    """Whether the actor is the customer of all those facilities, on the notice's day."""
    own = _held(notice).filter(customer_party=actor.party.pk, facility__in=facility_ids or ())
    return bool(facility_ids) and own.count() == len(set(facility_ids or ()))


def without_former_customers(notice: Notice, contacts: Sequence[Contact]) -> Sequence[Contact]:
    """A customer's contact hears of its facility only for the days on which the facility is that customer's."""
    if not any(contact.customer_id for contact in contacts):
        return contacts
    theirs = _held(notice).filter(facility=OuterRef("facility"), customer_party=OuterRef("customer"))
    marked = Contact.unscoped.filter(participant=notice.recipient_id, customer__isnull=False, removed_at=None)
    former = set(marked.filter(~Exists(theirs)).values_list("pk", flat=True))
    return [contact for contact in contacts if contact.pk not in former]
