"""Which aggregators have acknowledged the curtailments of an IOU's zones."""

from functools import reduce
from operator import or_

from django.db.models import Count, Q

from notifications.delivery.problems import current_curtailments
from registration.actors import Actor
from registration.roles import Role


def acknowledged_in_zones(actor: Actor) -> list[tuple[str, int, int]]:
    """(aggregator, notices, acknowledged). An IOU may not read those notices, so it is told only the counts."""
    if not actor.zones:
        return []
    in_zones = reduce(or_, (Q(facts__facilities__contains=[{"zone": zone}]) for zone in actor.zones))
    notices = current_curtailments(Actor.system(actor.program)).filter(in_zones, recipient__role=Role.AGGREGATOR)
    counted = notices.values_list("recipient__name").annotate(Count("pk"), Count("acknowledged_at"))
    return list(counted.order_by("recipient__name"))
