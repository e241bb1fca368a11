"""The operator's monitor."""

from django.http import HttpRequest
from django.http.response import HttpResponseBase

from drp.common.listing import Column, Listing
from drp.common.snapshots import snapshot
from registration.access import page, page_url
from registration.actors import Actor
from registration.roles import OVERSEERS
from settlement.analysis.monitor import flags_of, is_behind, is_monitored, version_of_flags
from settlement.engine.settling import months_so_far
from settlement.pages.navigation import PERFORMANCE_TABS, tabbed


@page(OVERSEERS, offered=is_monitored)
@snapshot()
def monitor(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    program, months = actor.program, months_so_far(actor.program)[::-1]
    latest = next((each for each in months if each < program.today()), program.first_date)
    month = next((each for each in months if f"{each:%Y-%m}" == request.GET.get("month")), latest)
    names = ["enrolment__facility__name", "enrolment__aggregator__name"]
    columns = [
        Column("Flag", "kind", tone=lambda flag: "warn"),
        Column("Facility", names[0]),
        Column("Aggregator", names[1]),
        Column(
            "Day",
            "day",
            link=lambda flag: flag.day and page_url(program, "event", flag.day, flag.enrolment.facility_id),
        ),
        Column("Finding", "sentence"),
        Column("At stake", "cents", "money"),
    ]
    flags = flags_of(actor, month).select_related("enrolment__facility", "enrolment__aggregator")
    behind = is_behind(program, month)
    empty = f"Nothing stands out in {month:%B %Y}{' so far' * behind}."
    listing = Listing(request, "flags", flags, columns, ["kind", *names], empty, version_of_flags(flags))
    lead = "Pay that may not have been earned. A flag is a reason to ask, and changes no charge."
    lead += " At stake is the month as it is, less the month settled again without what was flagged."
    context = tabbed(actor, PERFORMANCE_TABS, "monitor", lead) | {"months": months, "month": month, "is_behind": behind}
    return listing.respond("settlement/monitor.html", context)
