"""exceptions.jsonl: the operator's exceptions. A replay gives each order as they have left it, at its own time."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any, Literal
from zoneinfo import ZoneInfo

from django.db.models import Q

from drp.common.hours import month_of
from drp.common.prepared import insert
from drp.common.refusals import BadFile
from drp.common.validation import Day, Fields, Name, validated
from drp.seasons.files.orders import WrittenOrder, instant_in, object_in, order_in, turn
from drp.seasons.folder import Folder, blamed_on
from markets.exceptions import extensions, parties
from markets.exceptions.orders import describe_change
from markets.exceptions.records import Kind, first_order_id, put_on_record
from markets.exceptions.rework import as_at
from markets.models import ExceptionRecord, Order
from markets.orders.facility_keys import named_today
from markets.orders.history import in_turn, lapsed_ids
from markets.orders.submission import drafted_order, read_order
from registration.actors import Actor
from registration.approvals.deciding import checked_reason
from registration.locking import locked
from registration.models import Enrolment, Participant, Program
from registration.roles import Role

FILE = "exceptions.jsonl"


class _Line(Fields):
    at: str
    action: str
    reason: str


class _OfOrder(_Line):
    order: dict[str, Any]


class _Entry(_OfOrder):
    # How many of the lines of orders.jsonl that have its very time come after it.
    ahead_of: int = 0


class _Void(_OfOrder):
    # Among orders that are alike in everything, their time too.
    nth: int = 1


class _Correction(_Void):
    fields: dict[str, Any]


class _Extension(_Line):
    market: Name
    day: Day
    closes_at: str
    participant: Name | None = None


class _OfParty(_Line):
    participant: Name


class _End(_OfParty):
    last_date: Day


class _Closure(_Line):
    facility: Name
    last_date: Day


_LINES: dict[str, type[_Line]] = {
    Kind.ENTER: _Entry,
    Kind.VOID: _Void,
    Kind.CORRECT: _Correction,
    Kind.EXTEND: _Extension,
    Kind.CLOSE: _Closure,
    Kind.SUSPEND: _OfParty,
    Kind.REINSTATE: _OfParty,
    Kind.END: _End,
}


@dataclass
class WrittenException:
    """`old` and `new` are the orders that it undoes and makes. `new` is known once the orders have been amended."""

    line: int
    at: datetime
    said: Any
    old: WrittenOrder | None = None
    new: WrittenOrder | None = None
    closes_at: datetime | None = None


def read_exceptions(folder: Folder, zone: ZoneInfo) -> list[WrittenException]:
    found: list[WrittenException] = []
    for line, text in enumerate(folder.text(FILE).split("\n") if folder.has(FILE) else (), 1):
        if text.strip():
            found.append(_exception(line, object_in(FILE, line, text), zone))
            if len(found) > 1 and found[-1].at < found[-2].at:
                raise BadFile(FILE, f"it is earlier than line {found[-2].line}. Put them in time order", line)
    return found


def _exception(line: int, values: dict[str, Any], zone: ZoneInfo) -> WrittenException:
    action = values.get("action")
    if not isinstance(action, str) or action not in _LINES:
        raise BadFile(FILE, f"action must be one of {', '.join(_LINES)}, not {action!r}", line)
    with blamed_on(FILE, line):
        said = validated(_LINES[action], values, "bad-field")
        checked_reason(said.reason)
    written = WrittenException(line, instant_in(FILE, line, said.at, zone), said)
    if isinstance(said, _OfOrder):
        order = order_in(FILE, line, dict(said.order), zone)
        if written.at < order.at:
            raise BadFile(FILE, "it is earlier than its order", line)
        written.old, written.new = (order, None) if isinstance(said, _Void) else (None, order)
    if isinstance(said, _Extension):
        written.closes_at = instant_in(FILE, line, said.closes_at, zone, "closes_at")
    return written


@dataclass
class Amended:
    """A season's orders under its exceptions. Those that are `undone` are only put on record, and not given."""

    program: Program
    participants: Mapping[str, Participant]
    orders: list[WrittenOrder]
    undone: set[int] = field(default_factory=set)
    made: set[int] = field(default_factory=set)
    stored: dict[int, Order] = field(default_factory=dict)
    lapsed: set[int] = field(default_factory=set)

    def amend(self, each: WrittenException) -> None:
        said = each.said
        named = [getattr(said, "participant", None), *(order.by for order in (each.old, each.new) if order)]
        if unknown := [name for name in named if name and name not in self.participants]:
            raise BadFile(FILE, f"it names {unknown[0]!r}, which participants.csv does not list", each.line)
        with blamed_on(FILE, each.line):
            position = len(self.orders)
            if each.old:
                position = self._position(each.old, said.nth, each.line)
                each.old = self.orders[position]
                self.undone.add(id(each.old))
                if isinstance(said, _Correction):
                    each.new = replace(each.old, file=FILE, line=each.line, fields=said.fields)
            elif each.new and said.ahead_of:
                position = self._ahead_of(each.new.at, said.ahead_of, each.line)
            if each.new:
                read_order(self.program, each.new.action, each.new.fields)
                self.made.add(id(each.new))
                self.orders.insert(position + 1, each.new)

    def _position(self, wanted: WrittenOrder, nth: int, line: int) -> int:
        def typed(order: WrittenOrder) -> Any:
            return read_order(self.program, order.action, order.fields)[1].model_dump(mode="json")

        fields, key = typed(wanted), (wanted.at, wanted.by, wanted.action)
        alike = [
            position
            for position, each in enumerate(self.orders)
            if (each.at, each.by, each.action) == key and id(each) not in self.undone and typed(each) == fields
        ]
        if not 0 < nth <= len(alike):
            raise BadFile(FILE, "order is not one that stands. Copy it whole from orders.jsonl or a line above", line)
        return alike[nth - 1]

    def _ahead_of(self, at: datetime, count: int, line: int) -> int:
        same = [position for position, each in enumerate(self.orders) if each.at == at and id(each) not in self.made]
        if not 0 < count <= len(same):
            raise BadFile(FILE, f"ahead_of is {count}, but orders.jsonl has {len(same)} of that time", line)
        return same[-count] - 1

    def keep(self, written: WrittenOrder, taken: Order | None) -> None:
        """An order that an exception names is stored even if it was not taken."""
        if id(written) not in self.undone and id(written) not in self.made:
            return
        if taken is None:
            then, party = as_at(self.program, written.at), self.participants[written.by]
            fields = read_order(then, written.action, written.fields)[1]
            (taken,) = insert([drafted_order(then, written.at, party, written.action, fields)])
            taken.program = self.program
            self.lapsed |= set() if id(written) in self.undone else {taken.pk}
        self.stored[id(written)] = taken

    def make(self, operator: Actor, each: WrittenException) -> None:
        """Put it on record at its own time. What it changed in the past is already so."""
        said, reason = each.said, checked_reason(each.said.reason)
        party = self.participants.get(getattr(said, "participant", None) or "")
        with locked(self.program):
            if isinstance(said, _Extension) and each.closes_at:
                extensions.extend(operator, said.market, said.day, each.closes_at, party, reason)
            elif party and said.action in (Kind.SUSPEND, Kind.REINSTATE):
                (parties.suspend if said.action == Kind.SUSPEND else parties.reinstate)(operator, party, reason)
            else:
                values = self._of_orders(each) if isinstance(said, _OfOrder) else self._of_an_end(each, party)
                put_on_record(operator, said.action, reason=reason, **values)

    def _of_orders(self, each: WrittenException) -> dict[str, Any]:
        old, new = (self.stored[id(order)] if order else None for order in (each.old, each.new))
        both = [order for order in (old, new) if order]
        return {
            "participant": both[0].participant,
            "summary": describe_change(old, new),
            "order": old,
            "new_order": new,
            "first_order_id": first_order_id(old) if old and new else None,
            "month": min(order.month for order in both),
            "lapsed_ids": sorted(lapsed_ids(self.program) | self.lapsed),
        }

    def _of_an_end(self, each: WrittenException, party: Participant | None) -> dict[str, Any]:
        """The other files already have the last day."""
        last_date = each.said.last_date
        values = {"day": last_date, "month": month_of(last_date)}
        if party:
            return values | {"participant": party, "summary": parties.describe_end(party, last_date)}
        periods = Enrolment.in_force(self.program, date.min, last_date).filter(facility__name=each.said.facility)
        held = periods.order_by("first_date").last()
        if held is None or (held.last_date or date.max) > last_date:
            raise BadFile(FILE, f"facilities.csv has no period of {each.said.facility} until {last_date}", each.line)
        summary = parties.describe_closure(held.facility, last_date)
        return values | {"participant": held.aggregator, "facility": held.facility, "summary": summary}


