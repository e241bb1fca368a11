"""One finding, and the operator's decision on it."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from drp.common.forms import refusals_on
from drp.common.hours import DAY
from drp.common.seen import check_seen
from drp.common.units import kwh
from drp.workflows.readings.charts import chart_with_baseline
from metering.formats.readings import minute_of, total_wh
from metering.models import Finding, Source
from metering.pages.edits import ask_then_store
from metering.pages.files import FILE_READERS
from metering.pages.findings import first_kwh
from metering.pages.forms import DecisionForm
from metering.readings.changes import changing_readings
from metering.readings.facilities import FacilityReadings
from metering.review import edits
from metering.validation.findings import readings_in, remaining_spans
from registration.access import page, page_url
from registration.actors import Actor
from registration.models import EnrolledMeter, Program
from registration.roles import Role

EXPLANATIONS = {
    Finding.Kind.GAP: "The file has no readings for this span, so its hours are missing.",
    Finding.Kind.SPIKE: "The load is over ten times the meter's usual high in this file. It may inflate a baseline.",
    Finding.Kind.STUCK: "The meter gave the very same value for a day or more.",
    Finding.Kind.NEGATIVE: "Delivered energy is below zero. The file may hold net energy.",
    Finding.Kind.EVENT_ZERO: "The meter reads zero in an event. A dead meter would be paid as a perfect reduction.",
    Finding.Kind.END_ZERO: "The file ends in zeros for this meter, which often means that it had not been read yet.",
}
RECEIVED_EXPLANATIONS = EXPLANATIONS | {
    Finding.Kind.SPIKE: "The export is over ten times the meter's usual high in the file. It may pass for a reduction.",
    Finding.Kind.NEGATIVE: "Received energy is below zero here, and above it elsewhere. It raises the load.",
}
# By the button's value.
EDITS = {"estimate": Source.Kind.ESTIMATE, "reject": Source.Kind.REJECTION}


@page(FILE_READERS, writers=[Role.OPERATOR])
def finding(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    rows = Finding.visible_to(actor).select_related("meter", "source")
    found = get_object_or_404(rows, pk=pk)
    form = DecisionForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form), changing_readings(actor.program):
            found = rows.get(pk=pk)
            check_seen(request, _facts(actor.program, found))
            return _decide(request, actor, found, **form.cleaned_data) or redirect(page_url(actor.program, "findings"))
    first, last = (actor.program.calendar.day_of(instant) for instant in (found.start_at, found.end_at))
    holders = EnrolledMeter.visible_to(actor).filter(meter=found.meter).exclude(last_date__lt=first)
    holder = holders.select_related("enrolment__facility").order_by("first_date").first()
    is_open = found.status == Finding.Status.OPEN and found.source.status == Source.Status.ACCEPTED
    context = {
        "finding": found,
        "explanation": _explanation(found),
        "kwh": first_kwh(found),
        "errors": form.non_field_errors(),
    }
    if is_open and actor.role == Role.OPERATOR and actor.may_write:
        context |= {"form": form, "facts": _facts(actor.program, found)}
        context["remaining"] = spans = remaining_spans(actor.program, found)
        if not edits.has_event_hour(actor.program, found.meter, spans):
            del form.fields["in_event"]
        context["is_whole"] = spans == [(minute_of(found.start_at), minute_of(found.end_at))]
    if holder:
        readings = FacilityReadings(actor, holder.enrolment.facility, first - DAY, min(last, first + 60 * DAY))
        context |= {"readings": readings, "chart": chart_with_baseline(readings, list(readings.hours()))}
    return render(request, "metering/finding.html", context)


def _explanation(found: Finding) -> str:
    return (RECEIVED_EXPLANATIONS if found.is_received else EXPLANATIONS)[Finding.Kind(found.kind)]


def _decide(request: HttpRequest, actor: Actor, found: Finding, reason: str, in_event: bool) -> HttpResponse | None:
    if kind := EDITS.get(request.POST.get("action", "")):
        return ask_then_store(request, actor, edits.plan_for_finding(actor, found, kind, in_event=in_event), reason)
    edits.accept_finding(actor, found, reason)
    messages.success(request, f"Accepted: {str(found)[0].lower()}{str(found)[1:]}.")
    return None


def _facts(program: Program, found: Finding) -> dict[str, str]:
    """The values that the decision's form shows, and is checked against."""
    readings = readings_in(program, found)
    others = readings.where(readings.source_id != found.source_id)
    return {
        "The finding": found.status,
        "Its file": found.source.get_status_display().lower(),
        "The energy in its span": f"{kwh(total_wh(readings.wh)):,} kWh",
        "The number of readings that other files give for its span": f"{len(others):,}",
    }


program_pages = [path("meter-data/findings/<int:pk>/", finding, name="finding")]
