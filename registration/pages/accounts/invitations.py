"""The page behind an invitation's link."""

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.cache import never_cache

from drp.common.forms import refusals_on
from drp.common.pages import posted, reporting
from registration.access import page_url, public
from registration.accounts import acting, members
from registration.accounts.passwords import accounts_at, make_user
from registration.forms.keys import key_of
from registration.forms.once import sent_once
from registration.forms.sign_in_repeats import hands_session_on
from registration.models import User
from registration.pages.accounts.forms import NewUserForm
from registration.pages.accounts.sign_in import sign_in


def _welcome(user: User) -> str:
    """It does not say whether the address has another account, since whoever invited it may hold the link."""
    return f"Welcome. Next time, sign in as {user.email}, or as {user.username} if you have another account there."


@public("The link holds a random token, which works once and for a week.")
@never_cache
@hands_session_on
@sent_once
def accept_invitation(request: HttpRequest, token: str) -> HttpResponse:
    invitation = members.open_invitation(token)
    if not invitation:
        return render(request, "registration/dead_link.html", status=404)
    program, user = invitation.program, request.user
    if "join" in request.POST:
        # The button names an account, and another tab may have signed out or in as someone else.
        if not (user.is_authenticated and (key := key_of(request)) and key.fits(request)):
            messages.error(request, "You are no longer signed in to the account that the page named. Choose again.")
            return redirect(request.path)
        with reporting(request, f"You have joined {program.name}."):
            acting.choose(request, members.accept_invitation(invitation, user))
        return redirect(page_url(program, "home"))
    form = NewUserForm(posted(request))
    form.fields["email"].disabled, form.initial["email"] = True, invitation.email
    if form.is_valid():
        with refusals_on(form):
            with transaction.atomic():
                made = make_user(invitation.email, form.cleaned_data["your_name"], form.cleaned_data["password"])
                members.accept_invitation(invitation, made)
            sign_in(request, made, "invitation")
            messages.success(request, _welcome(made))
            return redirect(page_url(program, "home"))
    is_member = invitation.participant.memberships.filter(user=user.pk).exists()
    # Only the address's owner holds a mailed link, so only that may tell of its accounts.
    has_account = invitation.was_mailed and accounts_at(invitation.email).exists()
    context = {"invitation": invitation, "form": form, "is_member": is_member, "has_account": has_account}
    return render(request, "registration/invitation.html", context)


urlpatterns = [path("invitations/<slug:token>/", accept_invitation, name="accept-invitation")]
