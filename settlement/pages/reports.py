"""A program's reports."""

from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render

from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.roles import EVERYONE
from settlement.analysis.impact.report import LOAD_IMPACT
from settlement.analysis.reports import periods_of, reports_for
from settlement.background_work import Report
from settlement.pages.documents import document_or_redirect


@page(EVERYONE, menu=Menu("Reports", "Money", 30))
def reports(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    offered = reports_for(actor)
    if not offered:
        return render(request, "settlement/report.html")
    report = next((each for each in offered if each.name == request.GET.get("report")), offered[0])
    periods = periods_of(actor.program, report)
    period = request.GET.get("period") or periods[0]
    if period not in periods:
        raise Http404
    found = document_or_redirect(request, actor, Report(name=report.name, period=period))
    if not isinstance(found, dict):
        return found
    tabs = [
        {"label": each.title, "url": page_url(actor.program, "reports", report=each.name), "current": each is report}
        for each in offered
    ]
    context = found | {"report": report, "periods": periods, "period": period}
    if report is not LOAD_IMPACT and LOAD_IMPACT in offered:
        context["impact_url"] = page_url(actor.program, "reports", report=LOAD_IMPACT.name)
    return render(request, "settlement/report.html", context | {"tabs": tabs if len(tabs) > 1 else []})
