"""Giving any order of any rulebook, with no page written for it."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from functools import partial
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import path

from drp.common.forms import refusals_on
from markets.events.sizes import ANY_FACILITY, sizes_called
from markets.models import Dispatch, Order
from markets.pages.confirming import ask_about, effects_of, give_once_agreed
from markets.pages.dispatch_estimates import outlook_of
from markets.pages.order_form import OrderForm
from markets.pages.records import listing_of, tabs
from markets.pages.rulebook_pages import has_shared_pages
from markets.rulebook import Action, Window, market_rules
from markets.windows import upcoming_windows
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.roles import EVERYONE, Role

GIVERS = [role for role in EVERYONE if role != Role.SPONSOR]


def _next_windows(actor: Actor) -> dict[str, Window]:
    """For each action that has windows, the open one that closes first."""
    now = actor.program.now()
    found = upcoming_windows(actor.program, actor.participant) or upcoming_windows(
        actor.program, actor.participant, days=400
    )
    return {window.action: window for window in reversed(found) if window.is_open(now)}


def _described(actor: Actor, action: Action, window: Window | None) -> dict[str, Any]:
    program = actor.program
    return {
        "title": action.title,
        "guide": action.guide.format_map(dict(program.rules(program.today()))),
        "givers": " or ".join(Role(role).label for role in action.roles),
        "url": page_url(program, "give-order", action.name) if actor.role in action.roles else "",
        "window": window,
        "is_reviewed": bool(action.estimate or action.question),
    }


@page(EVERYONE, menu=Menu("Market", "Markets", 10), offered=has_shared_pages)
def market(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    windows, actions = _next_windows(actor), market_rules(actor.program).actions
    with suppress(ValueError):
        day = date.fromisoformat(request.GET.get("day", ""))
        if window := next((each for each in windows.values() if actor.role in each.roles), None):
            return redirect(page_url(actor.program, "give-order", window.action, day=day, month=f"{day:%Y-%m}"))
    described = [_described(actor, action, windows.get(action.name)) for action in actions]
    context = {
        "tabs": tabs(actor, "market"),
        "own": [each for each in described if each["url"]],
        "others": [each for each in described if not each["url"]],
    }
    return render(request, "markets/market.html", context)


def _ask(request: HttpRequest, actor: Actor, action: Action, given: Sequence[Order]) -> HttpResponse | None:
    (order,) = given
    outlook = outlook_of(action, order)
    # Beside an estimate, the question is about what is called.
    question = [action.question] if action.question and (outlook or not action.estimate) else []
    effects = [*effects_of(given), *outlook, *question]
    if effects or action.estimate or order.warnings:
        effects.insert(0, f"{action.title}: {order.summary}")
    return ask_about(request, "Confirm the order", given, effects, sizes=partial(sizes_called, actor, order))


@page(GIVERS, writers=GIVERS, offered=has_shared_pages)
def give(request: HttpRequest, actor: Actor, action: str) -> HttpResponseBase:
    """The query may hold a starting value for any field."""
    kind = market_rules(actor.program).action(action)
    if kind is None or actor.role not in kind.roles:
        raise Http404
    window = _next_windows(actor).get(action)
    day = window.day if window else actor.program.today()
    initial: dict[str, Any] = {"day": day, "month": f"{day:%Y-%m}"}
    initial |= {name: values if name in ("hours", "facilities") else values[0] for name, values in request.GET.lists()}
    form = OrderForm(request.POST if request.method == "POST" else None, actor, kind.fields, initial)
    context = {"form": form, "action": _described(actor, kind, window)}
    if kind.beside is Dispatch and not (kind.estimate or kind.question) and actor.role != Role.AGGREGATOR:
        # No confirmation follows, so this is the button that calls.
        context["sizes"] = [ANY_FACILITY]
    if form.is_valid() and "change" not in request.POST:
        with refusals_on(form):
            return give_once_agreed(request, actor, [(action, form.given)], partial(_ask, request, actor, kind))
    if kind.beside is None:
        return render(request, "markets/give.html", context)
    listing = listing_of(request, actor, kind.beside, filling=kind)
    return listing.respond("markets/give.html", context)


program_pages = [
    path("market/", market, name="market"),
    path("market/give/<slug:action>/", give, name="give-order"),
]
