"""The stored values behind a settlement's entries, as each party may see them."""

from django.db.models import Q, QuerySet

from registration.actors import Actor
from registration.parties.participation import in_own_zones
from registration.roles import Role
from settlement.ledger import ZONE, rows_of
from settlement.models import Entry, Settlement, Subtotal, Working


def workings_seen(actor: Actor, settlement: Settlement | None) -> QuerySet[Working]:
    """An IOU has those of the zones that it pays for, on its own days, and only once they are issued."""
    rows = rows_of(settlement)
    if actor.role != Role.IOU:
        return Working.visible_to(actor).filter(rows)
    if not (settlement and settlement.issued_at):
        return Working.of(actor.program).none()
    paid = Subtotal.of(actor.program).filter(rows, payer=actor.participant)
    zones = list(paid.values_list(ZONE, flat=True).distinct())
    days = Q(day=None) | in_own_zones(actor, "zone", "day")
    # Its days may have been changed since it paid.
    if not settlement.is_current:
        entries = Entry.of(actor.program).filter(rows, payer=actor.participant).exclude(day=None)
        for zone, day in entries.values_list(ZONE, "day").distinct():
            days |= Q(zone=zone, day=day)
    return Working.of(actor.program).filter(rows, days, zone__in=zones)