def turn_of(each: WrittenException, all_of_them: Sequence[WrittenException]) -> Literal[-1, 1]:
    """Whether it comes before or after the orders of its own instant. None that was taken then must be refused."""
    if each.said.action != Kind.SUSPEND:
        return -1 if each.said.action in (Kind.EXTEND, Kind.REINSTATE) else 1
    later = (other for other in all_of_them if other.at == each.at and other.line > each.line)
    lifted = (other.said.participant for other in later if other.said.action == Kind.REINSTATE)
    return -1 if each.said.participant in lifted else 1


def write_exceptions(actor: Actor, orders: Sequence[Mapping[str, Any]]) -> dict[str, bytes]:
    """A slice has the aggregator's own, and the deadlines on which its `orders` rest."""
    program = actor.program
    records = ExceptionRecord.of(program).select_related("participant", "facility", "order", "new_order")
    seen = set(ExceptionRecord.visible_to(actor).values_list("pk", flat=True))
    lines = []
    for record in records.order_by("pk"):
        if record.pk in seen or _is_rested_on(record, orders):
            reason = record.reason if record.pk in seen else "Not given to this party."
            line = {"at": _local(program, record.made_at), "action": record.kind, **dict(_fields(record, orders))}
            lines.append(json.dumps(line | {"reason": reason}, ensure_ascii=False, default=str) + "\n")
    return {FILE: "".join(lines).encode()} if lines else {}


