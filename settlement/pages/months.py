"""The sponsor's view of each month, and issuing it."""

from typing import Any

from django.db.models import Count, OuterRef, Q, Subquery, Sum
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect

from drp.common.listing import Column, Listing
from drp.common.pages import reporting
from registration.access import page, page_url
from registration.actors import Actor
from registration.roles import OVERSEERS, Role
from settlement.balance import balance_of
from settlement.issuing import Standing, checklist, issue_month, standing_of, standings
from settlement.models import Settlement, Statement, Status
from settlement.models.performance import UNMEASURED
from settlement.models.statements import LATEST
from settlement.pages.parts import MONEY_TABS, day_in, tabbed


def _next_step(standing: Standing) -> str:
    if not standing.next_date:
        return ""
    what = f"{'restated ' if standing.is_restatement else ''}{standing.next_status}"
    if standing.settlement.missing and standing.is_due:
        return f"Waits for {standing.settlement.waits_for}"
    return f"Issue as {what} {'now' if standing.is_due else f'from {standing.next_date:%-d %b %Y}'}"


@page(OVERSEERS)
def months(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    program = actor.program
    of = {each.month: each for each in standings(program)}
    earned = Statement.of(program).filter(LATEST, month=OuterRef("month"), participant__role=Role.AGGREGATOR)
    total = Subquery(earned.values("month").annotate(total=Sum("cents")).values("total"))
    rows = Settlement.of(program).filter(is_current=True, month__in=of).annotate(total=total).order_by("-month")
    columns = [
        Column(
            "Month",
            lambda row: f"{row.month:%B %Y}",
            sort="month",
            link=lambda row: page_url(program, "settlement-month", f"{row.month:%Y-%m}"),
        ),
        Column(
            "Status",
            lambda row: of[row.month].reached.capitalize(),
            tone=lambda row: Status(of[row.month].reached).tone,
        ),
        Column("Next", lambda row: _next_step(of[row.month])),
        Column("Last worked out", "settled_at"),
        Column("To aggregators", "total", "money"),
    ]
    listing = Listing(request, "months", rows, columns, empty="No month has been settled yet.")
    lead = "Open a month to see its money in and out, what it still lacks, and to issue its statements."
    return listing.respond("settlement/list.html", tabbed(actor, MONEY_TABS, "settlement-months", lead))


@page(OVERSEERS, writers=[Role.OPERATOR])
def month(request: HttpRequest, actor: Actor, month: str) -> HttpResponseBase:
    program = actor.program
    standing = standing_of(program, day_in(month))
    if standing is None:
        raise Http404
    if request.method == "POST":
        with reporting(request, f"Issued the {standing.next_status} statements."):
            issue_month(actor, standing.month, reviewed=request.POST.get("reviewed", ""))
        return redirect(request.path)
    lacking, balance = checklist(standing.settlement), balance_of(standing.settlement)
    gaps = lacking.unmeasured.values("day", "facility", "facility__name").annotate(
        unread=Count("pk", filter=Q(metered_wh=None)), hours=Count("pk", filter=UNMEASURED)
    )
    columns = [
        Column("Facility", "facility__name", link=lambda row: page_url(program, "event", row["day"], row["facility"])),
        Column("Day", "day"),
        Column("Lacks", lambda row: "Readings" if row["unread"] else "A baseline"),
        Column("Hours", "hours", "number"),
    ]
    empty = "Every event and test hour has its readings and its baseline."
    listing = Listing(request, "unmeasured", gaps.order_by("day", "facility__name"), columns, ["facility__name"], empty)
    statement_of = dict(Statement.of(program).filter(LATEST, month=standing.month).values_list("participant", "pk"))

    def linked(flows: list[Any]) -> list[tuple[Any, int | None]]:
        return [(flow, flow.participant and statement_of.get(flow.participant.pk)) for flow in flows]

    context = {
        "standing": standing,
        "tone": Status(standing.reached).tone,
        "next_step": _next_step(standing),
        "lacking": lacking,
        "sides": [
            ("Money in", linked(balance.money_in), balance.cents_in),
            ("Money out", linked(balance.money_out), balance.cents_out),
        ],
        "may_issue": actor.role == Role.OPERATOR and actor.may_write and standing.is_due and not lacking.missing,
    }
    return listing.respond("settlement/month.html", context)
