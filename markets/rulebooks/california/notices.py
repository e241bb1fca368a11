"""Who is told of a reservation or a curtailment, and what each may read."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, Self

from django.db.models import QuerySet

from drp.common.exact import plain
from drp.common.hours import HOUR
from markets.models import CurtailedHour
from markets.orders.reach import audience_of
from markets.rulebooks.california.positions import FacilityPosition, taking_part
from notifications.delivery.estimates import Audience
from notifications.models import Notice
from notifications.notices.content import Content, FacilityLine, ZoneLine
from notifications.notices.issuing import issue_notices
from notifications.notices.kinds import Kind
from registration.models import Participant, Program
from registration.parties.participation import participants_of
from registration.roles import Role
from registration.rulebooks.california import Rules

# A zone, a block and an hour ending.
ZoneHour = tuple[str, str, int]


@dataclass(frozen=True)
class CalledHours:
    """Reserved or curtailed hours by zone and block, and each facility with the hours in which it takes part."""

    day: date
    blocks: list[ZoneLine]
    facilities: list[FacilityPosition]
    parties: list[Participant]

    @classmethod
    def of(cls, program: Program, day: date, rows: QuerySet[Any]) -> Self:
        return cls.in_hours(program, day, rows.values_list("zone", "block", "hour"))

    @classmethod
    def in_hours(cls, program: Program, day: date, rows: Iterable[ZoneHour]) -> Self:
        hours: dict[tuple[str, str], list[int]] = defaultdict(list)
        for zone, block, hour in sorted(rows):
            hours[zone, block].append(hour)
        blocks = [ZoneLine(zone=zone, block=block, hours=each) for (zone, block), each in hours.items()]
        parties = participants_of(program) if hours else []
        return cls(day, blocks, taking_part(program, day, hours), parties)

    @classmethod
    def in_one_of(cls, program: Program, day: date, hour: int, rows: Collection[ZoneHour]) -> Self:
        """Those called in one of a day's curtailed hours. Each block and facility still has all of its own."""
        blocks = {row[:2] for row in rows if row[2] == hour}
        whole = cls.in_hours(program, day, [row for row in rows if row[:2] in blocks])
        return replace(whole, facilities=[each for each in whole.facilities if hour in each.mw])


def announce_reservations(program: Program, rows: Iterable[ZoneHour], day: date, due_at: datetime, key: str) -> None:
    called = CalledHours.in_hours(program, day, rows)
    if called.blocks:
        contents = _contents(program, called, curtailed_hour=None)
        issue_notices(program, Kind.RESERVATION, key, due_at, contents, occasion=str(day))


def retire_reservations(program: Program, zone: str, day: date, at: datetime) -> None:
    """Mark as replaced the day's reservation notices that speak of one zone alone. The others still hold in part."""
    notices = Notice.of(program).filter(kind=Kind.RESERVATION, occasion=str(day), replaced_at=None)
    for other in program.rules(day, Rules).zones.keys() - {zone}:
        notices = notices.exclude(facts__zones__contains=[{"zone": other}])
        notices = notices.exclude(facts__facilities__contains=[{"zone": other}])
    notices.update(replaced_at=at)


def announce_curtailment(program: Program, called: CalledHours, hour: int, due_at: datetime) -> list[Notice]:
    return issue_notices(program, Kind.CURTAILMENT, f"{called.day} HE{hour}", due_at, _contents(program, called, hour))


def curtailment_audience(program: Program, day: date, hours: Iterable[int]) -> Audience:
    """Who is told as those hours close. Every block that is curtailed in an hour shares its notices."""
    called = CalledHours.of(program, day, CurtailedHour.of(program).filter(day=day, hour__in=hours))
    return audience_of(_contents(program, called, curtailed_hour=None))


def _contents(program: Program, called: CalledHours, curtailed_hour: int | None) -> dict[Participant, Content]:
    """A reservation never states a quantity, and each party reads only of its own zones or facilities."""

    def timed(hours: Iterable[int]) -> dict[str, Any]:
        return {"hours": [curtailed_hour], "ordered_hours": list(hours)} if curtailed_hour else {"hours": list(hours)}

    zone_lines = [ZoneLine(zone=each.zone, block=each.block, **timed(each.hours)) for each in called.blocks]
    lines = []
    own: dict[int | None, list[FacilityLine]] = defaultdict(list)
    for part in called.facilities:
        mw = plain(part.mw[curtailed_hour]) if curtailed_hour else None
        line = FacilityLine(facility_id=part.facility_id, name=part.name, zone=part.zone, mw=mw, **timed(part.mw))
        lines.append(line)
        own[part.aggregator_id].append(line)
        own[part.esp_id].append(line)
    start_at = program.calendar.hour_start(called.day, curtailed_hour) if curtailed_hour else None
    contents = {}
    for party in called.parties:
        if party.role == Role.OPERATOR:
            blocks, facilities = zone_lines, lines
        elif party.role == Role.IOU:
            zones = party.zones_on(called.day)
            blocks = [block for block in zone_lines if block.zone in zones]
            facilities = [line for line in lines if line.zone in zones]
        else:
            blocks, facilities = [], own[party.pk]
        if blocks or facilities:
            contents[party] = Content(
                day=called.day,
                start_at=start_at,
                end_at=start_at and start_at + HOUR,
                zones=blocks,
                facilities=facilities,
            )
    return contents
