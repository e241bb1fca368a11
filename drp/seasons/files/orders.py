"""orders.jsonl: every order, with the time at which it was given."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from math import inf
from typing import Any
from zoneinfo import ZoneInfo

from drp.common.hours import month_end
from drp.common.refusals import BadFile
from drp.seasons.folder import Folder, blamed_on
from markets.models import Order
from markets.orders.facility_keys import as_named_today, named_today
from markets.orders.history import in_force, in_turn, lapsed_ids
from markets.orders.submission import read_order
from markets.rulebook import OrderFields
from registration.actors import Actor
from registration.models import Enrolment, Participant, Program
from registration.models.periods import Period
from registration.parties.facility_names import renamed
from registration.parties.participation import ious_of
from registration.roles import Role
from settlement.rulebook import settlement_rules

FILE = "orders.jsonl"
MOST_LINE_CHARACTERS = 1_000_000


@dataclass(frozen=True)
class WrittenOrder:
    line: int
    at: datetime
    by: str
    action: str
    fields: dict[str, Any]
    # A zone that its IOU held when it gave the order, though participants.csv says otherwise.
    held_zone: str = ""
    file: str = FILE

    def giver(self, participants: Mapping[str, Participant]) -> Participant:
        if not self.held_zone:
            return participants[self.by]
        as_it_was = copy(participants[self.by])
        as_it_was.periods = [Period(date.min, date.max, [self.held_zone], as_it_was.details)]
        return as_it_was


def read_orders(folder: Folder, zone: ZoneInfo) -> list[WrittenOrder]:
    orders: list[WrittenOrder] = []
    for number, text in enumerate(folder.text(FILE).split("\n"), 1):
        if text.strip():
            order = order_in(FILE, number, object_in(FILE, number, text), zone)
            if orders and order.at < orders[-1].at:
                raise BadFile(FILE, f"it is earlier than line {orders[-1].line}. Put the orders in time order", number)
            orders.append(order)
    return orders


def check_orders(program: Program, orders: Sequence[WrittenOrder], participants: Mapping[str, Participant]) -> None:
    """A misspelt order is a fault of the file, where one that breaks a rule is a result."""
    for order in orders:
        if order.by not in participants:
            raise BadFile(FILE, f"by is {order.by!r}, which participants.csv does not list", order.line)
        with blamed_on(FILE, order.line):
            read_order(program, order.action, order.fields)


def object_in(file: str, line: int, text: str) -> dict[str, Any]:
    if len(text) > MOST_LINE_CHARACTERS:
        raise BadFile(file, f"it is longer than the limit of {MOST_LINE_CHARACTERS:,} characters", line)
    try:
        fields = json.loads(text, parse_float=Decimal, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise BadFile(file, f"it is not JSON: {error.msg} at column {error.colno}", line) from None
    except RecursionError:
        raise BadFile(file, "it is nested far too deeply", line) from None
    except ValueError as error:
        raise BadFile(file, str(error), line) from None
    if not isinstance(fields, dict):
        raise BadFile(file, "each line must be one JSON object", line)
    return fields


def order_in(file: str, line: int, fields: dict[str, Any], zone: ZoneInfo) -> WrittenOrder:
    for name in ("at", "by", "action"):
        if not isinstance(fields.get(name), str):
            raise BadFile(file, f"{name} is missing, or is not text", line)
    at, by, action = (fields.pop(name).strip() for name in ("at", "by", "action"))
    if not isinstance(held_zone := fields.pop("held_zone", ""), str):
        raise BadFile(file, "held_zone is not text", line)
    return WrittenOrder(line, instant_in(file, line, at, zone), by, action, fields, held_zone, file)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, value in pairs:
        if fields.setdefault(name, value) != value:
            raise ValueError(f"{name} is given twice")
    return fields


def instant_in(file: str, line: int, text: str, zone: ZoneInfo, name: str = "at") -> datetime:
    try:
        written = datetime.fromisoformat(text)
    except ValueError:
        written = None
    if written is None or not 1970 <= written.year < 2200:
        raise BadFile(file, f"{name} is {text!r}, but must be a time such as 2026-07-14T09:30", line)
    if written.tzinfo:
        return written.astimezone(UTC)
    first, second = (written.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
    if first != second:
        raise BadFile(file, f"the clocks change at {text} in {zone}. Add its offset from UTC", line)
    return first


def orders_of(actor: Actor) -> list[dict[str, Any]]:
    """In time order, each with `at`, `by`, `action` and its fields. A slice has what bears on its facilities.

    The actor's own are as they were given, and exceptions.jsonl has the rest. Others' are as exceptions have left them.
    """
    program = actor.program
    given = in_turn(Order.of(program).filter(made_by=None)).select_related("participant")
    if actor.sees_all:
        return [_written(order, order.fields) for order in named_today(program, given)]
    mine, new_names = named_today(program, given.filter(participant=actor.participant)), renamed(program)
    own = [_written(order, order.fields) for order in mine]
    others = [as_named_today(each, new_names) for each in (settlement_rules(program).slice_orders or _others)(actor)]
    return sorted([*own, *others], key=lambda order: (order["at"], turn(order)))


def turn(order: Mapping[str, Any]) -> float:
    """Its place among those of one instant."""
    return order.get("id", inf)


def _others(actor: Actor) -> list[dict[str, Any]]:
    program = actor.program
    standing = in_force(program).select_related("participant").exclude(pk__in=lapsed_ids(program))
    held = list(Enrolment.visible_to(actor).values_list("facility__name", "zone", "first_date", "last_date"))
    orders = []
    for order in named_today(program, standing.exclude(participant__role=Role.AGGREGATOR)):
        fields: OrderFields | None = read_order(program, order.action, order.fields)[1]
        if fields:
            day = fields.operating_day(program)
            # An order for a month, or for no day, bears on a facility that joins later in it.
            until = day if "day" in order.fields else month_end(day) if "month" in order.fields else date.max
            then = [row for row in held if row[2] <= until and day <= (row[3] or day)]
            fields = fields.within({row[0] for row in then}, {row[1] for row in then})
        if fields:
            orders.append(_written(order, fields.model_dump(mode="json", exclude_none=True)))
    return orders


def _written(order: Any, fields: Mapping[str, Any]) -> dict[str, Any]:
    return {"id": order.place, "at": order.given_at, "by": order.participant, "action": order.action, **fields}


def write_orders(program: Program, orders: Sequence[dict[str, Any]]) -> bytes:
    ious = {iou.pk: iou for iou in ious_of(program)}
    named = {order["facility"] for order in orders if order["by"].pk in ious and "facility" in order}
    enrolments = defaultdict(list)
    cleared = Enrolment.in_force(program, date.min, date.max).select_related("facility")
    for each in cleared.filter(facility__name__in=named):
        enrolments[each.facility.name].append(each)

    def line(order: Mapping[str, Any]) -> dict[str, Any]:
        at = order["at"].astimezone(program.zone)
        lost = _lost_zone(iou, order, at.date(), enrolments) if (iou := ious.get(order["by"].pk)) else None
        order = {name: value for name, value in order.items() if name != "id"}
        return {**order, "at": at.isoformat(), "by": order["by"].name, **({"held_zone": lost} if lost else {})}

    return "".join(f"{json.dumps(line(order), ensure_ascii=False, default=str)}\n" for order in orders).encode()


def _lost_zone(
    iou: Participant, order: Mapping[str, Any], given_on: date, enrolments: Mapping[str, Sequence[Enrolment]]
) -> str | None:
    """The order's zone, if the IOU's dates or zones have changed so that it could not give the order again."""
    day = date.fromisoformat(order["day"]) if "day" in order else given_on
    of_facility = (each.zone for each in enrolments.get(order.get("facility", ""), ()) if each.covers(day))
    zone = order.get("zone") or next(of_facility, None)
    return None if zone in iou.zones_on(day) and zone in iou.zones_from(given_on) else zone
