"""A user's own account: its programs and its second factor."""

from typing import cast

import segno
from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.safestring import mark_safe
from django.views.decorators.cache import never_cache

from drp.common.forms import refusals_on
from drp.common.pages import posted
from registration.access import signed_in
from registration.accounts import passwords, second_factor
from registration.forms import unsent
from registration.models import User
from registration.pages.account_forms import code_field, password_field


class SecondFactorForm(forms.Form):
    code = code_field("The six digits that the app shows.")
    password = password_field("Your password", "current-password")


@signed_in
@never_cache
def account(request: HttpRequest) -> HttpResponse:
    memberships = cast(User, request.user).memberships.select_related("program__sponsor", "participant")
    context = {
        "memberships": memberships.order_by("program__name"),
        "provider": settings.OIDC_ISSUER and settings.OIDC_NAME,
    }
    return render(request, "registration/account.html", context)


@signed_in
@never_cache
def second_factor_page(request: HttpRequest) -> HttpResponse:
    user, form = cast(User, request.user), SecondFactorForm(posted(request))
    if not user.has_second_factor and not (request.session.get("pairing") and user.authenticator_secret):
        # Each session pairs with a secret of its own, which no earlier one has seen.
        user.authenticator_secret, request.session["pairing"] = second_factor.new_secret(), True
        user.save(update_fields=["authenticator_secret"])
    if form.is_valid():
        with refusals_on(form):
            passwords.confirm_password(request, user, form.cleaned_data["password"])
            return _switch(request, user, form.cleaned_data["code"])
    context = {"form": form, "is_required": second_factor.is_required_of(user)}
    if not user.has_second_factor:
        square = segno.make(second_factor.provisioning_uri(user, user.authenticator_secret))
        picture = square.svg_inline(scale=4, light="#fff", title="QR code for your authenticator app")
        context |= {"picture": mark_safe(picture), "secret": user.authenticator_secret}
    return render(request, "registration/second_factor.html", context)


def _switch(request: HttpRequest, user: User, code: str) -> HttpResponse:
    if user.has_second_factor:
        second_factor.check_code(request, user, code)
        second_factor.turn_off(request, user)
        update_session_auth_hash(request, user)
        messages.success(request, "Your second factor is removed.")
        return redirect("account")
    codes = second_factor.turn_on(request, user, user.authenticator_secret, code)
    update_session_auth_hash(request, user)
    return render(request, "registration/recovery_codes.html", {"codes": codes})


urlpatterns = [
    path("accounts/", account, name="account"),
    path("accounts/second-factor/", second_factor_page, name="second-factor"),
    path("accounts/unsent/", signed_in(never_cache(unsent.offer)), name="unsent-form"),
]
