"""One notice for each call, change and cancellation, with the event as it then stands for its reader."""

from collections.abc import Collection, Mapping, Sequence
from datetime import time
from typing import Any, Literal

from drp.common.columns import is_among
from drp.common.exact import plain
from drp.common.hours import REPEATED_HOUR, clock_time
from drp.tariffs.tariff import Tariff
from markets.days import clock_hours
from markets.events.recording import Share, link_to, occasion_of, store_shares
from markets.models import Event, Order, ResourceEvent
from markets.orders.reach import note_reach
from markets.rulebooks.tariff.nominations import Nominated
from markets.rulebooks.tariff.resources import Member, enrolments_of, members, resource_of
from notifications.notices.content import Content, FacilityLine, ZoneLine
from notifications.notices.issuing import issue_notices
from notifications.notices.kinds import Kind
from registration.models import Participant, Program
from registration.roles import Role

Does = Literal["call", "change", "cancel"]


def starting(hour: int, hours_later: int = 0) -> str:
    """The clock time at which an hour ending starts."""
    return clock_time(time(((2 if hour == REPEATED_HOUR else hour) - 1 + hours_later) % 24))


def called_members(
    tariff: Tariff, program: Program, parts: Sequence[ResourceEvent]
) -> dict[ResourceEvent, list[Member]]:
    """For some events of one day, the called facilities whose enrolments have not ended since."""
    day, ids = parts[0].day, (pk for each in parts for pk in each.facility_ids)
    enrolments = enrolments_of(program, day).filter(is_among("facility", ids)).select_related("facility")
    enrolled = {each.facility_id: each for each in members(tariff, enrolments) if each.enrolment.covers(day)}
    return {
        each: [
            enrolled[pk] for pk in each.facility_ids if pk in enrolled and enrolled[pk].resource == resource_of(each)
        ]
        for each in parts
    }


def announce(
    order: Order, event: Event, changed: Sequence[ResourceEvent], does: Does, unmoved: Collection[int] = ()
) -> None:
    """Store the shares of the resources that the order reached, and tell their aggregators and the operators.

    The `unmoved` among them were given the end that they already had.
    """
    program = order.program
    # What an earlier order cancelled stays listed: this notice replaces that one, which a site may not have had.
    reached, parts = {each.pk for each in changed}, list(event.resources.order_by("pk"))
    nominated = Nominated.of(program, event.day)
    called = called_members(nominated.tariff, program, parts)
    places = {(each.aggregator_id, each.zone) for each in changed}
    shares = (
        Share.of(event.pk, member.enrolment, part.start_at, part.end_at, part.is_cancelled)
        for part, own in called.items()
        if (part.aggregator_id, part.zone) in places
        for member in own
    )
    store_shares(program, [event], shares, action=f"{does}-event")
    told = {each.aggregator_id for each in changed}
    contents = {}
    for party in Participant.of(program).filter(role__in=(Role.OPERATOR, Role.AGGREGATOR)).order_by("pk"):
        if party.role == Role.OPERATOR:
            contents[party] = _content(program, event, called, nominated, does, reached, unmoved)
        elif party.pk in told:
            own = {each: found for each, found in called.items() if each.aggregator_id == party.pk}
            contents[party] = _content(program, event, own, nominated, does, reached, unmoved)
    occasion = occasion_of(event.pk)
    key = f"{occasion} order {order.pk}"
    sent = issue_notices(program, Kind.CURTAILMENT, key, order.given_at, contents, occasion=occasion, replaces=True)
    link_to(program, event.pk, sent)
    minutes = nominated.tariff.file.events[event.kind].notice_minutes if does == "call" else 0
    note_reach(order, contents, minutes=minutes)


def _content(
    program: Program,
    event: Event,
    called: Mapping[ResourceEvent, list[Member]],
    nominated: Nominated,
    does: Does,
    reached: set[int],
    unmoved: Collection[int],
) -> Content:
    zones, facilities = [], []
    for part, own in called.items():
        hours, resource = clock_hours(program, part.start_at, part.end_at), resource_of(part)
        state: dict[str, Any] = {"zone": part.zone, "hours": hours, "cancelled": part.is_cancelled}
        state["unchanged"] = part.pk not in reached
        mws = [plain(nominated.of_facility(member) / 1000) for member in own]
        mw = plain(nominated.of_resource(resource) / 1000 + sum(mws))
        zones.append(ZoneLine(**state, block=" · ".join(part.choices), mw=mw or None))
        facilities += [
            FacilityLine(**state, facility_id=member.facility_id, name=member.enrolment.facility.name, mw=mw or None)
            for member, mw in zip(own, mws, strict=True)
        ]
    return Content(
        day=event.day,
        zones=zones,
        facilities=facilities,
        remark=f"Kind of event: {event.kind}.",
        cancelled=all(part.is_cancelled for part in called),
        in_kw=True,
        does=does,
        same_end=all(part.pk in unmoved for part in called if part.pk in reached),
    )
