"""A participant's users and invitations: its own, or any for the operator."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from drp.common.asking import ask_first
from drp.common.forms import refusals_on, with_rule
from drp.common.pages import posted, row_named
from drp.common.refusals import Refusal
from drp.common.seen import check_seen, seen_in
from registration.access import Menu, page, page_url
from registration.accounts import members
from registration.accounts.approver_changes import effects_of_losing
from registration.accounts.departures import effects_of_departure
from registration.accounts.disclosures import overseers_among
from registration.accounts.impersonation import playable
from registration.actors import Actor
from registration.forms.once import SECRET_MINUTES, redirect_with_secret, secret_of
from registration.locking import locked
from registration.models import Customer, Invitation, Membership, Participant, User
from registration.parties.customers import KEEPERS, facility_names
from registration.parties.external_ids import kept_by
from registration.parties.participation import describe_periods
from registration.roles import EVERYONE, OVERSEERS, Level, Role

PERMISSIONS = {"both": "Orders and money", "orders": "Orders only", "money": "Money only", "neither": "Neither"}


def _given(choice: str) -> dict[str, bool]:
    return {name: choice in (name, "both") for name in ("money", "orders")} if choice else {}


def _choice(holder: Membership | Invitation) -> str:
    held = {"money": holder.money_permission, "orders": holder.orders_permission}
    return next(choice for choice in PERMISSIONS if _given(choice) == held)


class InvitationForm(forms.Form):
    email = forms.EmailField(max_length=254)
    level = forms.ChoiceField(
        choices=Level,
        help_text="A trader does the organisation's daily work. An administrator also manages its users. "
        "A read-only user changes nothing.",
    )
    permissions = forms.ChoiceField(
        choices=[("", "As usual for the level"), *PERMISSIONS.items()],
        required=False,
        help_text="Usually both. Where a second user approves money, a trader gets only orders.",
    )


def _address(actor: Actor, participant: Participant) -> str:
    if participant.role == Role.CUSTOMER:
        return page_url(actor.program, "customer-users", participant.pk)
    is_own = participant == actor.participant
    return page_url(actor.program, "users") if is_own else page_url(actor.program, "participant", participant.pk)


def send_invitation(
    request: HttpRequest, actor: Actor, participant: Participant, email: str, level: str, permissions: str = ""
) -> HttpResponse:
    invited, back = (
        members.invite(actor, participant, email, level, **_given(permissions)),
        _address(actor, participant),
    )
    if invited.link:
        return redirect_with_secret(request, back, invitation=invited.invitation.pk, link=invited.link)
    messages.success(request, f"An invitation has gone to {email}.")
    return redirect(back)


def _invite(
    request: HttpRequest, actor: Actor, participant: Participant, email: str, level: str, permissions: str
) -> HttpResponse:
    effects, back = members.effects_of_inviting(actor, participant, email), _address(actor, participant)
    title = f"Invite {email} again?" if effects else f"Invite {email}?"
    if participant.role == Role.CUSTOMER and (names := facility_names(participant)):
        effects.append(f"Whoever accepts sees these facilities, on the days when they are this customer's: {names}.")
    question = ask_first(request, title, effects, button="Invite", back=back)
    return question or send_invitation(request, actor, participant, email, level, permissions)


def _in_full(user: User) -> str:
    first, *others = dict.fromkeys(filter(None, (user.first_name, user.username, user.email)))
    return f"{first} ({', '.join(others)})" if others else first


def _facts(membership: Membership) -> dict[str, str]:
    name, held = membership.user.username, PERMISSIONS[_choice(membership)]
    return {f"The level of {name}": membership.get_level_display(), f"What {name} may change": held}


def _row(request: HttpRequest, rows: QuerySet[Any], button: str, fate: str) -> Any:
    """The row whose button was pressed. Only a page that showed it is told what became of it."""
    try:
        return row_named(rows, request.POST[button])
    except Http404:
        if seen_in(request) is None:
            raise
        raise Refusal("changed", f"Nothing was changed, because {fate}.") from None


def _cancel(request: HttpRequest, actor: Actor, participant: Participant) -> HttpResponse:
    fate = "that invitation had already been accepted, replaced or cancelled. Check the list of users"
    members.cancel_invitation(actor, _row(request, participant.invitations.all(), "cancel", fate))
    messages.success(request, "The invitation is cancelled.")
    return redirect(_address(actor, participant))


def _remove(request: HttpRequest, actor: Actor, participant: Participant) -> HttpResponse:
    membership = _row(request, participant.memberships.all(), "remove", "that user had already been removed")
    members.check_removal(actor, membership)
    name, back = membership.user.username, _address(actor, participant)
    title = f"Remove {_in_full(membership.user)}?"
    effects = [*effects_of_departure(membership), *effects_of_losing(actor, membership)]
    if question := ask_first(request, title, effects, button="Remove", back=back):
        return question
    members.remove_member(actor, membership)
    messages.success(request, f"{name} is removed.")
    return redirect("start" if (membership.user, participant) == (actor.user, actor.participant) else back)


def _set_level(request: HttpRequest, actor: Actor, participant: Participant) -> HttpResponse:
    membership = _row(request, participant.memberships.all(), "member", "that user has been removed")
    level, back = request.POST.get("level", ""), _address(actor, participant)
    members.check_level_change(actor, membership, level)
    check_seen(request, _facts(membership))
    name, label = membership.user.username, Level(level).label.lower()
    effects = members.effects_of_level(actor, membership, level)
    title = f"Give {_in_full(membership.user)} {label} access?"
    if question := ask_first(request, title, effects, button="Change", back=back):
        return question
    members.set_level(actor, membership, level)
    messages.success(request, f"{name} has {label} access.")
    return redirect(back)


def _set_permissions(request: HttpRequest, actor: Actor, participant: Participant) -> HttpResponse:
    membership = _row(request, participant.memberships.all(), "permit", "that user has been removed")
    if (choice := request.POST.get("permissions", "")) not in PERMISSIONS:
        raise Refusal("bad-field", f"permissions must be one of {', '.join(PERMISSIONS)}.")
    check_seen(request, _facts(membership))
    effects = members.effects_of_permissions(actor, membership, money=_given(choice)["money"])
    title, back = f"Take the money permission from {_in_full(membership.user)}?", _address(actor, participant)
    if question := ask_first(request, title, effects, button="Take it away", back=back):
        return question
    members.set_permissions(actor, membership, **_given(choice))
    messages.success(request, f"The permissions of {membership.user.username}: {PERMISSIONS[choice].lower()}.")
    return redirect(back)


_BUTTONS = {"cancel": _cancel, "remove": _remove, "member": _set_level, "permit": _set_permissions}


def _users_of(request: HttpRequest, actor: Actor, participant: Participant) -> HttpResponse:
    for button in _BUTTONS.keys() & request.POST.keys():
        try:
            # Not the whole page, since an invitation waits for the mail server.
            with locked(actor.program):
                return _BUTTONS[button](request, actor, participant)
        except Refusal as refusal:
            messages.error(request, with_rule(refusal))
            return redirect(_address(actor, participant))
    level = Level.TRADER if participant.memberships.exists() else Level.ADMINISTRATOR
    form = InvitationForm(posted(request), initial={"level": level})
    if form.is_valid():
        with refusals_on(form):
            return _invite(request, actor, participant, **form.cleaned_data)
    memberships = participant.memberships.select_related("user").order_by("user__username")
    overseers = overseers_among(participant)
    invitations, kept = list(participant.invitations.order_by("email")), secret_of(request)
    context = {
        "participant": participant,
        "external_id": kept_by(actor, "participant").filter(participant=participant).first(),
        "periods": describe_periods(actor.program, participant),
        "memberships": [(each, _facts(each), overseers.get(each.user_id), _choice(each)) for each in memberships],
        "invitations": [(invitation, {"Invited": invitation.email}, _choice(invitation)) for invitation in invitations],
        "invited": next((each for each in invitations if each.pk == kept.get("invitation")), None),
        "link": kept.get("link"),
        "days": members.INVITATION_DAYS,
        "minutes": SECRET_MINUTES,
        "manages": members.manages(actor, participant),
        "is_playable": participant != actor.participant and playable(actor).filter(pk=participant.pk).exists(),
        "levels": Level.choices,
        "permissions": PERMISSIONS,
        "form": form,
    }
    return render(request, "registration/users.html", context)


@page(EVERYONE, writers=EVERYONE, menu=Menu("Users", "Settings", 20))
def users(request: HttpRequest, actor: Actor) -> HttpResponse:
    return _users_of(request, actor, actor.party)


@page(OVERSEERS, writers=[Role.OPERATOR])
def participant(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    return _users_of(request, actor, get_object_or_404(Participant.visible_to(actor), pk=pk))


@page([Role.AGGREGATOR, *OVERSEERS], writers=KEEPERS)
def customer_users(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    return _users_of(request, actor, get_object_or_404(Customer.visible_to(actor), pk=pk))


@page(OVERSEERS, writers=OVERSEERS)
def sign_in_policy(request: HttpRequest, actor: Actor) -> HttpResponse:
    back = page_url(actor.program, "program-settings")
    if request.method == "POST":
        required = request.POST.get("required") == "yes"
        try:
            effects = members.effects_of_requiring_second_factor(actor) if required else []
            if question := ask_first(request, "Require a second factor?", effects, button="Require it", back=back):
                return question
            members.require_second_factor(actor, required)
            messages.success(request, f"A second factor is now {'required' if required else 'optional'}.")
        except Refusal as refusal:
            messages.error(request, with_rule(refusal))
    return redirect(back)


program_pages = [
    path("program/sign-in/", sign_in_policy, name="sign-in-policy"),
    path("users/", users, name="users"),
    path("participants/<int:pk>/", participant, name="participant"),
    path("customers/<int:pk>/users/", customer_users, name="customer-users"),
]
