"""A participant's users and invitations: its own, or any for the operator."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from drp.common.forms import refusals_on
from drp.common.pages import posted, reporting, row_named
from registration import members
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.forms.showing import described
from registration.models import Participant
from registration.playing import playable
from registration.roles import EVERYONE, OVERSEERS, Level, Role


class InvitationForm(forms.Form):
    email = forms.EmailField(max_length=254)
    level = forms.ChoiceField(
        choices=Level,
        help_text="A trader does the organisation's daily work. An administrator also manages its users. "
        "A read-only user changes nothing.",
    )


def _address(actor: Actor, participant: Participant) -> str:
    is_own = participant == actor.participant
    return page_url(actor.program, "users") if is_own else page_url(actor.program, "participant", participant.pk)


def send_invitation(
    request: HttpRequest, actor: Actor, participant: Participant, email: str, level: str
) -> HttpResponse:
    invited, back = members.invite(actor, participant, email, level), _address(actor, participant)
    if invited.link:
        context = {"invited": invited, "back": back, "days": members.INVITATION_DAYS}
        return render(request, "registration/invited.html", context)
    messages.success(request, f"An invitation has gone to {email}.")
    return redirect(back)


def _press(request: HttpRequest, actor: Actor, participant: Participant) -> HttpResponse:
    button = request.POST
    if "cancel" in button:
        with reporting(request, "The invitation is cancelled."):
            members.cancel_invitation(actor, row_named(participant.invitations.all(), button["cancel"]))
    elif "remove" in button:
        membership = row_named(participant.memberships.all(), button["remove"])
        with reporting(request, f"{membership.user.username} is removed."):
            members.remove_member(actor, membership)
            if membership.user == actor.user:
                return redirect("start")
    else:
        with reporting(request, "The level is changed."):
            members.set_level(
                actor, row_named(participant.memberships.all(), button["member"]), button.get("level", "")
            )
    return redirect(_address(actor, participant))


def _users_of(request: HttpRequest, actor: Actor, participant: Participant) -> HttpResponse:
    if request.POST.keys() & {"cancel", "remove", "member"}:
        return _press(request, actor, participant)
    level = Level.TRADER if participant.memberships.exists() else Level.ADMINISTRATOR
    form = InvitationForm(posted(request), initial={"level": level})
    if form.is_valid():
        with refusals_on(form):
            return send_invitation(request, actor, participant, **form.cleaned_data)
    terms = described(actor.program.rulebook.participant_fields, participant.details)
    context = {
        "participant": participant,
        "terms": terms if participant.role == Role.AGGREGATOR else [],
        "memberships": participant.memberships.select_related("user").order_by("user__username"),
        "invitations": participant.invitations.order_by("email"),
        "manages": members.manages(actor, participant),
        "is_playable": participant != actor.participant and playable(actor).filter(pk=participant.pk).exists(),
        "levels": Level.choices,
        "form": form,
    }
    return render(request, "registration/users.html", context)


@page(EVERYONE, writers=EVERYONE, menu=Menu("Users", "Settings", 20))
def users(request: HttpRequest, actor: Actor) -> HttpResponse:
    return _users_of(request, actor, actor.party)


@page(OVERSEERS, writers=[Role.OPERATOR])
def participant(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    return _users_of(request, actor, get_object_or_404(Participant.visible_to(actor), pk=pk))


program_pages = [path("users/", users, name="users"), path("participants/<int:pk>/", participant, name="participant")]
