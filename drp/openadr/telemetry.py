"""Storing the loads that are reported, by either version of OpenADR or the REST API. They never become readings."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from drp.common.columns import is_among
from drp.common.hours import DAY, HOUR
from drp.common.refusals import Refusal
from drp.common.units import MOST_MW
from registration.actors import Actor
from registration.models import Enrolment
from registration.roles import Role
from settlement.models import Telemetry

SECOND = timedelta(seconds=1)


class Load(NamedTuple):
    """A device's mean load. `place` says where in the message it stood."""

    facility_id: int
    origin: str
    start_at: datetime
    length: timedelta
    watts: Decimal
    place: str


def mean_watts(wh: Decimal, length: timedelta) -> Decimal:
    return wh * (HOUR // SECOND) / max(length // SECOND, 1)


def store_loads(actor: Actor, loads: Sequence[Load], enrolled_at: datetime | None = None) -> None:
    """All or none. A later figure for a device and start replaces the earlier.

    Each goes to its facility's enrolment at its start, or at `enrolled_at`. Nothing is logged, as nothing is settled.
    """
    actor.require(Role.AGGREGATOR, Role.OPERATOR, to="report a load")
    if not loads:
        return
    for load in loads:
        _check(load)
    program = actor.program
    days = [program.calendar.day_of(enrolled_at or load.start_at) for load in loads]
    own = Enrolment.in_force(program, min(days), max(days)) & Enrolment.visible_to(actor)
    enrolments = defaultdict(list)
    for each in own.filter(is_among("facility", {load.facility_id for load in loads})):
        enrolments[each.facility_id].append(each)
    rows = {}
    for load, day in zip(loads, days, strict=True):
        enrolment = next((each for each in enrolments[load.facility_id] if each.covers(day)), None)
        if enrolment is None:
            raise Refusal("not-eligible", f"{load.place} is for no facility that you have enrolled on {day}.")
        rows[enrolment.pk, load.origin, load.start_at] = load
    Telemetry.unscoped.bulk_create(
        # In one order, so that two reports at once cannot deadlock.
        _rows(actor, sorted(rows.items())),
        batch_size=2000,
        update_conflicts=True,
        unique_fields=["enrolment", "origin", "start_at"],
        update_fields=["end_at", "watts"],
    )


def _check(load: Load) -> None:
    if not SECOND <= load.length <= DAY:
        raise Refusal("bad-field", f"{load.place} must last from a second to a day.")
    if not 1971 < load.start_at.year < 2199:
        raise Refusal("bad-field", f"{load.place} must start between 1972 and 2198.")
    if abs(load.watts) > MOST_MW * 10**6:
        raise Refusal("bad-field", f"{load.place} comes to more than {MOST_MW:,} MW.")


def _rows(actor: Actor, loads: Iterable[tuple[tuple[int, str, datetime], Load]]) -> list[Telemetry]:
    return [
        Telemetry(
            program=actor.program,
            enrolment_id=enrolment,
            origin=origin,
            start_at=start_at,
            end_at=start_at + load.length,
            watts=round(load.watts),
        )
        for (enrolment, origin, start_at), load in loads
    ]
