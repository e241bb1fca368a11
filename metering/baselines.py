"""The baselines that a chart of readings draws in.

Metering may not import settlement, so the dashboard app hands it this one query when Django starts.
"""

from collections.abc import Callable, Mapping
from datetime import date, datetime

from registration.actors import Actor
from registration.models import Facility

# Watt-hours by the hour's start, for the days from first to last, as far as the actor may see them.
Query = Callable[[Actor, Facility, date, date], Mapping[datetime, int]]
of_facility: Query


def use_query(query: Query) -> None:
    global of_facility
    of_facility = query
