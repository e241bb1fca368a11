"""When a customer's facilities are called, or may be, and how it has answered."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import groupby
from typing import Literal, NamedTuple

from django.db.models import F, Func, JSONField, Value
from django.db.models.functions import Cast

from drp.common.hours import HOUR
from markets.days import bounds, clock_hours
from markets.models import Dispatch, EventHour, OptOut
from notifications.models import Delivery, Notice, NoticeOptOut, SiteAcknowledgement
from notifications.notices.kinds import MARKET_KINDS, Kind
from registration.models import Customer, Enrolment, Facility, Program
from registration.parties.customers import periods_of

Status = Literal["called", "standby", "cancelled"]
Answer = Literal["", "acknowledged", "opted-out"]
_OWN_LINES = "$.facilities[*] ? (@.facility_id == $ids[*])"


@dataclass
class Call:
    """One facility's unbroken hours. `notice_ids` are those that tell its aggregator of them, oldest first."""

    facility: Facility
    status: Status
    start_at: datetime
    end_at: datetime
    event_id: int | None = None
    notice_ids: list[int] = field(default_factory=list)
    answer: Answer = ""
    # An opt-out that was given as an order cannot be taken back.
    is_final: bool = False

    @property
    def takes_answer(self) -> bool:
        return bool(self.notice_ids) and not self.is_final


class _Line(NamedTuple):
    """What one notice says of one facility."""

    notice_id: int
    kind: str
    facility: Facility
    day: date
    hours: list[int]
    is_cancelled: bool


def calls_of(program: Program, customer: Customer) -> list[Call]:
    """Those that have not ended, the soonest first."""
    periods = list(periods_of(customer).exclude(last_date__lt=program.today()).select_related("facility"))
    if not periods:
        return []
    lines, calls = list(_lines(program, customer, periods)), list(_firm(program, periods))
    for call in calls:
        day, hours = program.calendar.day_of(call.start_at), set(clock_hours(program, call.start_at, call.end_at))
        own = (each for each in lines if (each.facility, each.day) == (call.facility, day) and hours & set(each.hours))
        call.notice_ids = [each.notice_id for each in own if each.kind != Kind.RESERVATION and not each.is_cancelled]
    _add_answers(program, customer, calls)
    current = (each for each in (*calls, *_not_firm(program, lines, calls)) if each.end_at > program.now())
    return sorted(current, key=lambda each: (each.start_at, each.end_at, each.status, each.facility.name))


def _firm(program: Program, periods: Sequence[Enrolment]) -> Iterator[Call]:
    """A dispatch may start at any minute. Other calls are runs of an event's hours."""
    facilities = {each.facility_id: each.facility for each in periods}
    among = {"day__gte": program.today(), "facility__in": facilities, "enrolment__in": periods}
    dispatches = list(Dispatch.of(program).filter(**among))
    for each in dispatches:
        yield Call(facilities[each.facility_id], "called", each.start_at, each.end_at, each.event_id)
    dispatched = {(each.facility_id, each.event_id) for each in dispatches}
    hours = EventHour.of(program).filter(**among).order_by("facility", "start_at")
    rows = hours.values_list("facility", "event", "start_at")
    for (pk, event_id, _), run in groupby(enumerate(rows), lambda at: (*at[1][:2], at[1][2] - at[0] * HOUR)):
        if (pk, event_id) not in dispatched:
            starts = [row[2] for _, row in run]
            yield Call(facilities[pk], "called", starts[0], starts[-1] + HOUR, event_id)


def _lines(program: Program, customer: Customer, periods: Sequence[Enrolment]) -> Iterator[_Line]:
    """Postgres picks them out, since one notice may list 100,000 facilities."""
    now, ids = program.now(), json.dumps({"ids": [each.facility_id for each in periods]})
    picked = Func(
        F("facts"),
        Func(Value(_OWN_LINES), template="%(expressions)s::jsonpath"),
        Cast(Value(ids), JSONField()),
        function="jsonb_path_query_array",
        output_field=JSONField(),
    )
    notices = Notice.of(program).filter(recipient=customer.aggregator_id, kind__in=MARKET_KINDS, replaced_at=None)
    standing = notices.filter(due_at__lte=now, expires_at__gt=now).order_by("pk")
    held = defaultdict(list)
    for period in periods:
        held[period.facility_id].append(period)
    for pk, kind, text, cancelled, lines in standing.values_list(
        "pk", "kind", "facts__day", "facts__cancelled", picked
    ):
        for line in lines if text else ():
            day, is_cancelled = date.fromisoformat(text), bool(cancelled or line.get("cancelled"))
            for period in (each for each in held[line["facility_id"]] if each.covers(day)):
                yield _Line(pk, kind, period.facility, day, sorted(line["hours"]), is_cancelled)


def _not_firm(program: Program, lines: Iterable[_Line], firm: Sequence[Call]) -> Iterator[Call]:
    """Each facility's latest reservation or cancellation of a day, unless its calls have overtaken it."""
    told = (each for each in lines if each.hours and (each.is_cancelled or each.kind == Kind.RESERVATION))
    for line in {(each.facility, each.day): each for each in told}.values():
        start_at, end_at = bounds(program, line.day, line.hours)
        own = [each for each in firm if each.facility == line.facility and each.start_at < end_at]
        called_until = max((each.end_at for each in own), default=start_at)
        if line.is_cancelled and called_until <= start_at:
            yield Call(line.facility, "cancelled", start_at, end_at)
        elif not line.is_cancelled and called_until < end_at:
            yield Call(line.facility, "standby", max(start_at, called_until), end_at)


def _add_answers(program: Program, customer: Customer, calls: Collection[Call]) -> None:
    """A call that is extended needs a new answer, so it is the latest notice that counts."""
    notices, facilities = {pk for each in calls for pk in each.notice_ids}, {each.facility for each in calls}
    among = {"notice__in": notices, "facility__in": facilities}
    opted_out = set(NoticeOptOut.of(program).filter(**among).values_list("notice", "facility"))
    acknowledged = set(SiteAcknowledgement.of(program).filter(**among).values_list("notice", "facility"))
    messages = Delivery.of(program).filter(notice__in=notices, contact__customer=customer).exclude(acknowledged_at=None)
    acknowledged |= set(messages.values_list("notice", "contact__facility"))
    orders = OptOut.of(program).filter(event__in={each.event_id for each in calls}, facility__in=facilities)
    ordered_out = set(orders.values_list("event", "facility"))
    for call in calls:
        latest = (max(call.notice_ids, default=0), call.facility.pk)
        call.is_final = (call.event_id, call.facility.pk) in ordered_out
        if call.is_final or latest in opted_out:
            call.answer = "opted-out"
        elif latest in acknowledged:
            call.answer = "acknowledged"
