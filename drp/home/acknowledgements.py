"""Which aggregators have acknowledged the curtailments of an IOU's zones."""

from functools import reduce
from operator import or_

from django.db.models import Count, Q

from notifications.delivery.problems import current_curtailments
from notifications.models.notices import ACKNOWLEDGED
from registration.actors import Actor
from registration.roles import Role


def acknowledged_in_zones(actor: Actor) -> list[tuple[str, int, int, int]]:
    """(aggregator, notices, acknowledged, wholly opted out of). An IOU may not read them, so it is told only counts."""
    if not actor.zones:
        return []
    in_zones = reduce(or_, (Q(facts__facilities__contains=[{"zone": zone}]) for zone in actor.zones))
    notices = current_curtailments(Actor.system(actor.program)).filter(in_zones, recipient__role=Role.AGGREGATOR)
    counted = notices.values_list("recipient__name").annotate(
        sent=Count("pk"), acknowledged=Count("pk", filter=ACKNOWLEDGED), out=Count("pk", filter=Q(is_opted_out=True))
    )
    return list(counted.order_by("recipient__name"))
