"""Extending a market's deadline, for everyone or for one party."""

from collections.abc import Iterator
from datetime import date, datetime

from drp.common.hours import DAY, month_of
from drp.common.refusals import Refusal
from markets.deadlines import Deadlines
from markets.exceptions.records import Kind, put_on_record
from markets.models import ExceptionRecord
from markets.rulebook import Window, market_rules
from registration.actors import Actor
from registration.models import Participant, Program

DAYS_AHEAD = 62


def extendable(program: Program, last: date | None = None) -> Iterator[tuple[Window, datetime]]:
    """Each window that can still be extended, open or just closed, with the latest close that it can have."""
    rules, today = market_rules(program), program.today()
    last = min(last or max(today, program.first_date) + DAYS_AHEAD * DAY, program.last_date)
    for window in rules.windows(program, month_of(today), last):
        limit = rules.latest_close(program, window)
        if limit and max(window.closes_at, program.now()) < limit:
            yield window, limit


def extend(
    actor: Actor, market: str, day: date, closes_at: datetime, party: Participant | None, reason: str
) -> ExceptionRecord:
    """`day` is the window's own. The caller holds the program's lock."""
    program, now, describe = actor.program, actor.program.now(), actor.program.calendar.describe
    found = [each for each in extendable(program, day) if (each[0].market, each[0].day) == (market, day)]
    if not found:
        raise Refusal(
            "market-closed",
            f"No {market} market for {day} can be extended. Either there is none, or it closes hour by hour, or the "
            "step that uses its orders has come. An order that was given in time can still be entered.",
        )
    ((window, limit),) = found
    name = f"{window.title.lower()} market for {window.period}"
    if party and party.role not in window.roles:
        raise Refusal("bad-field", f"{party} gives no orders in the {name}.")
    stood = Deadlines(program, now, party.pk if party else None).extended(window).closes_at
    if closes_at <= max(stood, now):
        raise Refusal("bad-field", f"closes_at must be later than now, and than the close at {describe(stood)}.")
    if closes_at > limit:
        raise Refusal(
            "market-closed", f"The {name} can close no later than {describe(limit)}, when its orders are used."
        )
    whom = f"for {party} alone" if party else "for everyone"
    return put_on_record(
        actor,
        Kind.EXTEND,
        Participant.of(program).filter(role__in=window.roles).order_by("pk"),
        participant=party,
        summary=f"The {name} closes at {describe(closes_at)} in place of {describe(stood)}, {whom}.",
        reason=reason,
        effects=["No other time moves, and no money moves until an order is given."],
        market=market,
        day=day,
        closes_at=closes_at,
    )
