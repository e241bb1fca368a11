"""The sponsor's view of each month, and issuing it."""

from typing import Any

from django.contrib import messages
from django.db.models import Count, OuterRef, Q, Subquery, Sum
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect

from drp.common.asking import ask_first
from drp.common.display import money
from drp.common.forms import with_rule
from drp.common.listing import Column, Listing
from drp.common.refusals import Refusal
from drp.common.seen import check_seen
from drp.common.snapshots import snapshot
from registration.access import page, page_url
from registration.actors import Actor
from registration.approvals.proposing import ASK, waiting, waiting_note
from registration.background.redirects import ask_and_follow
from registration.roles import OVERSEERS, Role
from settlement.analysis.unusual import unusual_in
from settlement.background_work import Issue
from settlement.billing.balance import balance_of
from settlement.billing.disputed_lines import returned_twice
from settlement.billing.issue_plans import IssuePlan
from settlement.billing.issuing import Standing, checklist, next_issue, standing_of, standings, waits_for
from settlement.billing.month_findings import month_findings
from settlement.billing.zone_payers import sponsored_zones
from settlement.ledger import current_settlements
from settlement.models import Statement, Status
from settlement.models.performance import UNMEASURED
from settlement.models.statements import LATEST
from settlement.pages.navigation import MONEY_TABS, day_in, tabbed
from settlement.rulebook import settlement_rules


def _next_step(standing: Standing) -> str:
    if not standing.next_date:
        return ""
    what = f"{'restated ' if standing.is_restatement else ''}{standing.next_status}"
    if standing.settlement.missing and standing.is_due:
        return f"Waits for {waits_for(standing.settlement)}"
    return f"Issue as {what} {'now' if standing.is_due else f'from {standing.next_date:%-d %b %Y}'}"


@page(OVERSEERS)
def months(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    program = actor.program
    of = {each.month: each for each in standings(program)}
    earned = Statement.of(program).filter(LATEST, month=OuterRef("month"), participant__role=Role.AGGREGATOR)
    total = Subquery(earned.values("month").annotate(total=Sum("cents")).values("total"))
    rows = current_settlements(program).filter(month__in=of).annotate(total=total).order_by("-month")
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


def _to_issue(plan: IssuePlan) -> dict[str, str]:
    """What the month's button stands for."""
    totals = {f"The total of {each.participant}": money(each.total_cents) for each in plan.statements}
    step = f"to issue {plan.status} statements{' and invoices' * bool(plan.invoices)}"
    return {"The next step": step, **totals}


def _was_issued(request: HttpRequest, standing: Standing, plan: IssuePlan | None) -> bool:
    """Whether what the page offered has been issued since, from another tab."""
    status, digest = request.POST.get("status", ""), request.POST.get("reviewed", "")
    if plan and (plan.status, standing.settlement.digest) == (status, digest):
        return False
    issued = Statement.of(standing.settlement.program).filter(month=standing.month).exclude(issued_at=None)
    return (status, digest) in issued.values_list("status", "settlement__digest").distinct()


def _standing(actor: Actor, month: str) -> tuple[Standing, IssuePlan | None]:
    """With what the actor could issue today."""
    standing = standing_of(actor.program, day_in(month))
    if standing is None:
        raise Http404
    return standing, next_issue(standing) if actor.role == Role.OPERATOR and actor.may_move_money else None


def _issue(request: HttpRequest, actor: Actor, month: str) -> HttpResponseBase:
    """A worker issues the month, and first checks again all that the operator saw and agreed to."""
    standing, plan = _standing(actor, month)
    try:
        if _was_issued(request, standing, plan):
            raise Refusal("nothing-to-issue", "These statements have already been issued. Nothing more was done.")
        if plan is None:
            raise Refusal("nothing-to-issue", f"{standing.month:%B %Y} has nothing that can be issued today.")
        check_seen(request, _to_issue(plan))
        findings = month_findings(actor.program, standing.month)
        warnings = [*returned_twice(actor.program, standing.month), *sponsored_zones(standing.settlement)]
        warnings += findings.warnings
        waits = waiting_note(actor, "issue", month=standing.month, status=plan.status)
        effects, button = [*warnings, *plan.effects, *waits], ASK if waits else "Issue them"
        details = {"warnings": warnings, "unusual": unusual_in(standing.settlement)}
        title = f"Issue the {plan.status} statements of {standing.month:%B %Y}?"
        template = "settlement/issue_question.html"
        if question := ask_first(request, title, effects, button=button, template=template, details=details):
            return question
    except Refusal as refusal:
        messages.error(request, with_rule(refusal))
        return redirect(request.path)
    reviewed = request.POST.get("reviewed", "").replace("\0", "")[:200]
    work = Issue(month=standing.month, reviewed=reviewed, meant=plan.status, agreed=plan.effects)
    return ask_and_follow(request, actor, work, request.path)


@page(OVERSEERS, writers=[Role.OPERATOR])
def month(request: HttpRequest, actor: Actor, month: str) -> HttpResponseBase:
    return (_issue if request.method == "POST" else _show)(request, actor, month)


@snapshot()
def _show(request: HttpRequest, actor: Actor, month: str) -> HttpResponseBase:
    program, (standing, plan) = actor.program, _standing(actor, month)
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
    gaps = gaps.order_by("day", "facility__name")
    listing = Listing(request, "unmeasured", gaps, columns, ["facility__name"], empty, standing.settlement.pk)
    statement_of = dict(Statement.of(program).filter(LATEST, month=standing.month).values_list("participant", "pk"))

    def linked(flows: list[Any]) -> list[tuple[Any, int | None]]:
        return [(flow, flow.participant and statement_of.get(flow.participant.pk)) for flow in flows]

    disputes = lacking.open_disputes.values_list("pk", flat=True)
    of_month = Q(arguments__month=standing.month.isoformat()) | Q(arguments__dispute__in=list(disputes))
    asked = waiting(actor, "issue", "adjustment", "dispute-award").filter(of_month)
    context = {
        "waiting_approvals": asked,
        "is_asked": plan and asked.filter(kind="issue", arguments__status=plan.status).exists(),
        "standing": standing,
        "tone": Status(standing.reached).tone,
        "next_step": _next_step(standing),
        "lacking": lacking,
        "unusual": unusual_in(standing.settlement) if standing.next_status else None,
        "findings": month_findings(program, standing.month),
        "has_workings": settlement_rules(program).has_workings,
        "sides": [
            ("Money in", linked(balance.money_in), balance.cents_in),
            ("Money out", linked(balance.money_out), balance.cents_out),
        ],
        "plan": plan,
        "to_issue": plan and _to_issue(plan),
    }
    return listing.respond("settlement/month.html", context)
