"""Names, addresses and external ids: of one facility, of one participant, or of many facilities from a sheet."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.core import signing
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from drp.common.asking import ask_first
from drp.common.forms import refusals_on, with_rule
from drp.common.pages import posted
from drp.common.refusals import Refusal
from drp.common.seen import editing
from registration.access import page, page_url
from registration.actors import Actor
from registration.background.attachments import digest_of
from registration.effects import Effects
from registration.locking import all_or_nothing, locked
from registration.models import Facility, Participant, RenameRequest
from registration.pages.confirming import try_and_ask
from registration.parties import addresses, external_ids, facility_names, facility_sheets
from registration.parties.external_ids import KEEPERS, external_id_of
from registration.roles import Role

_RENAMERS = [Role.OPERATOR, Role.AGGREGATOR]
# Under the most that Django takes in a form.
_MOST_CARRIED = 2 * 2**20


class KeysForm(forms.Form):
    name = forms.CharField(max_length=200)
    address = forms.CharField(required=False, help_text=addresses.ABOUT, widget=forms.Textarea({"rows": 4}))
    external_id = forms.CharField(label="Your external id", required=False, help_text=external_ids.ABOUT)

    def __init__(self, data: QueryDict | None, row: Any, shown: list[str]) -> None:
        super().__init__(data, initial={name: getattr(row, name) for name in shown})
        self.fields = {name: self.fields[name] for name in shown}


def _found(actor: Actor, model: Any, pk: int) -> Any:
    rows = model.visible_to(actor).annotate(external_id=external_id_of(actor, model._meta.model_name))
    return get_object_or_404(rows, pk=pk)


@page(KEEPERS, writers=KEEPERS, holds_lock=True)
def edit_facility(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    facility, back = _found(actor, Facility, pk), page_url(actor.program, "facility", pk)
    cares = facility_names.in_care_of(actor).filter(pk=pk).exists()
    form = editing(request, lambda data: KeysForm(data, facility, [*["name", "address"] * cares, "external_id"]))
    if cares and actor.role != Role.OPERATOR:
        form.fields["name"].help_text = "The operator must agree to a new one."
    title, done = f"Edit {facility}", Effects()

    def change() -> Effects:
        external_ids.set_external_ids(actor, "facility", {pk: form.cleaned_data["external_id"]})
        if not cares:
            return Effects()
        addresses.set_facility_addresses(actor, {pk: form.cleaned_data["address"]})
        effects = facility_names.rename_facility(actor, facility, form.cleaned_data["name"])
        done.warn(*effects.warnings)
        return effects

    if form.is_valid():
        with refusals_on(form):
            if question := try_and_ask(request, actor.program, "Rename it?", change, button="Save", back=back):
                return question
            messages.success(request, " ".join(done.warnings) or "The changes are saved.")
            return redirect(back)
    return render(request, "common/form_page.html", {"title": title, "form": form})


@page(_RENAMERS, writers=_RENAMERS, holds_lock=True)
def rename_request(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    facility, back = _found(actor, Facility, pk), page_url(actor.program, "facility", pk)
    if request.method != "POST":
        return redirect(back)
    asked = RenameRequest.visible_to(actor).filter(facility=pk).first()
    try:
        if not asked or asked.name != request.POST.get("name"):
            raise Refusal("changed", "Nothing was changed, because that name is no longer asked for.")
        if "rename" in request.POST:
            actor.require(Role.OPERATOR, to="agree to a new name")
            rename = partial(facility_names.rename_facility, actor, facility, asked.name)
            if question := try_and_ask(request, actor.program, "Rename it?", rename, button="Rename it", back=back):
                return question
            messages.success(request, f"It is now named {facility}.")
        else:
            facility_names.drop_rename_request(actor, facility)
            messages.success(request, f"{facility} keeps its name.")
    except Refusal as refusal:
        messages.error(request, with_rule(refusal))
    return redirect(back)


@page(KEEPERS, writers=KEEPERS, holds_lock=True)
def participant_keys(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    participant = _found(actor, Participant, pk)
    shown = [*["address"] * addresses.may_set_address(actor, participant), "external_id"]
    form = editing(request, lambda data: KeysForm(data, participant, shown))
    if form.is_valid():
        with refusals_on(form), all_or_nothing():
            external_ids.set_external_ids(actor, "participant", {pk: form.cleaned_data["external_id"]})
            if "address" in shown:
                addresses.set_participant_address(actor, participant, form.cleaned_data["address"])
            messages.success(request, "The changes are saved.")
            back = ("participant", pk) if actor.sees_all else ("users",)
            return redirect(page_url(actor.program, *back))
    context = {"title": f"Edit {participant}", "lead": "Its address goes on later invoices.", "form": form}
    return render(request, "common/form_page.html", context)


class SheetForm(forms.Form):
    file = forms.FileField(required=False, help_text=f"CSV or Excel, of up to {facility_sheets.MOST_ROWS:,} rows.")


def _sheet(request: HttpRequest, actor: Actor, file: Any) -> tuple[list[facility_sheets.FacilityLine], list[str], str]:
    """Its lines and warnings, and what the preview must carry if it has just come. The server keeps nothing."""
    signer = signing.Signer(salt=f"facility keys {actor.party.pk}")
    if file:
        lines, warnings = facility_sheets.read_lines(actor, file.name, file)
        if len(carried := signer.sign_object([lines, warnings], compress=True)) > _MOST_CARRIED:
            raise Refusal("too-large", f"{file.name} is too large to preview. Split it.")
        return lines, warnings, carried
    try:
        rows, warnings = signer.unsign_object(request.POST.get("rows", ""))
    except signing.BadSignature:
        raise Refusal("bad-field", "Choose the file.") from None
    return [facility_sheets.FacilityLine(*row) for row in rows], warnings, ""


@page(KEEPERS, writers=KEEPERS)
def facility_keys(request: HttpRequest, actor: Actor) -> HttpResponse:
    form = SheetForm(posted(request), request.FILES or None)
    if form.is_valid():
        with refusals_on(form):
            lines, warnings, carried = _sheet(request, actor, form.cleaned_data["file"])
            with locked(actor.program):
                plan = facility_sheets.load_lines(actor, lines, dry_run=True)
                counts = f"External ids: {plan.external_ids:,}. Addresses: {plan.addresses:,}."
                effects = [f"These will change. {counts}", *plan.warnings, *warnings]
                asked: dict[str, Any] = {
                    "template": "registration/sheet_question.html",
                    "details": {"carried": carried},
                }
                version = digest_of(repr(plan).encode())
                if question := ask_first(
                    request, "Load the sheet?", effects, button="Load it", version=version, **asked
                ):
                    return question
                facility_sheets.load_lines(actor, lines)
            messages.success(request, f"The sheet is loaded. {counts}")
            return redirect(page_url(actor.program, "facilities"))
    lead = (
        "The columns are facility or facility_id, and external_id, address or both. A blank cell changes nothing. "
        "The CSV of the Facilities page has the columns, and every facility."
    )
    context = {"title": "Load external ids and addresses", "lead": lead, "form": form, "submit": "Preview"}
    return render(request, "common/form_page.html", context)


program_pages = [
    path("facilities/keys/", facility_keys, name="facility-keys"),
    path("facilities/<int:pk>/edit/", edit_facility, name="edit-facility"),
    path("facilities/<int:pk>/name/", rename_request, name="facility-rename-request"),
    path("participants/<int:pk>/keys/", participant_keys, name="participant-keys"),
]
