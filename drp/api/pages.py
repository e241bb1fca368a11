"""The page on which tokens are made and revoked."""

from django import forms
from django.conf import settings
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse

from drp.api import tokens
from drp.common.forms import refusals_on
from drp.common.listing import Column, Listing
from drp.common.pages import posted, reporting, row_named
from registration.access import Menu, page
from registration.actors import Actor
from registration.roles import EVERYONE

_ACCESS = {True: "Read and write", False: "Read-only"}


class TokenForm(forms.Form):
    name = forms.CharField(max_length=200, help_text="The system that will use it, such as Scheduler.")
    may_write = forms.TypedChoiceField(
        label="Access",
        choices=sorted(_ACCESS.items()),
        coerce="True".__eq__,
        help_text="A token can never do more than you can.",
    )
    days = forms.IntegerField(label="Expires after (days)", min_value=1, max_value=tokens.MOST_DAYS)


@page(EVERYONE, writers=EVERYONE, personal=True, menu=Menu("API tokens", "Settings", 60))
def tokens_page(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    rows = tokens.tokens_of(actor).order_by("-pk")
    if "revoke" in request.POST:
        with reporting(request, "The token is revoked."):
            tokens.revoke_token(actor, row_named(rows, request.POST["revoke"]))
        return redirect(request.path)
    form, secret = _form(actor, posted(request)), ""
    if form.is_valid():
        with refusals_on(form):
            secret, form = tokens.make_token(actor, **form.cleaned_data), _form(actor, None)
    columns = [
        Column("Name", "name"),
        Column("Ends in", lambda token: f"…{token.ending}"),
        Column("User", "membership__user__username"),
        Column("Access", lambda token: _ACCESS[token.may_write], sort="may_write"),
        Column("Expires", "expires_at"),
        Column("Last used", "used_at"),
        Column("State", lambda token: token.status, tone=lambda token: "good" if token.status == "active" else "plain"),
    ]
    listing = Listing(request, "tokens", rows, columns, ["name", "membership__user__username"], "No tokens yet.")
    context = {
        "form": form,
        "secret": secret,
        "address": settings.PUBLIC_URL + reverse("api-get_program", args=[actor.program.slug]),
        "active": [(each.pk, f"{each} (…{each.ending})") for each in listing.page if each.status == "active"],
    }
    return listing.respond("api/tokens.html", context)


def _form(actor: Actor, data: dict[str, str] | None) -> TokenForm:
    form = TokenForm(data, initial={"days": tokens.USUAL_DAYS, "may_write": False})
    form.fields["may_write"].disabled = not actor.may_write
    return form
