"""Changing a password, and resetting a forgotten one."""

from typing import cast

from django import forms
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.cache import never_cache

from drp.common.forms import refusals_on
from drp.common.pages import posted
from registration.access import public, signed_in
from registration.accounts import passwords, reset_links
from registration.accounts.audit_trail import record_for
from registration.accounts.mail import has_mail_server
from registration.forms.once import sent_once
from registration.forms.sign_in_repeats import hands_session_on
from registration.models import User
from registration.pages.accounts.forms import NewPasswordForm, password_field


class NameForm(forms.Form):
    username = forms.CharField(label="Username or email", max_length=254)


class ChangeForm(NewPasswordForm):
    field_order = ["current_password"]
    current_password = password_field("Current password", "current-password")


@transaction.atomic
def _set_password(request: HttpRequest, user: User, password: str, action: str) -> None:
    """It ends the user's other sessions, and any lockout."""
    user.set_password(password)
    user.save(update_fields=["password"])
    record_for(user, action, request)


@public("It answers alike for every name, and mails only the account's own address.")
@sent_once
def reset_password(request: HttpRequest) -> HttpResponse:
    form = NameForm(posted(request))
    if has_mail_server() and form.is_valid():
        passwords.mail_reset_links(request, form.cleaned_data["username"])
        messages.info(request, "If that is an account's name, a link is on its way to it. Only the latest works.")
        return redirect("login")
    return render(request, "registration/reset.html", {"form": form, "has_mail_server": has_mail_server()})


@public("The link holds a signed token, which works once and for an hour.")
@never_cache
@sent_once
def choose_password(request: HttpRequest, pk: int, token: str) -> HttpResponse:
    user = User.objects.filter(pk=pk, is_active=True).first()
    if not (user and reset_links.is_live(user, token)):
        return render(request, "registration/dead_link.html", status=404)
    form = NewPasswordForm(posted(request), user)
    if form.is_valid():
        with transaction.atomic():
            if not reset_links.use(user, token):
                return render(request, "registration/dead_link.html", status=404)
            _set_password(request, user, form.cleaned_data["password"], "reset-password")
        messages.success(request, "Your password is changed. Sign in with it.")
        return redirect("login")
    context = {"title": "Choose a new password", "lead": f"For {user.username}.", "form": form}
    return render(request, "common/form_page.html", context)


@hands_session_on
@signed_in
def change_password(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    form = ChangeForm(posted(request), user)
    if form.is_valid():
        with refusals_on(form):
            passwords.confirm_password(request, user, form.cleaned_data["current_password"])
            _set_password(request, user, form.cleaned_data["password"], "change-password")
            update_session_auth_hash(request, user)
            messages.success(request, "Your password is changed, and your other sessions have ended.")
            return redirect("account")
    return render(request, "common/form_page.html", {"title": "Change your password", "form": form})


urlpatterns = [
    path("accounts/password/", change_password, name="change-password"),
    path("accounts/reset/", reset_password, name="reset-password"),
    path("accounts/reset/<int:pk>/<slug:token>/", choose_password, name="choose-password"),
]
