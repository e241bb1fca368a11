"""The page on which tokens are made and revoked."""

from django import forms
from django.conf import settings
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse

from drp.api import tokens
from drp.common.asking import ask_first
from drp.common.credentials import digest_of
from drp.common.forms import refusals_on
from drp.common.listing import Column, Listing
from drp.common.pages import posted, reporting, row_named
from registration.access import Menu, page
from registration.actors import Actor
from registration.forms.once import SECRET_MINUTES, redirect_with_secret, secret_of
from registration.roles import ANY_ROLE

_ACCESS = {True: "Read and write", False: "Read-only"}


class TokenForm(forms.Form):
    name = forms.CharField(max_length=200, help_text="The system that will use it, such as Scheduler.")
    may_write = forms.TypedChoiceField(
        label="Access",
        choices=sorted(_ACCESS.items()),
        coerce="True".__eq__,
        help_text="A token acts in the role that you have now, and can never do more than you can.",
    )
    days = forms.IntegerField(label="Expires after (days)", min_value=1, max_value=tokens.MOST_DAYS)


@page(ANY_ROLE, writers=ANY_ROLE, personal=True, menu=Menu("API tokens", "Settings", 60))
def tokens_page(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    rows = tokens.tokens_of(actor).order_by("-pk")
    if "revoke" in request.POST:
        token = row_named(rows, request.POST["revoke"])
        effects = tokens.effects_of_revoking(actor, token)
        if question := ask_first(request, f"Revoke {token}?", effects, button="Revoke", back=request.path):
            return question
        with reporting(request, "The token is revoked."):
            tokens.revoke_token(actor, token)
        return redirect(request.path)
    form = TokenForm(posted(request), initial={"days": tokens.USUAL_DAYS, "may_write": False})
    form.fields["may_write"].disabled = not actor.may_write
    if form.is_valid():
        with refusals_on(form):
            return redirect_with_secret(request, request.path, token=tokens.make_token(actor, **form.cleaned_data))
    secret = secret_of(request).get("token", "")
    columns = [
        Column("Name", "name"),
        Column("Ends in", lambda token: f"…{token.ending}"),
        Column("User", "membership__user__username"),
        Column("Access", lambda token: _ACCESS[token.may_write], sort="may_write"),
        Column("Expires", "expires_at"),
        Column("Last used", "used_at"),
        Column("State", lambda token: token.status, tone=lambda token: "good" if token.status == "active" else "plain"),
        Column("Role", lambda token: token.membership.participant.get_role_display()),
    ]
    listing = Listing(request, "tokens", rows, columns, ["name", "membership__user__username"], "No tokens yet.")
    context = {
        "form": form,
        "secret": secret if secret and tokens.active_tokens().filter(digest=digest_of(secret)).exists() else "",
        "minutes": SECRET_MINUTES,
        "address": settings.PUBLIC_URL + reverse("api-get_program", args=[actor.program.slug]),
        "active": [(each.pk, f"{each} (…{each.ending})") for each in listing.page if each.status == "active"],
    }
    return listing.respond("api/tokens.html", context)