def _is_rested_on(record: ExceptionRecord, orders: Sequence[Mapping[str, Any]]) -> bool:
    """Whether it let in another's order that the slice has, such as the ISO's late award."""
    if not (record.closes_at and record.participant and record.day) or record.participant.role == Role.AGGREGATOR:
        return False
    own = (each for each in orders if each["by"] == record.participant and each.get("month") == f"{record.day:%Y-%m}")
    return any(record.made_at <= each["at"] < record.closes_at for each in own)


def _local(program: Program, instant: datetime) -> str:
    return instant.astimezone(program.zone).isoformat()


def _fields(record: ExceptionRecord, orders: Sequence[Mapping[str, Any]]) -> Iterator[tuple[str, Any]]:
    program = record.program
    old, new = (each and next(named_today(program, [each])) for each in (record.order, record.new_order))
    if order := old or new:
        given = {"at": _local(program, order.given_at), "by": order.participant.name, "action": order.action}
        yield "order", given | order.fields
        if not old and (later := sum(each["at"] == order.given_at and turn(each) > order.pk for each in orders)):
            yield "ahead_of", later
        if old and (nth := _nth(record, old)) > 1:
            yield "nth", nth
        if old and new:
            yield "fields", new.fields
        return
    if record.facility:
        yield "facility", record.facility.name
    elif record.participant:
        yield "participant", record.participant.name
    if record.closes_at:
        yield from {"market": record.market, "day": record.day, "closes_at": _local(program, record.closes_at)}.items()
    elif record.day:
        yield "last_date", record.day


def _nth(record: ExceptionRecord, order: Order) -> int:
    """Among those just like it that stood when the exception was made."""
    same = {name: getattr(order, name) for name in ("given_at", "participant_id", "action")}
    stood = Q(undone_by=None) | Q(undone_by__pk__gte=record.pk), Q(made_by=None) | Q(made_by__pk__lt=record.pk)
    others = named_today(record.program, in_turn(Order.of(record.program).filter(*stood, **same)))
    return [each.pk for each in others if each.fields == order.fields].index(order.pk) + 1
