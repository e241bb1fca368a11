"""The list of findings, and the operator's decision on each."""

from collections import Counter
from decimal import Decimal

from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from drp.common.forms import refusals_on
from drp.common.hours import DAY
from drp.common.listing import Column, Listing
from drp.common.units import kwh
from metering import edits
from metering.facility_readings import FacilityReadings
from metering.formats.readings import counted
from metering.models import Finding, Source
from metering.pages.charts import load_chart
from metering.pages.files import FILE_READERS
from metering.pages.forms import DecisionForm, ReasonForm
from registration.access import page, page_url
from registration.actors import Actor
from registration.models import EnrolledMeter
from registration.roles import Role

EXPLANATIONS = {
    Finding.Kind.GAP: "The file has no readings for this span, so its hours are missing.",
    Finding.Kind.SPIKE: "The load is over ten times the meter's usual high in this file. It may inflate a baseline.",
    Finding.Kind.STUCK: "The meter gave the very same value for a day or more.",
    Finding.Kind.NEGATIVE: "Delivered energy is below zero. The file may hold net energy.",
    Finding.Kind.EVENT_ZERO: "The meter reads zero in an event. A dead meter would be paid as a perfect reduction.",
}


@page(FILE_READERS, writers=[Role.OPERATOR])
def findings(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            _report(request, edits.estimate_gaps(actor, form.cleaned_data["reason"]))
            return redirect(request.get_full_path())
    show_all = request.GET.get("show") == "all"
    rows = Finding.visible_to(actor).select_related("meter", "source").defer("source__summary", "source__warnings")
    still_open = rows.filter(status=Finding.Status.OPEN, source__status=Source.Status.ACCEPTED)
    columns = [
        Column(
            "Finding",
            Finding.get_kind_display,
            sort="kind",
            link=lambda row: page_url(actor.program, "finding", row.pk),
        ),
        Column("Meter", "meter__code"),
        Column("From", "start_at"),
        Column("Until", "end_at"),
        Column("First reading (kWh)", _first_kwh, "number", sort="wh"),
        Column("File", "source__name"),
        Column("Status", "status", tone=lambda row: "warn" if row.status == Finding.Status.OPEN else "good"),
    ]
    empty = "No findings." if show_all else "Nothing awaits a decision. Each file is checked as it is loaded."
    listed = (rows if show_all else still_open).order_by("-start_at", "pk")
    listing = Listing(request, "findings", listed, columns, ["meter__code", "kind", "source__name"], empty)
    has_gaps = actor.role == Role.OPERATOR and actor.may_write and still_open.filter(kind=Finding.Kind.GAP).exists()
    return listing.respond("metering/findings.html", {"show_all": show_all, "form": form if has_gaps else None})


def _first_kwh(finding: Finding) -> Decimal | None:
    return None if finding.wh is None else kwh(finding.wh)


def _report(request: HttpRequest, done: edits.GapsEstimated) -> None:
    left = Counter(code == "event-hour" for code in done.left)
    messages.success(request, f"Estimated {counted(done.estimated, 'gap')}.")
    if left[True]:
        messages.warning(request, f"Left {counted(left[True], 'gap')} in event or test hours for you to decide.")
    if left[False]:
        messages.warning(
            request, f"Left {counted(left[False], 'gap')} that cannot be estimated whole. Open each to see why."
        )


@page(FILE_READERS, writers=[Role.OPERATOR])
def finding(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    found = get_object_or_404(Finding.visible_to(actor).select_related("meter", "source"), pk=pk)
    form = DecisionForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            _decide(actor, found, request.POST.get("action", ""), **form.cleaned_data)
            messages.success(request, f"Decided: {str(found)[0].lower()}{str(found)[1:]}.")
            return redirect(page_url(actor.program, "findings"))
    first, last = (actor.program.calendar.day_of(instant) for instant in (found.start_at, found.end_at))
    holders = EnrolledMeter.visible_to(actor).filter(meter=found.meter).exclude(last_date__lt=first)
    holder = holders.select_related("enrolment__facility").order_by("first_date").first()
    is_open = found.status == Finding.Status.OPEN and found.source.status == Source.Status.ACCEPTED
    context = {
        "finding": found,
        "explanation": EXPLANATIONS[Finding.Kind(found.kind)],
        "kwh": _first_kwh(found),
        "form": form if is_open and actor.role == Role.OPERATOR and actor.may_write else None,
    }
    if holder:
        readings = FacilityReadings(actor, holder.enrolment.facility, first - DAY, min(last, first + 60 * DAY))
        context |= {"readings": readings, "chart": load_chart(readings, list(readings.hours()))}
    return render(request, "metering/finding.html", context)


def _decide(actor: Actor, found: Finding, action: str, reason: str, in_event: bool) -> None:
    if action == "reject":
        edits.reject_readings(actor, found.meter, found.start_at, found.end_at, reason)
    elif action == "estimate":
        edits.estimate_readings(actor, found.meter, found.start_at, found.end_at, reason, in_event=in_event)
    else:
        edits.accept_finding(actor, found, reason)
