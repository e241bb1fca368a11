"""An aggregator drafts enrolments, singly or from a sheet."""

from collections.abc import Callable, Mapping
from typing import Any

from django import forms
from django.contrib import messages
from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from drp.common.forms import refusals_on
from drp.common.hours import next_month
from drp.common.pages import posted, reporting
from drp.common.refusals import BadFile, Refusal
from registration.access import page, page_url
from registration.actors import Actor
from registration.enrolling import drafts, reviews, sheet, template
from registration.forms.typed import TypedForm
from registration.models import Enrolment, EnrolmentRequest
from registration.roles import Role

_AGGREGATOR = [Role.AGGREGATOR]
_PREVIEW_ROWS = 100
_PREVIEW_SECONDS = 60 * 60


class SheetForm(forms.Form):
    file = forms.FileField(
        label="CSV or Excel file", help_text=f"Up to {sheet.MOST_ROWS:,} rows. Nothing is saved until you confirm."
    )


def _draft_page(
    request: HttpRequest,
    actor: Actor,
    title: str,
    values: Mapping[str, Any],
    save: Callable[[dict[str, Any]], EnrolmentRequest],
) -> HttpResponse:
    program = actor.program
    own = program.rulebook.facility_fields
    form = TypedForm(posted(request), [drafts.Particulars, own], values, sheet.enrolment_layout(program))
    if form.is_valid():
        with refusals_on(form):
            draft = save(form.values())
            with reporting(
                request, "It is submitted for review." if "submit" in request.POST else "The draft is saved."
            ):
                if "submit" in request.POST:
                    reviews.submit(actor, draft)
            return redirect(page_url(program, "enrolment", draft.pk))
    sections = {
        "Customer and meters": form.parts(["facility", "customer", "zone", "meters"]),
        "Terms": form.parts([*own.model_fields, "esp", "first_date", "last_date"]),
        "Consent to share meter data": form.parts(["consent_date", "consent_by"]),
    }
    return render(request, "registration/draft.html", {"title": title, "form": form, "sections": sections})


def _values_of(source: EnrolmentRequest) -> dict[str, Any]:
    return source.facts() | {"first_date": source.first_date, "last_date": source.last_date}


@page(_AGGREGATOR, writers=_AGGREGATOR)
def new_enrolment(request: HttpRequest, actor: Actor) -> HttpResponse:
    return _draft_page(request, actor, "Enrol a facility", {}, lambda values: drafts.save_drafts(actor, [values])[0])


@page(_AGGREGATOR, writers=_AGGREGATOR)
def edit_enrolment(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    draft = get_object_or_404(EnrolmentRequest.visible_to(actor), pk=pk)
    return _draft_page(
        request, actor, f"Edit {draft}", _values_of(draft), lambda values: drafts.edit_draft(actor, draft, values)
    )


@page(_AGGREGATOR, writers=_AGGREGATOR)
def change_enrolment(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    cleared = get_object_or_404(Enrolment.visible_to(actor), pk=pk, status=Enrolment.Status.CLEARED)
    consent = EnrolmentRequest.visible_to(actor).filter(enrolment=cleared).values("consent_date", "consent_by").first()
    present = {
        "facility": cleared.facility.name,
        "customer": cleared.customer,
        "zone": cleared.zone,
        "meters": cleared.meter_codes,
        "esp": cleared.esp and cleared.esp.name,
        "first_date": max(next_month(actor.program.today()), cleared.first_date),
        "last_date": cleared.last_date,
        **(consent or {}),
        **cleared.details,
    }
    return _draft_page(
        request, actor, f"Change {cleared}", present, lambda values: drafts.save_drafts(actor, [values], cleared)[0]
    )


@page(_AGGREGATOR)
def enrolment_template(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    return template.download(actor.program, as_csv=request.GET.get("format") == "csv")


def _salt(actor: Actor) -> str:
    return f"enrolment sheet {actor.party.pk}"


def _save_previewed(actor: Actor, signed: str) -> int:
    try:
        rows = signing.loads(signed, salt=_salt(actor), max_age=_PREVIEW_SECONDS)
    except signing.BadSignature:
        raise Refusal("bad-file", "That preview is over an hour old. Choose the file again.") from None
    return len(drafts.save_drafts(actor, rows))


@page(_AGGREGATOR, writers=_AGGREGATOR)
def import_enrolments(request: HttpRequest, actor: Actor) -> HttpResponse:
    if "rows" in request.POST:
        try:
            count = _save_previewed(actor, request.POST["rows"])
        except Refusal as refusal:
            messages.error(request, f"Nothing was saved. {refusal.message}")
            return redirect(request.path)
        messages.success(request, f"Saved as drafts: {count:,}. Submit them when you are ready.")
        return redirect(page_url(actor.program, "enrolments"))
    form = SheetForm(posted(request), request.FILES or None)
    columns = sheet.template_columns(actor.program).items()
    context = {"form": form, "columns": [(name, spec, template.how_to_write(spec)) for name, spec in columns]}
    if form.is_valid():
        upload = form.cleaned_data["file"]
        try:
            context |= _previewed(actor, sheet.preview(actor, upload.name, upload.read(sheet.MOST_BYTES + 1)))
        except BadFile as fault:
            form.add_error("file", fault.message)
    return render(request, "registration/import.html", context)


def _previewed(actor: Actor, preview: sheet.Preview) -> dict[str, Any]:
    """The rows travel in the page, signed, so that nothing is stored before the user agrees."""
    if preview.faulty:
        return {"preview": preview, "lines": preview.faulty}
    signed = signing.dumps([line.values for line in preview.lines], salt=_salt(actor), compress=True)
    return {"preview": preview, "lines": preview.lines[:_PREVIEW_ROWS], "signed": signed}


program_pages = [
    path("enrolments/new/", new_enrolment, name="new-enrolment"),
    path("enrolments/import/", import_enrolments, name="import-enrolments"),
    path("enrolments/template/", enrolment_template, name="enrolment-template"),
    path("enrolments/<int:pk>/edit/", edit_enrolment, name="edit-enrolment"),
    path("facilities/periods/<int:pk>/change/", change_enrolment, name="change-enrolment"),
]
