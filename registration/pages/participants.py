"""The operator's register of participants."""

from datetime import date
from typing import Annotated, Any

from django import forms
from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest, HttpResponse, QueryDict
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from pydantic import Field

from drp.common.asking import ask_first
from drp.common.forms import DateInput, refusals_on
from drp.common.listing import Column, Listing
from drp.common.pages import posted
from drp.common.seen import editing
from drp.common.validation import Fields, Name
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.forms.inputs import Layout
from registration.forms.typed import TypedForm
from registration.locking import locked
from registration.models import Participant
from registration.models.periods import describe_days, redated
from registration.pages.accounts.users import send_invitation
from registration.parties.external_ids import external_id_of, kept_by
from registration.parties.participants import (
    Dates,
    add_participant,
    change_participant,
    plan_addition,
    plan_change,
    usual_first_date,
    zones_of,
)
from registration.parties.participation import DATED_ROLES
from registration.roles import OVERSEERS, Level, Role

DUTIES = {
    Role.AGGREGATOR: "Signs up customers, and nominates or bids for their facilities.",
    Role.IOU: "The utility or distribution company of some zones.",
    Role.ESP: "A customer's energy supplier, which gets the notices, trades and charges for its load.",
    Role.ISO: "The grid's dispatcher.",
    Role.OPERATOR: "Runs the program, and never trades.",
    Role.SPONSOR: "Owns and funds the program, and reads everything.",
}


class _Party(Fields):
    name: Name = Field(description="The organisation's name, as statements will show it.")


class _Utility(_Party):
    zones: Annotated[list[Name], Field(min_length=1, description="A zone has one IOU at a time.")]


def _form(data: QueryDict | None, actor: Actor, role: str, values: dict[str, Any]) -> TypedForm:
    # The rulebook's own fields are an aggregator's terms.
    own = actor.program.rulebook.participant_fields if role == Role.AGGREGATOR else Fields
    layout = Layout({}, {"zones": zones_of(actor.program)})
    form = TypedForm(data, [_Utility if role == Role.IOU else _Party, own], values, layout)
    form.fields["email"] = forms.EmailField(
        initial=values.get("email"), max_length=254, help_text="Notices go here until it lists its own contacts."
    )
    if role in DATED_ROLES:
        form.fields["vendor_number"] = forms.CharField(
            initial=values.get("vendor_number"),
            required=False,
            help_text="Its number in accounts payable, if it is paid. Never a bank account or a tax number.",
        )
        since = "Blank is the program's start. It is not charged, or asked for data, for earlier days."
        form.fields["first_date"] = _day("First day", values.get("first_date"), since)
        form.fields["last_date"] = _day("Last day", values.get("last_date"), "Blank is the program's end.")
    return form


def _day(label: str, initial: date | None, help_text: str) -> forms.Field:
    return forms.DateField(label=label, initial=initial, help_text=help_text, required=False, widget=DateInput)


def _edit_form(data: QueryDict | None, actor: Actor, participant: Participant) -> TypedForm:
    shown = ("name", "zones", "email", "vendor_number", "first_date", "last_date")
    stored = {name: getattr(participant, name) for name in shown}
    form = _form(data, actor, participant.role, stored | participant.details)
    has_terms = participant.role == Role.AGGREGATOR and participant.details
    if has_terms or participant.role == Role.IOU:
        label = f"These {'terms' if has_terms else 'zones'} hold from"
        form.fields["from_date"] = _day(label, None, "Only if you change them. Earlier days keep what they had.")
    return form


def _given(form: TypedForm, **more: Any) -> dict[str, Any]:
    party, own = form.typed
    dates = Dates(form.cleaned_data.get("first_date"), form.cleaned_data.get("last_date"))
    rest = {"email": form.cleaned_data["email"], "details": own.model_dump(), "dates": dates}
    rest["vendor_number"] = form.cleaned_data.get("vendor_number")
    return {"zones": [], **party.model_dump(), **rest, **more}


