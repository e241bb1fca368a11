"""The operator's monitor."""

from django.core.paginator import Paginator
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render

from drp.common.listing import PAGE_SIZE
from drp.common.money import dollars
from drp.common.spreadsheets import csv_download
from registration.access import page
from registration.actors import Actor
from registration.roles import OVERSEERS
from settlement.ledger import months_so_far
from settlement.monitor import flags_of
from settlement.pages.parts import PERFORMANCE_TABS, chosen_month, tabbed
from settlement.rulebook import settlement_rules


@page(OVERSEERS, offered=lambda program: settlement_rules(program).flags is not None)
def monitor(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    months = months_so_far(actor.program)
    month = chosen_month(request, months, max((each for each in months if each < actor.program.today()), default=None))
    flags = flags_of(actor, month) if month else []
    if request.GET.get("export") == "csv":
        rows = [
            [
                flag.kind,
                str(flag.enrolment),
                flag.enrolment.aggregator.name,
                flag.day,
                flag.sentence,
                dollars(flag.cents),
            ]
            for flag in flags
        ]
        return csv_download("monitor.csv", ["Flag", "Facility", "Aggregator", "Day", "Finding", "At stake"], rows)
    lead = "Pay that may not have been earned. A flag is a reason to ask, and changes no charge."
    context = {
        "months": months[::-1],
        "month": month,
        "flags": Paginator(flags, PAGE_SIZE).get_page(request.GET.get("page")),
    }
    return render(request, "settlement/monitor.html", tabbed(actor, PERFORMANCE_TABS, "monitor", lead) | context)
