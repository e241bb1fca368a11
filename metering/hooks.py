"""What metering asks of the apps that it may not import. The workflows app sets these when Django starts."""

from collections.abc import Callable, Collection, Iterable, Mapping
from datetime import date, datetime

from registration.actors import Actor
from registration.models import Facility, Program

# The facility's id and the hour's start, for the days from first to last, of the facilities given or of all.
event_hours: Callable[[Program, date, date, Collection[int] | None], Iterable[tuple[int, datetime]]]
# Watt-hours by the hour's start, for the days from first to last, as far as the actor may see them.
baseline_hours: Callable[[Actor, Facility, date, date], Mapping[datetime, int]]
