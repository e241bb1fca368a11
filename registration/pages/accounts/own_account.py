"""A user's own account: its programs and its second factor."""

from collections import Counter
from typing import cast

import segno
from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.utils.safestring import mark_safe
from django.views.decorators.cache import never_cache

from drp.common.forms import refusals_on
from drp.common.pages import is_id, own_path, posted
from registration.access import page_url, signed_in
from registration.accounts import acting, identities, impersonation, names, passwords, second_factor
from registration.forms import resending
from registration.forms.once import SECRET_MINUTES, redirect_with_secret, secret_of
from registration.forms.sign_in_repeats import hands_session_on
from registration.models import User
from registration.pages.accounts.forms import code_field, password_field


class SecondFactorForm(forms.Form):
    code = code_field("The six digits that the app shows.")
    password = password_field("Your password", "current-password")


@signed_in
@never_cache
def account(request: HttpRequest) -> HttpResponse:
    memberships = cast(User, request.user).memberships.select_related("program__sponsor", "participant")
    held = list(memberships.order_by("program__name", "pk"))
    context = {
        "memberships": held,
        "with_several": {pk for pk, count in Counter(each.program_id for each in held).items() if count > 1},
        "provider": settings.OIDC_ISSUER and settings.OIDC_NAME,
        "is_linked": settings.OIDC_ISSUER and identities.is_linked(cast(User, request.user)),
    }
    return render(request, "registration/account.html", context)


class NameForm(forms.Form):
    name = forms.CharField(label="Your name", max_length=names.MOST_CHARACTERS)


@signed_in
@never_cache
def change_name(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    form = NameForm(posted(request), initial={"name": user.first_name})
    if form.is_valid():
        with refusals_on(form):
            names.set_name(user, form.cleaned_data["name"], request)
            messages.success(request, "Your name is saved.")
            return redirect("account")
    lead = "It is shown to those who see your username. The audit log keeps the name under which each entry was made."
    return render(request, "common/form_page.html", {"title": "Your name", "lead": lead, "form": form})


@signed_in
def choose_role(request: HttpRequest) -> HttpResponse:
    held = cast(User, request.user).memberships.select_related("program", "participant")
    chosen = request.POST.get("membership", "")
    membership = held.filter(pk=chosen).first() if is_id(chosen) else None
    if membership is None:
        if chosen:
            messages.error(request, "You no longer have that role.")
        return redirect("account")
    acting.choose(request, membership)
    impersonation.play(request, membership.actor("web"), None)
    party = membership.participant
    messages.info(request, f"You now act as {party} ({party.get_role_display()}).")
    return redirect(own_path(request.POST.get("next", ""), page_url(membership.program, "home")))


@hands_session_on
@signed_in
@never_cache
def second_factor_page(request: HttpRequest) -> HttpResponse:
    user, form = cast(User, request.user), SecondFactorForm(posted(request))
    if request.method == "POST" and ("remove" in request.POST) != user.has_second_factor:
        state = "on" if user.has_second_factor else "off"
        messages.error(request, f"Nothing was changed, because your second factor is already {state}.")
        return redirect("account")
    secret = "" if user.has_second_factor else second_factor.pairing_secret(request)
    if request.POST.get("key_ending", secret[-4:]) != secret[-4:]:
        form.add_error(None, "Nothing was changed, because that page's key was out of date. Scan this one instead.")
    if form.is_valid():
        with refusals_on(form):
            passwords.confirm_password(request, user, form.cleaned_data["password"])
            return (_turn_on if secret else _turn_off)(request, user, form.cleaned_data["code"])
    context = {"form": form, "is_required": second_factor.is_required_of(user)}
    if secret:
        square = segno.make(second_factor.provisioning_uri(user, secret))
        picture = square.svg_inline(scale=4, light="#fff", title="QR code for your authenticator app")
        context |= {"picture": mark_safe(picture), "secret": secret}
    else:
        context["codes_left"] = len(second_factor.unused(user))
    return render(request, "registration/second_factor.html", context)


def _turn_on(request: HttpRequest, user: User, code: str) -> HttpResponse:
    codes = second_factor.turn_on(request, user, code)
    update_session_auth_hash(request, user)
    return redirect_with_secret(request, reverse("recovery-codes"), codes=codes)


def _turn_off(request: HttpRequest, user: User, code: str) -> HttpResponse:
    second_factor.check_code(request, user, code)
    second_factor.turn_off(request, user)
    update_session_auth_hash(request, user)
    messages.success(request, "Your second factor is removed.")
    return redirect("account")


@signed_in
@never_cache
def recovery_codes(request: HttpRequest) -> HttpResponse:
    unused = second_factor.unused(cast(User, request.user))
    codes = [code for code in secret_of(request).get("codes", []) if code in unused]
    if not codes:
        messages.info(request, f"Recovery codes are shown for only {SECRET_MINUTES} minutes, while they work.")
        return redirect("second-factor")
    return render(request, "registration/recovery_codes.html", {"codes": codes, "minutes": SECRET_MINUTES})


urlpatterns = [
    path("accounts/", account, name="account"),
    path("accounts/name/", change_name, name="change-name"),
    path("accounts/role/", choose_role, name="choose-role"),
    path("accounts/second-factor/", second_factor_page, name="second-factor"),
    path("accounts/second-factor/codes/", recovery_codes, name="recovery-codes"),
    path("accounts/unsent/", signed_in(never_cache(resending.offer)), name="unsent-form"),
]
