from drp.common.hours import describe_hours
from drp.common.refusals import Refusal
from markets.days import FacilityHours
from markets.dispatches import announce_dispatch, drafted_dispatch, require_free, store_dispatches
from markets.models import Dispatch, Order
from markets.rulebook import Action, MarketRules
from registration.actors import Actor
from registration.roles import Role


def call(actor: Actor, fields: FacilityHours, order: Order) -> None:
    dispatch, hours = drafted_dispatch(actor, fields, order)
    evening = actor.program.rules(fields.day).evening_hours
    if not set(hours) <= set(evening):
        raise Refusal("not-a-program-hour", f"Choose among {describe_hours(evening)}.")
    if dispatch.start_at <= order.given_at:
        raise Refusal("market-closed", "Call a facility before its first hour starts.")
    require_free(dispatch, hours)
    store_dispatches(actor, [dispatch])
    announce_dispatch(dispatch, [Role.AGGREGATOR, Role.OPERATOR])


RULEBOOK = MarketRules(
    actions=[Action("call", "Call", [Role.ISO], FacilityHours, call, "Each MWh saved earns ${reward}.", Dispatch)],
    records=[Dispatch],
)
