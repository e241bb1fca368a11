"""A program's reports."""

from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render

from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.roles import EVERYONE
from settlement.analysis.impact.report import LOAD_IMPACT
from settlement.analysis.reports import begun_months, fiscal_years, periods_of, reports_for, zones_for
from settlement.background_work import Report
from settlement.pages.documents import document_or_redirect
from settlement.pages.navigation import day_in


@page(EVERYONE, menu=Menu("Reports", "Money", 30))
def reports(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    offered = reports_for(actor)
    if not offered:
        return render(request, "settlement/report.html")
    report = next((each for each in offered if each.name == request.GET.get("report")), offered[0])
    periods = periods_of(actor.program, report)
    period, zone = request.GET.get("period") or periods[0], request.GET.get("zone") or None
    years = fiscal_years(actor.program) if report.build_scope else {}
    zones = zones_for(actor) if report.build_scope else []
    if period not in [*periods, *years] or zone not in [None, *zones]:
        raise Http404
    span = [day_in(request.GET[name]) for name in ("first_month", "last_month") if request.GET.get(name)]
    asked = f"{span[0]:%Y-%m}..{span[-1]:%Y-%m}" if span else period
    found = document_or_redirect(request, actor, Report(name=report.name, period=asked, zone=zone))
    if not isinstance(found, dict):
        return found
    tabs = [
        {"label": each.title, "url": page_url(actor.program, "reports", report=each.name), "current": each is report}
        for each in offered
    ]
    context = found | {"report": report, "periods": periods, "period": period, "zones": zones, "zone": zone}
    context |= {"fiscal_years": years.items(), "months": begun_months(actor.program) if report.build_scope else []}
    context["span"] = span and (span[0], span[-1])
    if report is not LOAD_IMPACT and LOAD_IMPACT in offered:
        context["impact_url"] = page_url(actor.program, "reports", report=LOAD_IMPACT.name)
    return render(request, "settlement/report.html", context | {"tabs": tabs if len(tabs) > 1 else []})
