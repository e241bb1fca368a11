"""The home page's figures: what an aggregator has nominated, and what an IOU can still call."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Count, Exists, OuterRef, Q, Sum

from drp.common.exact import Exact
from drp.common.hours import describe_hours, month_end, month_of, next_month
from drp.common.money import describe_money
from drp.common.units import describe_mw
from markets.deadlines import Deadlines
from markets.models import HourNomination, MonthNomination
from markets.rulebook import Tile, Window
from markets.rulebooks.california.board import Board, board_of
from markets.rulebooks.california.days import is_operating_day
from markets.rulebooks.california.windows import month_nomination
from registration.access import page_url
from registration.actors import Actor
from registration.models import Enrolment, Program
from registration.roles import Role
from registration.rulebooks.california import Rules


def tiles(actor: Actor) -> list[Tile]:
    if actor.role == Role.ESP:
        return []
    return list(_callable(actor) if actor.role == Role.IOU else _nominated(actor))


def progress(program: Program, window: Window) -> dict[int, str]:
    """For the reminder of a month's nominations."""
    if not (window.monthly and window.market.endswith("nomination")):
        return {}
    given = MonthNomination.of(program).filter(
        month=window.day, aggregator=OuterRef("aggregator"), facility=OuterRef("facility")
    )
    enrolled = Enrolment.in_force(program, window.day, month_end(window.day)).values_list("aggregator")
    counts = enrolled.annotate(
        nominated=Count("facility", distinct=True, filter=Q(Exists(given))), every=Count("facility", distinct=True)
    )
    return {pk: f"Facilities nominated so far: {nominated} of {every}." for pk, nominated, every in counts}


def _nominated(actor: Actor) -> Iterator[Tile]:
    program, calendar, today = actor.program, actor.program.calendar, actor.program.today()
    for month in (month_of(today), next_month(today)):
        days = calendar.days_of(month)
        if days and month_nomination(calendar, month).opens_at <= program.now():
            given = MonthNomination.visible_to(actor).filter(month=month).aggregate(mw=Sum("mw"), count=Count("pk"))
            enrolled = Enrolment.visible_to(actor) & Enrolment.in_force(program, days[0], days[-1])
            yield Tile(
                f"Nominated for {month:%B}",
                f"{describe_mw(given['mw'] or 0)} MW",
                f"{given['count']} of {enrolled.values('facility').distinct().count()} facilities",
                page_url(program, "month-nominations", day=month),
            )
    day = calendar.business_day_after(today)
    if is_operating_day(calendar, day):
        hours = dict(HourNomination.visible_to(actor).filter(day=day).values_list("hour").annotate(Sum("mw")))
        yield Tile(
            f"Added for {day:%A}",
            f"{describe_mw(max(hours.values(), default=0))} MW",
            f"at most, in {describe_hours(hours)}" if hours else "no additional capacity",
            page_url(program, "day-nominations", day=day),
        )


def _callable(actor: Actor) -> Iterator[Tile]:
    program, today = actor.program, actor.program.today()
    deadlines = Deadlines.of(actor)
    for zone in actor.zones:
        if is_operating_day(program.calendar, today) and zone in _zones_on(actor, today):
            yield _to_curtail(
                board_of(deadlines, "curtailment", zone, today), page_url(program, "curtailments", day=today)
            )
        day = program.calendar.business_day_after(today)
        if is_operating_day(program.calendar, day) and zone in _zones_on(actor, day):
            yield _to_reserve(
                board_of(deadlines, "reservation", zone, day), day, page_url(program, "reservations", day=day)
            )


def _zones_on(actor: Actor, day: date) -> set[str]:
    return set(actor.zones_on(day)) & set(actor.program.rules(day, Rules).zones)


def _to_curtail(board: Board, url: str) -> Tile:
    label = f"{board.zone}: can still call today"
    free = [(block, cell) for block in board.blocks for cell in block.cells if not cell.locked and not cell.curtailed]
    if not free:
        return Tile(label, "0.000 MW", "no reserved hour is open", url)
    hours = {cell.hour for _, cell in free}
    best = max(hours, key=lambda hour: sum(cell.mw for _, cell in free if cell.hour == hour))
    called = [(cell.mw, block.energy_price) for block, cell in free if cell.hour == best]
    cost = describe_money(int(Exact.of(mw * price for mw, price in called).rounded(2).sum()))
    peak = describe_mw(sum(mw for mw, _ in called))
    return Tile(label, f"{peak} MW", f"at most, for about {cost} an hour; open in {describe_hours(hours)}", url)


def _to_reserve(board: Board, day: date, url: str) -> Tile:
    peak = describe_mw(max(dict(board.totals())["Nominated"]))
    hours = {cell.hour for block in board.blocks for cell in block.cells if cell.reserved}
    return Tile(
        f"{board.zone}: nominated for {day:%A}", f"{peak} MW", f"at most; {describe_hours(hours)} reserved", url
    )
