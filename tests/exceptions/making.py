"""Making exceptions, by hand and at random."""

from collections import Counter
from datetime import timedelta
from decimal import Decimal

from drp.common.hours import DAY
from drp.common.refusals import Refusal
from drp.seasons.export import export_folder
from drp.seasons.folder import Folder
from drp.seasons.replay import replay
from markets import proposals
from markets.models import EventHour, Order
from markets.orders.history import in_force
from registration.actors import Actor
from registration.approvals.proposing import submit
from registration.models import Controls, Participant
from settlement.engine.settling import settle_due_months
from tests.rulebooks.seasons import stored_charges

WHY = "It was a mistake."


def allow(program, **more):
    Controls.unscoped.update_or_create(program=program, defaults={"may_touch_orders": True, **more})


def make(world, kind, **fields):
    return submit(world.operator, kind(reason=WHY, **fields))


def code_of(world, kind, **fields):
    try:
        make(world, kind, **fields)
    except Refusal as refusal:
        return refusal.code
    return None


def order_of(world, action, **fields):
    among = {f"fields__{name}": value for name, value in fields.items()}
    return Order.of(world.program).filter(action=action, **among).latest("pk")


def correct(world, order, **fields):
    return make(world, proposals.CorrectOrder, order=order.pk, fields=order.fields | fields)


def void(world, order):
    return make(world, proposals.VoidOrder, order=order.pk)


def replayed(path):
    return replay(Folder(path, lambda warning: None), {}, lambda items, description: items)


def charges(program, **among):
    settle_due_months(program)
    return {row for row in stored_charges(program, **among) if row[-1]}


def check_exports(program, path, aggregator=None):
    """A replay gives each order plainly, as the exceptions left it, so it shares no code with the rework."""
    export_folder(Actor.system(program), path / "whole")
    again = replayed(path / "whole").program
    assert charges(again) == charges(program)
    if aggregator:
        own = {"participant__name": aggregator}
        export_folder(Actor(program, Participant.of(program).get(name=aggregator), "web"), path / "slice")
        assert charges(replayed(path / "slice").program, **own) == charges(program, **own)
    return again


def _altered(fields, random):
    changed = dict(fields)
    name = random.choice([each for each in ("mw", "kw", "price", "hours", "facilities") if fields.get(each)] or [None])
    value = fields.get(name)
    if isinstance(value, list):
        changed[name] = random.choice(
            [value[1:], value[:-1], [*value, value[-1] + 1] if name == "hours" else value[:1]]
        )
    elif isinstance(value, dict):
        changed[name] = {key: each[:-1] if name == "hours" else str(Decimal(each) * 2) for key, each in value.items()}
    elif name:
        changed[name] = str(Decimal(value) * random.choice([0, 2, 3]) or random.choice([0, 1]))
    return changed


def _any_exception(program, random):
    orders = list(in_force(program))
    action = random.choice(sorted({each.action for each in orders}))
    order = random.choice([each for each in orders if each.action == action])
    kind = random.choice(["void", "void", "correct", "correct", "correct", "enter", "enter", "close"])
    if kind == "close" and (called := list(EventHour.of(program).order_by("day", "facility__name", "hour"))):
        hour = random.choice(called)
        return proposals.CloseFacility(facility=hour.facility_id, last_date=hour.day - DAY, reason=WHY)
    if kind == "correct":
        return proposals.CorrectOrder(order=order.pk, fields=_altered(order.fields, random), reason=WHY)
    if kind == "enter":
        given = {"action": action, "given_at": order.given_at + timedelta(seconds=random.choice([-1, 0, 1]))}
        fields = _altered(order.fields, random)
        return proposals.EnterOrder(participant=order.participant_id, fields=fields, reason=WHY, **given)
    return proposals.VoidOrder(order=order.pk, reason=WHY)


def make_at_random(program, random, count):
    """How many of each kind were made. Those that the rules refuse are passed over."""
    allow(program)
    made = Counter()
    for _ in range(5 * count):
        if made.total() == count or not in_force(program).exists():
            break
        try:
            made[submit(Actor.system(program), _any_exception(program, random)).kind] += 1
        except Refusal:
            continue
    return made
