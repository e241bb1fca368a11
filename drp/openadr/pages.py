"""The page on which an aggregator lets its controllers in."""

from django import forms
from django.db.models import Count
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect

from drp.common.forms import refusals_on
from drp.common.listing import Column, Listing
from drp.common.pages import posted, reporting, row_named
from drp.openadr.clients import add_client, revoke_client
from drp.openadr.models import Client
from registration.access import Menu, page, public_url
from registration.actors import Actor
from registration.forms.once import redirect_with_secret, secret_of
from registration.roles import OVERSEERS, Role

WRITERS = (Role.AGGREGATOR, Role.OPERATOR)


class ClientForm(forms.Form):
    name = forms.CharField(max_length=200, help_text="The controller that will use it.")
    facility = forms.CharField(
        max_length=200,
        required=False,
        help_text="Its name, for a building's own controller. Blank for one that hears of all your facilities.",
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
        Column("Name", "name"),
        *([Column("Aggregator", "aggregator__name")] if actor.sees_all else []),
        Column("Facility", lambda row: row.facility.name if row.facility else "All", sort="facility__name"),
        Column("Client id", "client_id"),
        Column("VENs", lambda row: row.ven_count, "number"),
        Column("Last heard from", "used_at"),
        Column(
            "State",
            lambda row: "revoked" if row.revoked_at else "active",
            tone=lambda row: "plain" if row.revoked_at else "good",
        ),
    ]
    empty = "No controllers yet. An aggregator adds a client here, and enters its credentials in the controller."
    search = ["name", "facility__name", "client_id"]
    listing = Listing(request, "controllers", rows.annotate(ven_count=Count("vens")), columns, search, empty)
    may_revoke = actor.may_write and actor.role in WRITERS
    context = {
        "form": form if actor.may_write and actor.role == Role.AGGREGATOR else None,
        "made": secret_of(request),
        "address": public_url("openadr-programs").removesuffix("/programs"),
        "active": [(row.pk, f"{row} ({row.client_id})") for row in listing.page if may_revoke and not row.revoked_at],
    }
    return listing.respond("openadr/controllers.html", context)
