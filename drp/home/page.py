"""The home page of each role."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from drp.customers.pages import whole_page
from drp.home import todays_events
from drp.home.action_items import action_items_of
from drp.home.news import latest_news
from markets.pages.trades import has_trades
from markets.rulebook import market_rules
from markets.timeline import timeline, version_of
from registration.access import Menu, page, page_url, signed_in
from registration.actors import Actor
from registration.models import Membership
from registration.roles import ANY_ROLE, Role
from settlement.analysis.overview import at_risk, month_so_far

MOST_RISKS = 3


@signed_in
def start(request: HttpRequest) -> HttpResponse:
    """Goes to the first program that the user joined. The account page lists them all."""
    first = Membership.unscoped.filter(user=request.user.pk).select_related("program").order_by("pk").first()
    return redirect(page_url(first.program, "home") if first else "account")


@page(ANY_ROLE, menu=Menu("Home", ""))
def home(request: HttpRequest, actor: Actor) -> HttpResponse:
    """The home page. It polls with its version in `seen`, and is sent again only if that has changed."""
    if actor.role == Role.CUSTOMER:
        return whole_page(request, actor, actor.party.pk)
    program = actor.program
    if request.GET.get("seen") == version_of(program):
        return HttpResponse(status=204)
    risks, windows = at_risk(actor), timeline(actor)
    context = {
        "version": version_of(program),
        "needs": action_items_of(actor, windows),
        "news": latest_news(actor),
        "tiles": market_rules(program).tiles(actor),
        "timeline": windows,
        "calls": todays_events.calls(actor),
        "last_event": todays_events.last_event(actor),
        "money": month_so_far(actor),
        "risks": risks[:MOST_RISKS],
        "risk_count": len(risks),
        "risk_cents": sum(risk.cents for risk in risks),
        "trades": todays_events.trades(actor) if actor.role == Role.ESP and has_trades(program) else None,
    }
    return render(request, "home/home.html", context)
