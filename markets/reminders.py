"""Reminding aggregators before a market for their nominations or bids closes."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta

from drp.common.hours import month_end
from markets.deadlines import Deadlines
from markets.orders.suspensions import suspensions
from markets.rulebook import Window, market_rules
from markets.windows import upcoming_windows
from notifications.models import Notice
from notifications.notices.content import Content
from notifications.notices.issuing import issue_notices
from notifications.notices.kinds import Kind
from registration.access import page_url
from registration.clock_jobs import Job, on_change
from registration.locking import locked
from registration.models import Enrolment, Participant, Program
from registration.roles import Role

BEFORE_A_MONTH_CLOSES = timedelta(hours=24)
BEFORE_A_DAY_CLOSES = timedelta(hours=1)


def send_reminders(program: Program) -> None:
    """Markets that close at one instant share a reminder."""
    now = program.now()
    closing: dict[tuple[str, Participant | None], list[Window]] = defaultdict(list)
    for window, remind_at, party in _deadlines(program):
        if remind_at <= now:
            key = f"{window.market} {window.closes_at.isoformat()}" + (f" for {party.pk}" if party else "")
            closing[key, party].append(window)
    for (key, party), windows in closing.items():
        if Notice.of(program).filter(kind=Kind.REMINDER, key=key, due_at__gte=now - BEFORE_A_MONTH_CLOSES).exists():
            continue
        if contents := _contents(program, windows, party):
            with locked(program) as now:
                issue_notices(program, Kind.REMINDER, key, now, contents)


def next_reminder_at(program: Program, until: datetime) -> datetime | None:
    now = program.now()
    return min((at for _, at, _ in _deadlines(program) if now < at <= until), default=None)


def _deadlines(program: Program) -> Iterator[tuple[Window, datetime, Participant | None]]:
    """Each window that aggregators are reminded of, from when, and the one whose own deadline it is, if any."""
    usual = upcoming_windows(program)
    windows: list[tuple[Window, Participant | None]] = [(window, None) for window in usual]
    for own in Participant.of(program).filter(pk__in={row[1] for row in _own_deadlines(program)}):
        windows += [(window, own) for window in upcoming_windows(program, own) if window not in usual]
    for window, party in windows:
        lead = BEFORE_A_MONTH_CLOSES if window.monthly else BEFORE_A_DAY_CLOSES
        # An hour-ahead market closes hour by hour, so its last close is no deadline.
        if Role.AGGREGATOR in window.roles and not window.market.startswith("hour-ahead"):
            yield window, max(window.opens_at, window.closes_at - lead), party


def _own_deadlines(program: Program) -> list[tuple[tuple[str, date], int, datetime]]:
    """Those still to come that were extended for one party: the window, the party and the close."""
    now = program.now()
    rows = Deadlines(program, now).extensions
    return [((market, day), party, closes_at) for market, day, party, closes_at in rows if party and now < closes_at]


def _contents(program: Program, windows: list[Window], party: Participant | None) -> dict[Participant, Content]:
    first, last = windows[0], windows[-1]
    enrolments = Enrolment.in_force(program, first.day, month_end(last.day) if last.monthly else last.day)
    aggregators = (enrolments.filter(zone__in=first.zones) if first.zones else enrolments).values("aggregator")
    own = (row for row in _own_deadlines(program) if row[0] == (first.market, first.day))
    passed_over = [*suspensions(program), *(pk for _, pk, closes_at in own if closes_at > first.closes_at)]
    aggregators = (aggregators.filter(aggregator=party) if party else aggregators).exclude(aggregator__in=passed_over)
    period = first.period if first is last else f"{first.period} to {last.period}"
    remark = f"The {first.title.lower()} market for {period} closes at {program.calendar.describe(first.closes_at)}."
    page = page_url(program, first.page, day=first.day) if first.page else ""
    progress = market_rules(program).progress(program, first)
    return {
        aggregator: Content(remark=f"{remark} {progress.get(aggregator.pk, '')}".strip(), page=page)
        for aggregator in Participant.of(program).filter(pk__in=aggregators).order_by("pk")
    }


JOBS = [Job("send-reminders", send_reminders, 30, "notices", 20, versions=on_change, next_due=next_reminder_at)]
