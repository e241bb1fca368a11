"""Entering, voiding and correcting a party's order. Each leaves the markets as if the party had got it right."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.db.models import Q

from drp.common.prepared import insert
from drp.common.refusals import Refusal
from markets.clock import catch_up
from markets.exceptions.records import Kind, first_order_id, names_of, record_rework
from markets.exceptions.rework import as_at, rework
from markets.models import ExceptionRecord, Order
from markets.orders.facility_keys import with_current_names
from markets.orders.outsized import refuse_if_outsized
from markets.orders.submission import drafted_order, read_order, read_order_of
from markets.orders.suspensions import require_unsuspended
from markets.rulebook import OrderFields, market_rules
from markets.scopes import Touched
from registration.actors import Actor
from registration.models import Controls, Facility, Participant, Program
from registration.roles import Role


def why_not_touch(program: Program) -> str:
    """Blank if its operator may enter, void and correct orders."""
    if market_rules(program).scope is None:
        return "This program's rulebook has no way to take its orders again."
    if not Controls.current(program).may_touch_orders:
        return (
            "This program does not let its operator enter, void or correct a party's order. "
            "An administrator can allow it under Controls."
        )
    return ""


def check_may_touch(actor: Actor) -> None:
    actor.require_orders(Role.OPERATOR, to="enter, void or correct a party's order")
    if cause := why_not_touch(actor.program):
        raise Refusal("not-permitted", cause)


def check_standing(order: Order) -> None:
    if earlier := ExceptionRecord.of(order.program).filter(order=order).first():
        how = f"corrected. Order {earlier.new_order_id} stands in its place" if earlier.new_order_id else "voided"
        raise Refusal("wrong-status", f"Order {order.pk} has already been {how}.")


def describe_order(order: Order) -> str:
    kind = market_rules(order.program).action(order.action)
    return f"“{kind.title if kind else order.action}: {order.summary}”"


def describe_change(old: Order | None, new: Order | None) -> str:
    if old:
        does = f"corrected to “{new.summary}”" if new else "voided"
        return f"{old.participant}'s order {old.pk}, {describe_order(old)}, is {does}."
    assert new
    at = new.program.calendar.describe(new.given_at)
    return f"{describe_order(new)} is entered for {new.participant}, as given at {at}."


def enter(
    actor: Actor, party: Participant, action: str, fields: Mapping[str, Any], given_at: datetime, reason: str
) -> ExceptionRecord:
    """It is judged as at `given_at`, when the party gave it by other means. The caller holds the program's lock."""
    program = actor.program
    if not program.created_at <= given_at <= program.now():
        since = program.calendar.describe(program.created_at)
        raise Refusal("bad-field", f"given_at must be from {since}, when the program was made, until now.")
    kind = read_order_of(actor, action, fields)[0]
    if party.role not in kind.roles or party.role == Role.OPERATOR:
        raise Refusal("not-permitted", f"“{kind.title}” is not an order that can be entered for {party}.")
    if not kind.while_suspended:
        require_unsuspended(program, party, given_at)
    new = _stored(actor, party, action, fields, given_at)
    return _change(actor, Kind.ENTER, None, new, reason)


def void(actor: Actor, order: Order, reason: str) -> ExceptionRecord:
    return _change(actor, Kind.VOID, order, None, reason)


def correct(actor: Actor, order: Order, fields: Mapping[str, Any], reason: str) -> ExceptionRecord:
    """`fields` are all of the order's, as they should have been."""
    if _typed(actor, order.action, fields) == _typed(actor, order.action, order.fields):
        raise Refusal("bad-order", "Those are the order's fields as they stand. Change at least one.")
    new = _stored(actor, order.participant, order.action, fields, order.given_at)
    return _change(actor, Kind.CORRECT, order, new, reason)


def _typed(actor: Actor, action: str, fields: Mapping[str, Any]) -> OrderFields:
    return with_current_names(actor, read_order_of(actor, action, fields)[1])


def _stored(actor: Actor, party: Participant, action: str, fields: Mapping[str, Any], given_at: datetime) -> Order:
    then = as_at(actor.program, given_at)
    order = drafted_order(then, given_at, party, action, _typed(actor, action, fields))
    order.program = actor.program
    return insert([order])[0]


def _touched(orders: list[Order]) -> Touched:
    program, action = orders[0].program, orders[0].action
    days = [read_order(program, action, each.fields)[1].operating_day(as_at(program, each.given_at)) for each in orders]
    names = [each.fields["facility"] for each in orders if "facility" in each.fields]
    named = Facility.of(program).filter(Q(name__in=names) | Q(former_names__name__in=names))
    ids = list(named.values_list("pk", flat=True).distinct())
    return Touched(program, action, min(days), max(days), ids, [*names, *names_of(program, ids)])


def _change(actor: Actor, kind: str, old: Order | None, new: Order | None, reason: str) -> ExceptionRecord:
    program, orders = actor.program, [each for each in (old, new) if each]
    scope_of = market_rules(program).scope
    assert scope_of, "`check_may_touch` comes first"
    catch_up(program, program.now())
    scope = scope_of(_touched(orders))
    reworked = rework(program, scope, old, new)
    if new:
        refuse_if_outsized(actor, new)
        insert(new.effects)
    return record_rework(
        actor,
        kind,
        scope.touched,
        reworked,
        [*(new.warnings if new else ()), *(_still_repeated(old) if old else ())],
        participant=orders[0].participant,
        summary=describe_change(old, new),
        reason=reason,
        order=old,
        new_order=new,
        first_order_id=first_order_id(old) if old and new else None,
    )


def _still_repeated(order: Order) -> list[str]:
    """A standing nomination is its owner's secret, so this is said of every order that could be one."""
    if any(each.action == order.action for each in market_rules(order.program).repeats(order.program)):
        return ["No standing nomination fills this period again. One for later periods is its owner's to change."]
    return []
