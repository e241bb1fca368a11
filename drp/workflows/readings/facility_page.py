"""One facility's readings over a span, and the operator's edits to them."""

from datetime import datetime, time
from itertools import groupby
from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from drp.common.forms import refusals_on
from drp.common.hours import DAY
from drp.common.units import kwh
from drp.workflows.readings.charts import baseline_findings, chart_with_baseline
from metering.formats.readings import CHANNELS, QUALITY_NAMES, instant_of
from metering.pages.edits import ask_then_store
from metering.pages.forms import EditForm, SpanForm
from metering.readings.changes import changing_readings
from metering.readings.facilities import FacilityReadings, Hour
from metering.review import edits
from registration.access import page, page_url
from registration.actors import Actor
from registration.models import Facility
from registration.roles import EVERYONE, Role

USUAL_DAYS = 14
MOST_VERSIONS_SHOWN = 40


@page(EVERYONE, writers=[Role.OPERATOR])
def facility_readings(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    facility = get_object_or_404(Facility.visible_to(actor), pk=pk)
    last = min(actor.program.today() - DAY, actor.program.last_date)
    usual = {"first": last - (USUAL_DAYS - 1) * DAY, "last": last}
    span = SpanForm(request.GET if "first" in request.GET else usual)
    readings = None
    if span.is_valid():
        with refusals_on(span):
            readings = FacilityReadings(actor, facility, span.cleaned_data["first"], span.cleaned_data["last"])
    context: dict[str, Any] = {"facility": facility, "span": span}
    if not readings:
        return render(request, "metering/facility.html", context)
    if request.GET.get("export") == "csv":
        return readings.download()
    if actor.role == Role.OPERATOR and actor.may_write:
        start_at = datetime.combine(readings.first_date, time())
        initial = {"start_at": start_at, "end_at": start_at + DAY}
        form = context["form"] = EditForm(
            request.POST or None, meters=readings.codes, has_received=readings.has_received, initial=initial
        )
        if form.is_valid():
            with refusals_on(form), changing_readings(actor.program):
                question = ask_then_store(
                    request, actor, _planned(request, readings, form), form.cleaned_data["reason"]
                )
                return question or redirect(page_url(actor.program, "facility-readings", pk, **span.cleaned_data))
    return render(request, "metering/facility.html", context | _figures(request, readings))


def _planned(request: HttpRequest, readings: FacilityReadings, form: EditForm) -> edits.Edit:
    given = form.cleaned_data
    arguments = (readings.actor, readings.meters[given["meter"]], given["start_at"], given["end_at"])
    is_received = given.get("channel") == "received"
    if request.POST.get("action") == "reject":
        return edits.plan_rejection(*arguments, is_received=is_received)
    return edits.plan_estimate(*arguments, in_event=given["in_event"], is_received=is_received)


def _figures(request: HttpRequest, readings: FacilityReadings) -> dict[str, Any]:
    hours, versions = list(readings.hours()), readings.versions()
    today, days = readings.actor.program.today(), readings.last_date - readings.first_date + DAY
    # As in the coverage calendar, nothing is missing until its day is over.
    past = [hour for hour in hours if hour.day < today or _has_energy(hour)]
    figures = {
        "readings": readings,
        "chart": chart_with_baseline(readings, hours) if any(map(_has_energy, hours)) else None,
        "findings": baseline_findings(readings),
        "totals": _totals(past),
        "versions": versions[:MOST_VERSIONS_SHOWN],
        "earlier_versions": max(0, len(versions) - MOST_VERSIONS_SHOWN),
        "earlier": {"first": str(readings.first_date - days), "last": str(readings.first_date - DAY)},
        "later": {"first": str(readings.last_date + DAY), "last": str(readings.last_date + days)},
    }
    if days > DAY:
        by_day = groupby(past, lambda hour: hour.day)
        return figures | {"days": [_totals(list(group)) | {"day": day} for day, group in by_day]}
    chosen = next((each for each in versions if str(each.source_id) == request.GET.get("version")), None)
    names, rows = {version.source_id: version.name for version in versions}, []
    for channel in CHANNELS:
        found = readings.intervals(chosen.source_id if chosen else None, is_received=channel == "received")
        columns = (found.meter_id, found.start, found.minutes, found.wh, found.quality, found.source_id)
        rows += [
            (
                readings.codes[meter],
                instant_of(at),
                channel,
                minutes,
                _kilo(wh),
                QUALITY_NAMES[quality],
                names.get(pk, ""),
            )
            for meter, at, minutes, wh, quality, pk in zip(*(column.tolist() for column in columns), strict=True)
        ]
    has_channels = any(row[2] == "received" for row in rows)
    return figures | {"intervals": sorted(rows), "has_channels": has_channels, "version": chosen}


def _has_energy(hour: Hour) -> bool:
    return hour.delivered_wh is not None or bool(hour.received_wh)


def _totals(hours: list[Hour]) -> dict[str, Any]:
    present = [hour.wh for hour in hours if hour.wh is not None]
    return {
        "kwh": _sum(present),
        "delivered_kwh": _sum([hour.delivered_wh for hour in hours if hour.delivered_wh is not None]),
        "received_kwh": _sum([hour.received_wh for hour in hours if hour.received_wh is not None]),
        "peak_kw": _kilo(max(present)) if present else "–",
        "missing": len(hours) - len(present),
        "estimated": sum(hour.is_estimated for hour in hours),
        "in_event": sum(hour.in_event for hour in hours),
    }


def _sum(wh: list[int]) -> str:
    return _kilo(sum(wh)) if wh else "–"


def _kilo(wh: int) -> str:
    return f"{kwh(wh):,.3f}"


program_pages = [path("meter-data/facilities/<int:pk>/", facility_readings, name="facility-readings")]
