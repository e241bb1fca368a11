"""The list of findings, and the operator's decision on each."""

from decimal import Decimal

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from drp.common.asking import ask_first
from drp.common.forms import refusals_on
from drp.common.hours import DAY
from drp.common.listing import Column, Listing
from drp.common.seen import check_seen
from drp.common.units import kwh
from metering.formats.readings import counted, minute_of, total_wh
from metering.models import Finding, Source
from metering.pages.charts import load_chart
from metering.pages.edits import ask_then_store
from metering.pages.files import FILE_READERS
from metering.pages.forms import DecisionForm, ReasonForm
from metering.readings.changes import changing_readings
from metering.readings.facilities import FacilityReadings
from metering.review import edits
from metering.review.approvals import checked_reason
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
}
# By the button's value.
EDITS = {"estimate": Source.Kind.ESTIMATE, "reject": Source.Kind.REJECTION}


@page(FILE_READERS, writers=[Role.OPERATOR])
def findings(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            return _estimate_gaps(request, actor, form.cleaned_data["reason"])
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


def _estimate_gaps(request: HttpRequest, actor: Actor, reason: str) -> HttpResponseBase:
    checked_reason(reason)
    with changing_readings(actor.program):
        plan = edits.plan_gaps(actor)
        in_events = plan.left.count("event-hour")
        others = len(plan.left) - in_events
        left = [f"{counted(in_events, 'gap')} in event or test hours for you to decide."] * bool(in_events)
        left += [f"{counted(others, 'gap')} that cannot be estimated whole. Open each to see why."] * bool(others)
        gaps = counted(plan.estimated, "gap")
        effects = [f"Estimates {gaps}.", *plan.effect.sentences(), *(f"Leaves {each}" for each in left)]
        if plan.edits and (question := ask_first(request, "Estimate the open gaps?", effects, button="Estimate")):
            return question
        plan.store(actor, reason)
    messages.success(request, " ".join([f"Estimated {gaps}.", *plan.effect.sentences(is_done=True)]))
    for each in left:
        messages.warning(request, f"Left {each}")
    return redirect(request.get_full_path())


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
        "explanation": EXPLANATIONS[Finding.Kind(found.kind)],
        "kwh": _first_kwh(found),
        "errors": form.non_field_errors(),
    }
    if is_open and actor.role == Role.OPERATOR and actor.may_write:
        context |= {"form": form, "facts": _facts(actor.program, found)}
        context["remaining"] = spans = remaining_spans(actor.program, found)
        if not spans:
            del form.fields["in_event"]
        context["is_whole"] = spans == [(minute_of(found.start_at), minute_of(found.end_at))]
    if holder:
        readings = FacilityReadings(actor, holder.enrolment.facility, first - DAY, min(last, first + 60 * DAY))
        context |= {"readings": readings, "chart": load_chart(readings, list(readings.hours()))}
    return render(request, "metering/finding.html", context)


def _decide(request: HttpRequest, actor: Actor, found: Finding, reason: str, in_event: bool) -> HttpResponse | None:
    if kind := EDITS.get(request.POST.get("action", "")):
        return ask_then_store(request, actor, edits.plan_for_finding(actor, found, kind, in_event=in_event), reason)
    edits.accept_finding(actor, found, reason)
    messages.success(request, f"Accepted: {str(found)[0].lower()}{str(found)[1:]}.")
    return None


def _facts(program: Program, found: Finding) -> dict[str, str]:
    """What a decision on the finding rests on."""
    readings = readings_in(program, found)
    others = readings.where(readings.source_id != found.source_id)
    return {
        "The finding": found.status,
        "Its file": found.source.get_status_display().lower(),
        "The energy in its span": f"{kwh(total_wh(readings.wh)):,} kWh",
        "The number of readings that other files give for its span": f"{len(others):,}",
    }
