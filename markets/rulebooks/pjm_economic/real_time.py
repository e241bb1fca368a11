"""Reduction in real time: by the aggregator's own choice, or dispatched by the ISO."""

from collections.abc import Collection
from decimal import Decimal

from drp.common.hours import HOUR, describe_hours
from drp.common.refusals import Refusal
from drp.common.units import describe_mw
from markets.days import FacilityHours, bounds, clock_hours, run_on
from markets.dispatches import calls_of, contents_for, store_dispatches
from markets.models import Dispatch, EventHour, Order
from markets.permissions import own_enrolment
from markets.rulebook import Tile
from markets.rulebooks.pjm_economic.bids import MARKET, require_no_lmp_contract
from markets.tiles import enrolled_today, order_url, reducing_now
from notifications.content import Content
from notifications.kinds import Kind
from notifications.notices import issue_notices
from registration.actors import Actor
from registration.roles import Role
from registration.rulebooks.pjm_economic import Facility


def reduce(actor: Actor, fields: FacilityHours, order: Order) -> None:
    program, calendar, now = actor.program, actor.program.calendar, order.given_at
    wanted, hours = _drafted(actor, fields, order, self_scheduled=True)
    require_no_lmp_contract(wanted.enrolment)
    same_start = {"facility": wanted.facility_id, "start_at": wanted.start_at, "self_scheduled": True}
    earlier = Dispatch.of(program).filter(**same_start).first()
    if earlier is None and not wanted.start_at - HOUR <= now <= wanted.start_at:
        raise Refusal(
            "market-closed", f"Announce this reduction in the 60 minutes up to {calendar.describe(wanted.start_at)}."
        )
    if earlier and earlier.end_at != wanted.end_at and (limit := min(earlier.end_at, wanted.end_at)) < now:
        raise Refusal("market-closed", f"This change to the reduction was due by {calendar.describe(limit)}.")
    _require_free(wanted, set(hours) - set(clock_hours(program, earlier.start_at, earlier.end_at) if earlier else ()))
    store_dispatches(actor, [wanted], replacing=[earlier] if earlier else [])


def dispatch(actor: Actor, fields: FacilityHours, order: Order) -> None:
    program, calendar = actor.program, actor.program.calendar
    wanted, hours = _drafted(actor, fields, order, self_scheduled=False)
    facility = Facility(**wanted.enrolment.details)
    if not facility.dispatchable:
        raise Refusal("not-eligible", f"{fields.facility} is not registered as dispatchable.")
    if len(hours) < facility.minimum_hours:
        raise Refusal("bad-duration", f"Dispatch {fields.facility} for at least {facility.minimum_hours} hours.")
    if not (opens_at := MARKET.clears_at(program, fields.day)) <= order.given_at < wanted.start_at:
        raise Refusal(
            "market-closed",
            f"These hours can be dispatched from {calendar.describe(opens_at)} until "
            f"{calendar.describe(wanted.start_at)}.",
        )
    _require_free(wanted, hours)
    store_dispatches(actor, [wanted])
    contents = contents_for(
        program, calls_of(program, [wanted]), [Role.AGGREGATOR, Role.OPERATOR], Content(day=fields.day)
    )
    issue_notices(program, Kind.CURTAILMENT, f"dispatch {order.pk} order {order.pk}", order.given_at, contents)


def _drafted(actor: Actor, fields: FacilityHours, order: Order, *, self_scheduled: bool) -> tuple[Dispatch, list[int]]:
    program, day = actor.program, fields.day
    hours = run_on(program, day, fields.hours)
    enrolment = own_enrolment(actor, fields.facility, day)
    if not hours:
        raise Refusal("bad-duration", "Give at least one hour.")
    start_at, end_at = bounds(program, day, hours)
    place = {"program": program, "order": order, "enrolment": enrolment, "facility_id": enrolment.facility_id}
    return Dispatch(**place, day=day, start_at=start_at, end_at=end_at, mw=0, self_scheduled=self_scheduled), hours


def _require_free(wanted: Dispatch, hours: Collection[int]) -> None:
    events = EventHour.of(wanted.program).filter(facility=wanted.facility_id, day=wanted.day, hour__in=hours)
    if shared := list(events.values_list("hour", flat=True)):
        raise Refusal(
            "overlap", f"{wanted.enrolment} already has a cleared bid or a reduction in {describe_hours(shared)}."
        )


def tiles(actor: Actor) -> list[Tile]:
    dispatchable = [Facility(**each.details) for each in enrolled_today(actor).filter(details__dispatchable=True)]
    mw = sum((each.reduction_mw for each in dispatchable), Decimal(0))
    cost = sum(each.reduction_mw * each.strike_price for each in dispatchable)
    note = f"${cost:,.0f} an hour at their strike prices"
    return [Tile("Dispatchable", f"{describe_mw(mw)} MW", note, order_url(actor, "dispatch")), reducing_now(actor)]
