"""The rulebook's reports."""

from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render

from drp.common.refusals import Refusal
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.roles import EVERYONE
from settlement.analysis.reports import periods_of, report_for, reports_for
from settlement.downloads import FORMATS
from settlement.pages.navigation import download
from settlement.rulebook import settlement_rules


@page(EVERYONE, menu=Menu("Reports", "Money", 30), offered=lambda program: bool(settlement_rules(program).reports))
def reports(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    offered = reports_for(actor)
    if not offered:
        return render(request, "settlement/report.html")
    report = next((each for each in offered if each.name == request.GET.get("report")), offered[0])
    periods = periods_of(actor.program, report)
    period = request.GET.get("period") or periods[0]
    try:
        document = report_for(actor, report.name, period)
    except Refusal:
        raise Http404 from None
    if (ending := request.GET.get("download", "")) in FORMATS:
        return download(document, f"{report.name}-{period}", ending)
    tabs = [
        {"label": each.title, "url": page_url(actor.program, "reports", report=each.name), "current": each is report}
        for each in offered
    ]
    context = {"document": document, "report": report, "periods": periods, "period": period}
    return render(request, "settlement/report.html", context | {"tabs": tabs if len(tabs) > 1 else []})
