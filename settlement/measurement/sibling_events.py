"""The days on which a meter was called by another of its sponsor's programs."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
from django.db.models import Count, F, Max, QuerySet

from drp.common.columns import is_among
from drp.common.exact import Mask
from markets.models import EventHour
from registration.models import EnrolledMeter, Program

_METER = "enrolment__enrolled_meters__meter"


def _called(program: Program, first: date, last: date) -> QuerySet[Any]:
    siblings = list(
        Program.unscoped.filter(sponsor=program.sponsor_id).exclude(pk=program.pk).values_list("pk", flat=True)
    )
    return EventHour.unscoped.filter(program__in=siblings, day__range=(first, last)).annotate(meter=F(_METER))


def sibling_event_days(program: Program, meters: Sequence[Sequence[int]], first: date, last: date) -> Mask:
    """[facility, day], given each facility's meter ids."""
    rows = defaultdict(list)
    for row, own in enumerate(meters):
        for meter in own:
            rows[meter].append(row)
    found = np.zeros((len(meters), (last - first).days + 1), bool)
    for meter, day in (
        _called(program, first, last).filter(is_among("meter", rows)).values_list("meter", "day").distinct()
    ):
        found[rows[meter], (day - first).days] = True
    return found


def sibling_events_version(program: Program, first: date, last: date) -> dict[str, Any]:
    """It changes only with events on the program's own meters."""
    own = EnrolledMeter.of(program).values("meter")
    return _called(program, first, last).filter(meter__in=own).aggregate(Count("pk"), Max("pk"))
