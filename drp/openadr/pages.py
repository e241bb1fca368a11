"""The pages on which an aggregator lets its controllers in."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from drp.common.forms import refusals_on
from drp.common.listing import Column, Listing
from drp.common.pages import posted, reporting, row_named
from drp.common.seen import editing
from drp.openadr.clients import add_client, change_client, revoke_client, with_colons
from drp.openadr.models import Callback, Client, Setpoint
from registration.access import Menu, page, page_url, public_url
from registration.actors import Actor
from registration.forms.once import redirect_with_secret, secret_of
from registration.roles import OVERSEERS, Role

WRITERS = (Role.AGGREGATOR, Role.OPERATOR)


class ProtocolForm(forms.Form):
    fingerprint = forms.CharField(
        max_length=200,
        required=False,
        label="Certificate's fingerprint (2.0b)",
        help_text="Its SHA-256 hash, or the last ten bytes that the controller shows. Blank if it sends its secret.",
    )
    setpoint = forms.ChoiceField(
        choices=Setpoint.choices,
        initial=Setpoint.CHANGE,
        label="Setpoint (3.1)",
        help_text="What DISPATCH_SETPOINT_RELATIVE holds. A controller that expects the other sign would add load.",
    )
    takes_rehearsals = forms.BooleanField(
        required=False,
        label="Give it a rehearsal's event, marked as a test",
        help_text="Tick it only if the controller knows the mark. One that does not would shed load.",
    )


class ClientForm(ProtocolForm):
    field_order = ["name", "facility"]

    name = forms.CharField(max_length=200, help_text="The controller that will use it.")
    facility = forms.CharField(
        max_length=200,
        required=False,
        help_text="Its name, for a building's own controller. Blank for one that hears of all your facilities.",
    )


def _failing(client: Client | OuterRef) -> QuerySet[Callback]:
    return Callback.unscoped.filter(subscription__client=client).exclude(fault="")


def _state(row: Any) -> tuple[str, str]:
    if row.revoked_at:
        return "revoked", "plain"
    return ("callback fails", "bad") if row.fault else ("active", "good")


def _own_page(actor: Actor, row: Client) -> str | None:
    return (
        page_url(actor.program, "controller", row.pk) if actor.role == Role.AGGREGATOR and not row.revoked_at else None
    )


@page([*OVERSEERS, Role.AGGREGATOR], writers=WRITERS, menu=Menu("Controllers", "Notices", 30))
def controllers(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    rows = Client.visible_to(actor).select_related("aggregator", "facility").order_by("-pk")
    if "revoke" in request.POST:
        with reporting(request, "The client is revoked."):
            revoke_client(actor, row_named(rows, request.POST["revoke"]))
        return redirect(request.path)
    form = ClientForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            client, secret = add_client(actor, **form.cleaned_data)
            return redirect_with_secret(request, request.path, client_id=client.client_id, secret=secret)
    columns = [
        Column("Name", "name", link=lambda row: _own_page(actor, row)),
        *([Column("Aggregator", "aggregator__name")] if actor.sees_all else []),
        Column("Facility", lambda row: row.facility.name if row.facility else "All", sort="facility__name"),
        Column("Client id", "client_id"),
        Column("VENs", lambda row: row.ven_count, "number"),
        Column("Last heard from", "used_at"),
        Column("State", lambda row: _state(row)[0], tone=lambda row: _state(row)[1]),
    ]
    empty = "No controllers yet. An aggregator adds a client here, and enters its credentials in the controller."
    search = ["name", "facility__name", "client_id"]
    fault = Subquery(_failing(OuterRef("pk")).values("fault")[:1])
    listing = Listing(
        request, "controllers", rows.annotate(ven_count=Count("vens"), fault=fault), columns, search, empty
    )
    may_revoke = actor.may_write and actor.role in WRITERS
    context = {
        "form": form if actor.may_give_orders and actor.role == Role.AGGREGATOR else None,
        "made": secret_of(request),
        "address": public_url("openadr-programs").removesuffix("/programs"),
        "address_2": public_url("openadr2-OadrPoll").removesuffix("/OadrPoll"),
        "active": [(row.pk, f"{row} ({row.client_id})") for row in listing.page if may_revoke and not row.revoked_at],
    }
    return listing.respond("openadr/controllers.html", context)


@page([Role.AGGREGATOR], writers=[Role.AGGREGATOR], holds_lock=True)
def controller(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    client = get_object_or_404(Client.visible_to(actor).select_related("facility"), pk=pk)
    stored: dict[str, Any] = {"setpoint": client.setpoint, "fingerprint": with_colons(client.fingerprint)}
    stored["takes_rehearsals"] = client.takes_rehearsals
    form = editing(request, lambda data: ProtocolForm(data, initial=stored))
    if form.is_valid():
        with refusals_on(form):
            change_client(actor, client, **form.cleaned_data)
            messages.success(request, f"{client} is saved.")
            return redirect(page_url(actor.program, "controllers"))
    failing = _failing(client).values_list("url", "fault")[:10]
    return render(request, "openadr/controller.html", {"client": client, "form": form, "failing": failing})