@page(OVERSEERS, menu=Menu("Participants", "Registration", 30))
def participants(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    rows = Participant.visible_to(actor).annotate(users=Count("memberships")).order_by("is_direct", "role", "name")
    rows = rows.annotate(external_id=external_id_of(actor, "participant"))
    rows, today = rows.prefetch_related("earlier_terms"), actor.program.today()
    columns = [
        Column("Name", "name", link=lambda row: page_url(actor.program, "participant", row.pk)),
        Column("Role", lambda row: "Its own aggregator" if row.is_direct else row.get_role_display(), sort="role"),
        Column("Zones", lambda row: " ".join(redated(row.periods, today, today)[0].zones)),
        Column("Email", "email"),
        Column("Users", "users", "number"),
        Column("First day", "first_date"),
        Column("Last day", "last_date"),
    ]
    if "export" in request.GET:
        columns += [Column("External id", "external_id"), Column("Address", "address")]
    elif kept_by(actor, "participant").exists():
        columns.append(Column("External id", "external_id"))
    listing = Listing(request, "participants", rows, columns, ["name", "role", "email", "external_id", "address"])
    return listing.respond("registration/participants.html", {"title": "Participants"})


@page([Role.OPERATOR], writers=[Role.OPERATOR])
def new_participant(request: HttpRequest, actor: Actor) -> HttpResponse:
    role = next((role for role in DUTIES if role == request.GET.get("role")), Role.AGGREGATOR)
    form = _form(posted(request), actor, role, {"first_date": usual_first_date(actor.program, role)})
    if actor.is_administrator:
        form.fields["invite"] = forms.BooleanField(
            label="Invite that address as its first administrator", required=False, initial=not actor.program.is_sandbox
        )
    if form.is_valid():
        with refusals_on(form):
            given = _given(form, role=role)
            with locked(actor.program):
                plan = plan_addition(actor, **given)
                is_plain = not (any(map(plan.is_backdated, plan.differences)) or plan.money_moved())
                effects = [] if is_plain else plan.effects()
                if question := ask_first(request, f"Add {plan.participant}?", effects, button="Add the participant"):
                    return question
                participant = add_participant(actor, **given)
            messages.success(request, f"{participant} is registered.")
            if form.cleaned_data.get("invite"):
                return send_invitation(request, actor, participant, participant.email, Level.ADMINISTRATOR)
            return redirect(page_url(actor.program, "getting-started" if "guided" in request.GET else "participants"))
    context = {"title": "Add a participant", "form": form, "roles": DUTIES, "role": role, "lead": DUTIES[role]}
    return render(request, "registration/new_participant.html", context)


@page([Role.OPERATOR], writers=[Role.OPERATOR], holds_lock=True)
def edit_participant(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    participant = get_object_or_404(Participant.visible_to(actor), pk=pk)
    form = editing(request, lambda data: _edit_form(data, actor, participant))
    if form.is_valid():
        with refusals_on(form):
            given = _given(form, from_date=form.cleaned_data.get("from_date"))
            given["details"] = participant.details | given["details"]
            plan = plan_change(actor, participant, **given)
            effects, old, new = plan.effects(), participant.vendor_number, plan.participant.vendor_number
            if old and old != new:
                then = f"pay it as vendor {new}, not {old}" if new else f"leave it out, as vendor {old} is cleared"
                effects.append(f"Later batches will {then}.")
            if question := ask_first(request, f"Change {participant}?", effects, button="Change it"):
                return question
            change_participant(actor, participant, **given)
            messages.success(request, "The changes are saved.")
            return redirect(page_url(actor.program, "participant", pk))
    lead = "A new name holds from today."
    if len(participant.periods) > 1:
        lead += f" The form shows what holds {describe_days(*participant.periods[-1][:2])}."
    return render(request, "common/form_page.html", {"title": f"Edit {participant}", "lead": lead, "form": form})


program_pages = [
    path("participants/", participants, name="participants"),
    path("participants/new/", new_participant, name="new-participant"),
    path("participants/<int:pk>/edit/", edit_participant, name="edit-participant"),
]
