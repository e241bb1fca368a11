"""Reduction in real time: by the aggregator's own choice, or dispatched by the ISO."""

from decimal import Decimal

from drp.common.hours import HOUR
from drp.common.refusals import Refusal
from drp.common.units import describe_mw
from markets.days import FacilityHours, clock_hours
from markets.dispatches import announce_dispatch, drafted_dispatch, require_free, store_dispatches
from markets.models import Dispatch, Order
from markets.orders.effects import note_hours
from markets.rulebook import Tile
from markets.rulebooks.pjm_economic.bids import MARKET, require_no_lmp_contract
from markets.tiles import enrolled_today, order_url, reducing_now
from registration.actors import Actor
from registration.roles import Role
from registration.rulebooks.pjm_economic import Facility


def reduce(actor: Actor, fields: FacilityHours, order: Order) -> None:
    program, calendar, now = actor.program, actor.program.calendar, order.given_at
    wanted, hours = drafted_dispatch(actor, fields, order)
    wanted.self_scheduled = True
    require_no_lmp_contract(wanted.enrolment)
    same_start = {"facility": wanted.facility_id, "start_at": wanted.start_at, "self_scheduled": True}
    earlier = Dispatch.of(program).filter(**same_start).first()
    if earlier is None and not wanted.start_at - HOUR <= now <= wanted.start_at:
        raise Refusal(
            "market-closed", f"Announce this reduction in the 60 minutes up to {calendar.describe(wanted.start_at)}."
        )
    if earlier and earlier.end_at != wanted.end_at and (limit := min(earlier.end_at, wanted.end_at)) < now:
        raise Refusal("market-closed", f"This change to the reduction was due by {calendar.describe(limit)}.")
    stood = clock_hours(program, earlier.start_at, earlier.end_at) if earlier else []
    require_free(wanted, set(hours) - set(stood))
    note_hours(order, f"{fields.facility}, {fields.day}", "reduction", stood, hours)
    store_dispatches(actor, [wanted], replacing=[earlier] if earlier else [])


def dispatch(actor: Actor, fields: FacilityHours, order: Order) -> None:
    program, calendar = actor.program, actor.program.calendar
    wanted, hours = drafted_dispatch(actor, fields, order)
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
    require_free(wanted, hours)
    store_dispatches(actor, [wanted])
    announce_dispatch(wanted, [Role.AGGREGATOR, Role.OPERATOR])


def estimate(dispatch: Dispatch, rules: object) -> tuple[Decimal, Decimal]:
    facility = Facility(**dispatch.enrolment.details)
    return facility.reduction_mw, facility.strike_price


def tiles(actor: Actor) -> list[Tile]:
    dispatchable = [Facility(**each.details) for each in enrolled_today(actor).filter(details__dispatchable=True)]
    mw = sum((each.reduction_mw for each in dispatchable), Decimal(0))
    cost = sum(each.reduction_mw * each.strike_price for each in dispatchable)
    note = f"${cost:,.0f} an hour at their strike prices"
    return [Tile("Dispatchable", f"{describe_mw(mw)} MW", note, order_url(actor, "dispatch")), reducing_now(actor)]
