"""The orders of PJM's emergency program, in which the ISO calls a whole zone and response is voluntary."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import partial

from pydantic import Field

from drp.common.hours import describe_hours
from drp.common.refusals import Refusal
from drp.common.units import describe_mw
from drp.common.validation import Name
from markets.days import Hours, OrderForDay, bounds, run_on
from markets.dispatches import Call, contents_for, store_dispatches
from markets.events.recording import follow_zone_order, link_to, zone_events
from markets.models import CurtailedHour, Dispatch, EspLoad, Event, EventHour, Filing, Order
from markets.orders.effects import note_hours
from markets.orders.history import in_force
from markets.orders.reach import note_reach
from markets.rulebook import Action, MarketRules, Step, Tile
from markets.rulebooks import _pjm, _pjm_tasks
from markets.scopes import Scope, Touched
from markets.tiles import enrolled_today, order_url, reducing_now
from notifications.notices.content import Content, ZoneLine
from notifications.notices.issuing import issue_notices
from notifications.notices.kinds import Kind
from registration.actors import Actor
from registration.models import Enrolment, Program
from registration.roles import Role
from registration.rulebooks._pjm import Rules

FEWEST_HOURS = 2


class Curtailment(OrderForDay):
    zone: Name
    hours: Hours = Field([], description="All of the day's hours ending. None cancels the order.")

    def summary(self) -> str:
        return f"{self.zone}, {self.day}: {describe_hours(self.hours) if self.hours else 'cancelled'}"


def curtail(actor: Actor, fields: Curtailment, order: Order) -> None:
    program, calendar, day, zone = actor.program, actor.program.calendar, fields.day, fields.zone
    hours = run_on(program, day, fields.hours)
    if 0 < len(hours) < FEWEST_HOURS:
        raise Refusal("bad-duration", "An emergency order is for at least two hours, or for none to cancel it.")
    standing = CurtailedHour.of(program).filter(day=day, zone=zone)
    before = list(standing.order_by("start_at").values_list("hour", flat=True))
    if started := [hour for hour in {*hours} ^ {*before} if calendar.hour_start(day, hour) <= order.given_at]:
        raise Refusal("market-closed", f"{describe_hours(started)} has started, and cannot be added or dropped.")
    standing.exclude(hour__in=hours).delete()
    CurtailedHour.unscoped.bulk_create(
        CurtailedHour(program=program, day=day, zone=zone, hour=hour, start_at=calendar.hour_start(day, hour))
        for hour in hours
        if hour not in before
    )
    event = follow_zone_order(order, "emergency", day, zone, "", hours)
    enrolments = _dispatch_zone(actor, order, event, zone, day, hours)
    if before and not hours and "hours" not in fields.model_fields_set:
        order.warn(f"{zone}, {day}: cancels the emergency order of {describe_hours(before)}, since no hours are given.")
    else:
        note_hours(order, f"{zone}, {day}", "emergency order", before, hours)
    if before and not hours:
        order.note("Cancelling costs nothing: no facility is paid for those hours, and no ESP is charged.")
    if hours and not enrolments:
        order.warn(f"{zone}, {day}: no facility is enrolled in the zone, so nobody is called.")
    shown = hours or before
    remark = "Response is voluntary." + (" These hours replace the earlier order's." if before else "") if hours else ""
    shared = Content(day=day, zones=[ZoneLine(zone=zone, hours=shown)], cancelled=not hours, remark=remark)
    calls: list[Call] = [(enrolment, shown, None) for enrolment in enrolments]
    contents = contents_for(program, calls, [Role.AGGREGATOR, Role.OPERATOR], shared)
    occasion = f"{zone} {day}"
    key = f"{occasion} order {order.pk}"
    sent = issue_notices(program, Kind.CURTAILMENT, key, order.given_at, contents, occasion=occasion, replaces=True)
    link_to(program, event.pk if event else None, sent)
    note_reach(order, contents)


def _dispatch_zone(
    actor: Actor, order: Order, event: Event | None, zone: str, day: date, hours: list[int]
) -> list[Enrolment]:
    """Dispatch every facility in the zone for those hours."""
    program = actor.program
    enrolments = list(Enrolment.in_force(program, day).filter(zone=zone).select_related("facility").order_by("pk"))
    standing = list(Dispatch.of(program).filter(day=day, enrolment__zone=zone).select_related("enrolment"))
    dispatches = []
    if hours:
        start_at, end_at = bounds(program, day, hours)
        span = {"program": program, "order": order, "day": day, "start_at": start_at, "end_at": end_at, "mw": 0}
        dispatches = [Dispatch(**span, event=event, enrolment=each, facility=each.facility) for each in enrolments]
    if {(d.enrolment_id, d.start_at, d.end_at) for d in standing} != {
        (d.enrolment_id, d.start_at, d.end_at) for d in dispatches
    }:
        store_dispatches(actor, dispatches, replacing=standing)
    return enrolments


def _take_in_newcomers(program: Program, day: date, hour: int) -> None:
    """A facility that was cleared after the order is called with its zone."""
    curtailed = CurtailedHour.of(program).filter(day=day).order_by("start_at")
    for zone in curtailed.filter(hour=hour).values_list("zone", flat=True):
        order = (
            in_force(program).filter(action="curtail", fields__zone=zone, fields__day=str(day)).latest("given_at", "pk")
        )
        hours = list(curtailed.filter(zone=zone).values_list("hour", flat=True))
        _dispatch_zone(Actor.system(program), order, zone_events(program, day).get((zone, "")), zone, day, hours)


def steps(program: Program, first: date, last: date) -> Iterator[Step]:
    curtailed = CurtailedHour.of(program).filter(day__range=(first, last))
    for day, hour, start_at in curtailed.values_list("day", "hour", "start_at").distinct():
        take_in = partial(_take_in_newcomers, program, day, hour)
        yield Step(day, f"Emergency hour HE{hour} starts", start_at, take_in, f"start-emergency-hour-{hour}")


def scope(touched: Touched) -> Scope:
    filed = [each.name for each in _pjm.ACTIONS]
    if touched.action in filed:
        return _pjm.filings_scope(touched)
    rows = [touched.rows(model) for model in (CurtailedHour, Dispatch, EventHour)]
    filings = touched.rows(Filing).filter(kind__in=filed)
    return Scope(touched, touched.orders("curtail", *filed), [*rows, filings], with_steps=True)


def tiles(actor: Actor) -> list[Tile]:
    mw = sum(map(Decimal, enrolled_today(actor).values_list("details__reduction_mw", flat=True)), Decimal(0))
    cost = mw * actor.program.rules(actor.program.today(), Rules).emergency_floor_price
    note = f"At least ${cost:,.0f} an hour if all of it responds"
    return [Tile("Registered", f"{describe_mw(mw)} MW", note, order_url(actor, "curtail")), reducing_now(actor)]


RULEBOOK = MarketRules(
    actions=[
        Action(
            "curtail",
            "Curtail",
            [Role.ISO],
            Curtailment,
            curtail,
            "Call a zone for two or more hours in a row. To extend or shorten an order, list all its hours again; "
            "to cancel it, list none. An hour that has started cannot change. Notices go at once.",
            beside=Dispatch,
            question="The cost is at the floor price, and is more if the real-time LMP is higher.",
            estimate=lambda call, rules: (Decimal(call.enrolment.details["reduction_mw"]), rules.emergency_floor_price),
        ),
        *_pjm.ACTIONS,
    ],
    steps=steps,
    scope=scope,
    tiles=tiles,
    records=[Dispatch, Filing, EspLoad],
    tasks=_pjm_tasks.tasks,
    registered_mw="reduction_mw",
)
