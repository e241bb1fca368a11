"""What settlement's pages share: their tabs and their arguments."""

from datetime import date
from typing import Any

from django.http import Http404, HttpRequest
from django.urls import resolve

from drp.common.pages import is_id
from registration.access import page_url
from registration.actors import Actor
from settlement.billing.line_owners import LineOwner

MONEY_TABS = {
    "statements": "Statements",
    "settlement-months": "Months",
    "invoices": "Invoices",
    "batches": "Batches",
    "payees": "Payees",
    "disputes": "Disputes",
    "adjustments": "Adjustments",
    "budget": "Budget",
    "what-if": "What if",
}
PERFORMANCE_TABS = {
    "events": "Events",
    "initial-baselines": "Initial baselines",
    "baseline-accuracy": "Baseline accuracy",
    "monitor": "Monitor",
}


def tabbed(actor: Actor, tabs: dict[str, str], current: str, lead: str, title: str = "") -> dict[str, Any]:
    """The context of a page with the tabs that the actor may open."""
    urls = {name: page_url(actor.program, name) for name in tabs}
    offered = [name for name in tabs if resolve(urls[name]).func.access.shows(actor)]  # type: ignore[attr-defined]
    shown = [{"label": tabs[name], "url": urls[name], "current": name == current} for name in offered]
    return {"title": title or tabs[current], "lead": lead, "tabs": shown}


def day_in(text: str) -> date:
    """A day or a month of an address."""
    try:
        day = date.fromisoformat(f"{text}-01" if len(text) == len("2026-07") else text)
    except ValueError:
        raise Http404 from None
    if not 1971 <= day.year <= 2200:
        raise Http404
    return day


def number_in(request: HttpRequest, name: str) -> int | None:
    text = request.GET.get(name, "")
    if text and not is_id(text):
        raise Http404
    return int(text) if text else None


def owner_in(request: HttpRequest) -> LineOwner:
    resource = request.GET.get("resource", "")
    if "\0" in resource:
        raise Http404
    if resource:
        return LineOwner(None, resource, number_in(request, "aggregator"))
    return LineOwner(number_in(request, "facility"))
