"""Orders to curtail, which start and end at any minute."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import Annotated

from pydantic import AfterValidator, Field

from drp.common.hours import DAY, HOUR, month_end, month_of
from drp.common.refusals import Refusal
from drp.common.validation import Name
from markets.days import clock_hours, rules_on
from markets.dispatches import calls_of, contents_for, store_dispatches
from markets.events.recording import link_to
from markets.models import Award, Dispatch, Order
from markets.orders.effects import describe_names
from markets.orders.reach import note_reach
from markets.rulebook import OrderFields
from notifications.notices.content import Content
from notifications.notices.issuing import issue_notices
from notifications.notices.kinds import Kind
from registration.actors import Actor
from registration.models import Enrolment, Facility, Program
from registration.roles import Role
from registration.rulebooks.relief import Rules

MINUTE = timedelta(minutes=1)
SHORTEST, LONGEST = HOUR, 4 * HOUR
STOP_GENERATORS = "Generators must stop within 30 minutes of the end."


def _whole_minute(moment: datetime) -> datetime:
    if moment.second or moment.microsecond or not 1970 < moment.year < 2200:
        raise ValueError("write a time to the minute, as 2026-07-14T15:20")
    return moment


Minute = Annotated[datetime, AfterValidator(_whole_minute)]


def instant_of(program: Program, moment: datetime) -> datetime:
    """A time with no offset is the program's."""
    return (moment if moment.tzinfo else moment.replace(tzinfo=program.zone)).astimezone(UTC)


def _written(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M %Z}".strip()


class Curtailment(OrderFields):
    start: Minute | None = Field(None, description="Blank is as soon as the notice allows.")
    end: Minute | None = Field(None, description="Blank is after four hours, or when the program hours end.")
    facilities: list[Name] | None = Field(
        None, max_length=20_000, description="With none chosen, every facility that has an award for the month."
    )
    reserves_percent: Decimal | None = Field(
        None, ge=0, le=100, decimal_places=2, title="Operating reserves (%)", description="As they stand now."
    )

    def operating_day(self, program: Program) -> date:
        return program.calendar.day_of(instant_of(program, self.start)) if self.start else program.today()

    def summary(self) -> str:
        names = self.facilities or []
        who = f"{len(names):,} facilities" if len(names) > 5 else ", ".join(names) or "Every awarded facility"
        start = f"from {_written(self.start)}" if self.start else "from the earliest start"
        end = f"to {_written(self.end)}" if self.end else "to the latest end allowed"
        reserves = "" if self.reserves_percent is None else f", with reserves at {self.reserves_percent}%"
        return f"{who}, {start} {end}{reserves}"


class NewEnd(OrderFields):
    start: Minute = Field(description="When the order starts or started.")
    end: Minute = Field(title="New end")

    def operating_day(self, program: Program) -> date:
        return program.calendar.day_of(instant_of(program, self.start))

    def summary(self) -> str:
        return f"The orders from {_written(self.start)} now end at {_written(self.end)}"


