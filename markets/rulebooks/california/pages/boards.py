"""The pages on which an IOU reserves and curtails: pick hours, read what they come to, and confirm."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from drp.common.exact import Exact
from drp.common.forms import with_rule
from drp.common.hours import month_end, month_of
from markets.batches import BatchRefusal, Orders, give_orders
from markets.pages.orders import to_receipt
from markets.rulebook import takes
from markets.rulebooks.california import windows
from markets.rulebooks.california.board import Board, board_of
from markets.rulebooks.california.days import operating_days
from markets.rulebooks.california.pages.choosing import choose_day
from registration.access import Menu, page
from registration.actors import Actor
from registration.models import Program
from registration.roles import OVERSEERS, Role

READERS = (Role.IOU, Role.ISO, *OVERSEERS)


@page(READERS, writers=[Role.IOU], menu=Menu("Reservations", "Markets", 20), offered=takes("reserve"))
def reservations(request: HttpRequest, actor: Actor) -> HttpResponse:
    return _respond(request, actor, "reservation")


@page(READERS, writers=[Role.IOU], menu=Menu("Curtailments", "Markets", 30), offered=takes("reserve"))
def curtailments(request: HttpRequest, actor: Actor) -> HttpResponse:
    return _respond(request, actor, "curtailment")


def _respond(request: HttpRequest, actor: Actor, kind: windows.Kind) -> HttpResponse:
    program = actor.program
    choice = choose_day(
        request, program, lambda day: windows.markets_for(program.calendar, kind, "", day)[-1].closes_at
    )
    day, rules = choice.day, program.rules(choice.day)
    zones = [zone for zone in rules.zones if actor.role != Role.IOU or zone in actor.zones_on(day)]
    boards = {zone: board_of(program, kind, zone, day) for zone in zones}
    context: dict[str, Any] = {"kind": kind, "choice": choice, "rules": rules}
    also: list[date] = []
    if request.method == "POST":
        board = boards.get(request.POST.get("zone", ""))
        if board is None:
            raise Http404
        also = [
            each for each in _other_days(program, kind, board.zone, day) if str(each) in request.POST.getlist("also")
        ]
        orders = _orders(kind, board, [day, *also], request.POST.getlist("hour"))
        confirmed = "confirm" in request.POST
        try:
            given = give_orders(actor, orders, dry_run=not confirmed)
        except BatchRefusal as batch:
            board.errors = list(dict.fromkeys(with_rule(refusal) for refusal in batch.refusals.values()))
        else:
            if not given:
                board.errors = ["Nothing was changed, so there is no order to give."]
            elif confirmed:
                return to_receipt(request, actor, given)
            elif "change" not in request.POST:
                context |= _outlook(program, kind, board, day) | {"board": board, "also": also, "orders": given}
                return render(request, "markets/california/confirm.html", context)
    context |= {
        "boards": [(board, _other_days(program, kind, zone, day)) for zone, board in boards.items()],
        "also": also,
        "editable": actor.role == Role.IOU and actor.may_write,
    }
    return render(request, "markets/california/boards.html", context)


def _other_days(program: Program, kind: windows.Kind, zone: str, day: date) -> list[date]:
    """While a month-ahead market is open, the rest of the month can take the same hours."""
    markets = windows.markets_for(program.calendar, kind, zone, day)
    if not any(window.monthly and window.is_open(program.now()) for window in markets):
        return []
    return [each for each in operating_days(program.calendar, month_of(day), month_end(day)) if each != day]


def _orders(kind: windows.Kind, board: Board, days: Sequence[date], ticked: Sequence[str]) -> Orders:
    """Put the ticked hours on the board, and give the orders that they call for."""
    stood = {block.name: block.picked for block in board.blocks}
    for block in board.blocks:
        for cell in block.cells:
            cell.picked = f"{block.name} {cell.hour}" in ticked
    picked = {block.name: block.picked for block in board.blocks}
    if kind == "reservation":
        hours = {name: each for name, each in picked.items() if each}
        wanted = days if picked != stood else days[1:]
        return [("reserve", {"zone": board.zone, "day": day, "hours": hours}) for day in wanted]
    return [
        ("curtail", {"zone": board.zone, "block": name, "day": day, "hours": hours})
        for day in days
        for name, hours in picked.items()
        if (hours != stood[name] if day == days[0] else hours)
    ]


def _outlook(program: Program, kind: windows.Kind, board: Board, day: date) -> dict[str, Any]:
    """What the picked hours come to: MW, the energy cost if all is delivered, and when their notices go."""
    calendar = program.calendar
    reservation_notice = max(windows.on_the_eve(calendar, day, windows.RESERVATION_NOTICE), program.now())
    hours: list[dict[str, Any]] = [
        {
            "hour": cells[0].hour,
            "mw": sum(cell.mw for cell in cells if cell.picked),
            "cents": _energy_cents(board, [cell.mw if cell.picked else Decimal(0) for cell in cells]),
            "notice_at": reservation_notice
            if kind == "reservation"
            else windows.hour_closes_at(calendar, kind, day, cells[0].hour),
        }
        for cells in zip(*(block.cells for block in board.blocks), strict=True)
        if any(cell.picked for cell in cells)
    ]
    return {"hours": hours, "mwh": sum(each["mw"] for each in hours), "cents": sum(each["cents"] for each in hours)}


def _energy_cents(board: Board, mw_by_block: Sequence[Decimal]) -> int:
    return int((Exact.of(mw_by_block) * Exact.of(block.energy_price for block in board.blocks)).rounded(2).sum())
