"""The operator's register of participants."""

from typing import Annotated, Any

from django import forms
from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from pydantic import Field

from drp.common.forms import refusals_on
from drp.common.listing import Column, Listing
from drp.common.pages import posted
from drp.common.validation import Fields, Name
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.forms.inputs import Layout
from registration.forms.typed import TypedForm
from registration.models import Participant
from registration.pages.users import send_invitation
from registration.participants import add_participant, change_participant, zones_of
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
    zones: Annotated[list[Name], Field(min_length=1, description="A zone has one IOU.")]


def _form(request: HttpRequest, actor: Actor, role: str, values: dict[str, Any]) -> TypedForm:
    # The rulebook's own fields are an aggregator's terms.
    own = actor.program.rulebook.participant_fields if role == Role.AGGREGATOR else Fields
    layout = Layout({}, {"zones": zones_of(actor.program)})
    form = TypedForm(posted(request), [_Utility if role == Role.IOU else _Party, own], values, layout)
    form.fields["email"] = forms.EmailField(
        initial=values.get("email"), max_length=254, help_text="Notices go here until it lists its own contacts."
    )
    return form


def _given(form: TypedForm) -> dict[str, Any]:
    party, own = form.typed
    return {"zones": [], **party.model_dump(), "email": form.cleaned_data["email"], "details": own.model_dump()}


@page(OVERSEERS, menu=Menu("Participants", "Registration", 30))
def participants(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    rows = Participant.visible_to(actor).annotate(users=Count("memberships")).order_by("role", "name")
    columns = [
        Column("Name", "name", link=lambda row: page_url(actor.program, "participant", row.pk)),
        Column("Role", Participant.get_role_display, sort="role"),
        Column("Zones", lambda row: " ".join(row.zones)),
        Column("Email", "email"),
        Column("Users", "users", "number"),
    ]
    listing = Listing(request, "participants", rows, columns, ["name", "role", "email"])
    return listing.respond("registration/participants.html", {"title": "Participants"})


@page([Role.OPERATOR], writers=[Role.OPERATOR])
def new_participant(request: HttpRequest, actor: Actor) -> HttpResponse:
    role = next((role for role in Role if role == request.GET.get("role")), Role.AGGREGATOR)
    form = _form(request, actor, role, {})
    if actor.is_administrator:
        form.fields["invite"] = forms.BooleanField(
            label="Invite that address as its first administrator", required=False, initial=not actor.program.is_sandbox
        )
    if form.is_valid():
        with refusals_on(form):
            participant = add_participant(actor, role=role, **_given(form))
            messages.success(request, f"{participant} is registered.")
            if form.cleaned_data.get("invite"):
                return send_invitation(request, actor, participant, participant.email, Level.ADMINISTRATOR)
            return redirect(page_url(actor.program, "getting-started" if "guided" in request.GET else "participants"))
    context = {"title": "Add a participant", "form": form, "roles": DUTIES, "role": role, "lead": DUTIES[role]}
    return render(request, "registration/new_participant.html", context)


@page([Role.OPERATOR], writers=[Role.OPERATOR])
def edit_participant(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    participant = get_object_or_404(Participant.visible_to(actor), pk=pk)
    values = {"name": participant.name, "zones": participant.zones, "email": participant.email, **participant.details}
    form = _form(request, actor, participant.role, values)
    if form.is_valid():
        with refusals_on(form):
            given = _given(form)
            change_participant(actor, participant, **given | {"details": participant.details | given["details"]})
            messages.success(request, "The changes are saved.")
            return redirect(page_url(actor.program, "participant", pk))
    return render(request, "common/form_page.html", {"title": f"Edit {participant}", "form": form})


program_pages = [
    path("participants/", participants, name="participants"),
    path("participants/new/", new_participant, name="new-participant"),
    path("participants/<int:pk>/edit/", edit_participant, name="edit-participant"),
]