def program_span(program: Program, day: date) -> tuple[datetime, datetime]:
    """When a day's program hours start and end."""
    hours = program.rules(day, Rules).program_hours
    first, last = (
        program.calendar.instant(day + hour // 24 * DAY, time(hour % 24)) for hour in (min(hours) - 1, max(hours))
    )
    return first, last


def curtail(actor: Actor, fields: Curtailment, order: Order) -> None:
    program, calendar = actor.program, actor.program.calendar
    notice_minutes = program.rules(fields.operating_day(program), Rules).notice_minutes
    earliest = order.given_at + notice_minutes * MINUTE
    next_minute = (earliest + MINUTE - timedelta.resolution).replace(second=0, microsecond=0)
    start_at = instant_of(program, fields.start) if fields.start else next_minute
    day = calendar.day_of(start_at)
    rules_on(program, day)
    called = _awarded(program, day, fields.facilities)
    if start_at < earliest:
        raise Refusal(
            "short-notice",
            f"An order needs {notice_minutes} minutes' notice. Start at {calendar.describe(next_minute)} or later.",
        )
    opens_at, closes_at = program_span(program, day)
    if not (calendar.is_business_day(day) and opens_at <= start_at <= closes_at - SHORTEST):
        raise Refusal(
            "not-a-program-hour",
            f"An order starts on a business day, from {_clock(program, opens_at)} to "
            f"{_clock(program, closes_at - SHORTEST)}, not at {calendar.describe(start_at)}.",
        )
    end_at = instant_of(program, fields.end) if fields.end else min(start_at + LONGEST, closes_at)
    span = {"program": program, "order": order, "day": day, "start_at": start_at, "end_at": end_at}
    dispatches = [Dispatch(**span, enrolment=each, facility=each.facility, mw=mw) for each, mw in called]
    _issue(actor, order, start_at, end_at, dispatches, replacing=[])
    if not fields.start:
        order.warn(f"No start is given, so it runs from {calendar.describe(start_at)} to {_clock(program, end_at)}.")
    if not called:
        order.warn(f"No facility has an award for {day:%B %Y}, so nobody is called.")
    elif fields.facilities == []:
        order.warn(f"The list of facilities is empty, so each one with an award is called: {len(called):,} in all.")


def change_end(actor: Actor, fields: NewEnd, order: Order) -> None:
    program, calendar = actor.program, actor.program.calendar
    start_at, end_at = instant_of(program, fields.start), instant_of(program, fields.end)
    rules_on(program, calendar.day_of(start_at))
    standing = list(Dispatch.of(program).filter(start_at=start_at).select_related("enrolment__facility").order_by("pk"))
    if not standing:
        raise Refusal("not-eligible", f"No order starts at {calendar.describe(start_at)}.")
    if (limit := min(end_at, *(each.end_at for each in standing))) <= order.given_at:
        raise Refusal(
            "market-closed",
            f"An end can change only before both the old one and the new, and {calendar.describe(limit)} has come.",
        )
    kept = ("program_id", "order_id", "enrolment", "facility_id", "day", "start_at", "mw", "event_id")
    changed = [Dispatch(**{name: getattr(each, name) for name in kept}, end_at=end_at) for each in standing]
    _note_new_end(order, standing, end_at)
    _issue(actor, order, start_at, end_at, changed, replacing=standing)


def _note_new_end(order: Order, standing: Sequence[Dispatch], end_at: datetime) -> None:
    program, start = order.program, order.program.calendar.describe(standing[0].start_at)
    orders: dict[tuple[int, datetime], list[str]] = defaultdict(list)
    for each in standing:
        orders[each.order_id, each.end_at].append(each.enrolment.facility.name)
    if len(orders) > 1:
        order.warn(f"{len(orders):,} orders start at {start}, and each of them gets this end.")
    for (number, old_end), names in sorted(orders.items()):
        which, old, new = (
            f"Order {number}, for {describe_names(names)}",
            *(_clock(program, at) for at in (old_end, end_at)),
        )
        if old_end == end_at:
            order.warn(f"{which}, already ends at {old}.")
        else:
            order.note(f"{which}: its end moves from {old} to {new}.", is_warning=len(orders) > 1)


def _awarded(program: Program, day: date, names: Sequence[str] | None) -> list[tuple[Enrolment, Decimal]]:
    """The facilities that an order calls, each with its reserved demand."""
    reserved = dict(Award.of(program).filter(day=month_of(day)).values_list("facility", "mw"))
    enrolments = Enrolment.in_force(program, day).select_related("facility").order_by("facility__name")
    awarded = {
        each.facility.name: (each, reserved[each.facility_id]) for each in enrolments if each.facility_id in reserved
    }
    if lacking := [name for name in names or () if name not in awarded]:
        raise Refusal("not-eligible", f"{', '.join(lacking[:5])} has no award for {day:%B %Y}.")
    return [awarded[name] for name in dict.fromkeys(names or awarded)]


def awarded_among(program: Program, day: date, names: Sequence[str]) -> list[str]:
    ids = {each.facility_id for each, _ in _awarded(program, day, None)}
    known = Facility.of(program).filter(pk__in=ids).values_list("name", "former_names__name")
    awarded = {name for pair in known for name in pair}
    return [name for name in names if name in awarded]


def _issue(
    actor: Actor,
    order: Order,
    start_at: datetime,
    end_at: datetime,
    dispatches: Sequence[Dispatch],
    replacing: Sequence[Dispatch],
) -> None:
    program = actor.program
    day = program.calendar.day_of(start_at)
    closes_at = program_span(program, day)[1]
    if not SHORTEST <= end_at - start_at <= LONGEST or end_at > closes_at:
        raise Refusal(
            "bad-duration",
            f"An order lasts one to four hours and ends by {_clock(program, closes_at)}. End this one from "
            f"{_clock(program, start_at + SHORTEST)} to {_clock(program, min(start_at + LONGEST, closes_at))}.",
        )
    _check_others(program, day, dispatches, replacing)
    store_dispatches(actor, dispatches, replacing=replacing, order=order)
    remark = f"{'The end of this order has changed. ' if replacing else ''}{STOP_GENERATORS}"
    shared = Content(day=day, start_at=start_at, end_at=end_at, remark=remark)
    told = []
    # A changed end follows each order that began at that start, so that its readers can tell what it replaces.
    for first in sorted({each.order_id for each in dispatches}) or [order.pk]:
        own = [each for each in dispatches if each.order_id == first]
        contents = contents_for(program, calls_of(program, own), [Role.AGGREGATOR, Role.ESP, Role.OPERATOR], shared)
        occasion = f"dispatch {first}"
        key = f"{occasion} order {order.pk}"
        sent = issue_notices(program, Kind.CURTAILMENT, key, order.given_at, contents, occasion=occasion, replaces=True)
        link_to(program, own[0].event_id if own else None, sent)
        told.append(contents)
    note_reach(order, *told, minutes=program.rules(day, Rules).notice_minutes)


def _check_others(program: Program, day: date, dispatches: Sequence[Dispatch], replacing: Sequence[Dispatch]) -> None:
    """Check each facility's dispatch against its other dispatches of the month."""
    others = Dispatch.of(program).filter(day__range=(month_of(day), month_end(day)))
    used: dict[int, timedelta] = defaultdict(timedelta)
    taken = defaultdict(set)
    for other in others.exclude(pk__in=[each.pk for each in replacing]):
        used[other.facility_id] += other.end_at - other.start_at
        if other.day == day:
            taken[other.facility_id].update(clock_hours(program, other.start_at, other.end_at))
    for each in dispatches:
        if shared := taken[each.facility_id].intersection(clock_hours(program, each.start_at, each.end_at)):
            raise Refusal("overlap", f"{each.enrolment} already has an order in HE{min(shared)} on {day}.")
    limit = program.rules(day, Rules).hours_per_month
    for each in dispatches:
        left = limit * 60 - used[each.facility_id] // MINUTE
        if (each.end_at - each.start_at) // MINUTE > left:
            raise Refusal(
                "monthly-limit",
                f"A facility can be called for {limit} hours a month. "
                f"{each.enrolment} has {max(int(left), 0)} minutes left for this order.",
            )


def _clock(program: Program, instant: datetime) -> str:
    return f"{instant.astimezone(program.zone):%H:%M}"
