"""Signing in and out: by password or OpenID Connect, and then by a second factor."""

import time

from django import forms
from django.conf import settings
from django.contrib import auth, messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from drp.common.pages import own_path, posted
from drp.common.refusals import Refusal
from registration.access import public
from registration.accounts import identities, lockout, openid, password_throttling, passwords, second_factor
from registration.accounts.audit_trail import record_for
from registration.accounts.sessions import seconds_signed_in
from registration.forms.once import sent_once
from registration.forms.sign_in_repeats import hands_session_on
from registration.models import User
from registration.pages.accounts.forms import code_field, password_field
from registration.programs.setup import is_at_the_machine, setup_path

# How long a password, once given, vouches for the next step.
_FRESH_SECONDS = 10 * 60


class PasswordForm(forms.Form):
    username = forms.CharField(
        label="Username or email",
        max_length=254,
        widget=forms.TextInput(attrs={"autocomplete": "username", "autocapitalize": "none", "autofocus": True}),
    )
    password = password_field("Password", "current-password")


class CodeForm(forms.Form):
    code = code_field("The six digits in your authenticator app, or one of your recovery codes.")


def _destination(request: HttpRequest) -> str:
    return own_path(request.POST.get("next") or request.GET.get("next", ""), reverse("start"))


def sign_in(request: HttpRequest, user: User, method: str) -> None:
    auth.login(request, user)
    record_for(user, "sign-in", request, by=method)
    lockout.forget_old()
    request.session.clear_expired()


def _admit(request: HttpRequest, user: User, method: str, destination: str) -> HttpResponse:
    if not user.has_second_factor:
        sign_in(request, user, method)
        return redirect(destination)
    request.session.cycle_key()
    request.session["half_signed_in"] = [user.pk, user.get_session_auth_hash(), time.time(), method, destination]
    return redirect("login-code")


@public("It asks for a password.")
@never_cache
def login(request: HttpRequest) -> HttpResponse:
    setup = None if settings.DEMO else setup_path()
    setup_link = setup if is_at_the_machine(request) else None
    if setup_link and request.GET.get("next") == reverse("start") and not User.objects.exists():
        return redirect(setup_link)
    form = PasswordForm(posted(request))
    if form.is_valid():
        try:
            user = passwords.password_holder(request, form.cleaned_data["username"], form.cleaned_data["password"])
            response = _admit(request, user, "password", _destination(request))
            password_throttling.remember_browser(response, user)
            return response
        except Refusal as refusal:
            form.add_error(None, refusal.message)
    context = {"form": form, "next": _destination(request), "has_no_user": bool(setup), "setup_link": setup_link}
    return render(
        request, "registration/login.html", context | {"provider": settings.OIDC_ISSUER and settings.OIDC_NAME}
    )


@public("It follows a right password, and asks for a code.")
@never_cache
@hands_session_on
@sent_once
def login_code(request: HttpRequest) -> HttpResponse:
    key, password_hash, at, method, destination = request.session.get("half_signed_in", [0, "", 0, "", ""])
    user = User.objects.filter(pk=key, is_active=True).first()
    if not user or user.get_session_auth_hash() != password_hash or time.time() - at > _FRESH_SECONDS:
        if request.user.is_authenticated:
            return redirect("start")
        if request.method == "POST":
            messages.error(request, "That page was open for too long. Sign in again.")
        return redirect("login")
    form = CodeForm(posted(request))
    if form.is_valid():
        try:
            second_factor.check_code(request, user, form.cleaned_data["code"])
            del request.session["half_signed_in"]
            sign_in(request, user, f"{method} and second factor")
            return redirect(destination)
        except Refusal as refusal:
            form.add_error(None, refusal.message)
    return render(request, "common/form_page.html", {"title": "Enter your code", "form": form, "submit": "Sign in"})


@public("It only ends the caller's session.")
@require_POST
def logout(request: HttpRequest) -> HttpResponse:
    if request.user.is_authenticated:
        record_for(request.user, "sign-out", request)
    auth.logout(request)
    return redirect("login")


@public("It only sends the caller to the identity provider.")
@never_cache
def openid_start(request: HttpRequest) -> HttpResponse:
    if not settings.OIDC_ISSUER:
        raise Http404
    is_linking = "link" in request.GET and request.user.is_authenticated
    if is_linking and seconds_signed_in(request) > _FRESH_SECONDS:
        messages.error(request, "To link an identity, sign out and in again first.")
        return redirect("account")
    try:
        return openid.begin(request, next=_destination(request), link=is_linking and request.user.pk)
    except Refusal as refusal:
        messages.error(request, refusal.message)
        return redirect("login")


@public("The provider's signed token must answer this session's own request.")
@never_cache
def openid_return(request: HttpRequest) -> HttpResponse:
    if not settings.OIDC_ISSUER:
        raise Http404
    asked = openid.answered(request)
    if not asked and request.user.is_authenticated:
        return redirect("start")
    try:
        claims = openid.verified_claims(request, asked)
        if not request.user.is_authenticated or asked["data"]["link"] != request.user.pk:
            return _admit(request, identities.user_for(claims), "OpenID Connect", asked["data"]["next"])
    except Refusal as refusal:
        messages.error(request, refusal.message)
        return redirect("login")
    identities.link(request.user, claims)
    record_for(request.user, "link-identity", request, issuer=claims["iss"])
    messages.success(request, f"You can now sign in with {settings.OIDC_NAME}.")
    return redirect("account")


urlpatterns = [
    path("accounts/login/", login, name="login"),
    path("accounts/login/code/", login_code, name="login-code"),
    path("accounts/logout/", logout, name="logout"),
    path("accounts/openid/", openid_start, name="openid-start"),
    path("accounts/openid/return/", openid_return, name="openid-return"),
]
