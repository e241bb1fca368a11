"""Who may approve, and what the record says when two accounts may be one person."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db.models import QuerySet
from django.urls import reverse

from registration.actors import Actor
from registration.effects import day_in_words
from registration.extensions import app_modules
from registration.models import Controls, Membership, Participant, Program, User
from registration.roles import OVERSEERS, Level, Role


def approvers(program: Program, besides: User | None = None) -> QuerySet[Membership]:
    """The operator's users who may move money."""
    members = Membership.of(program).filter(
        participant__role=Role.OPERATOR, money_permission=True, user__is_active=True
    )
    return members.exclude(level=Level.READ_ONLY).exclude(user=besides).select_related("user").order_by("pk")


def may_approve(actor: Actor) -> bool:
    """What another user has proposed."""
    return actor.role == Role.OPERATOR and actor.may_move_money


def ties_between(program: Program, one: User, other: User) -> list[str]:
    """What suggests that two accounts could be one person's."""
    ties = []
    if one.email and one.email.lower() == other.email.lower():
        ties.append(f"{one.username} and {other.username} have the same email address.")
    for user, by in ((one, other), (other, one)):
        invited = Membership.of(program).filter(user=user, invited_by=by)
        if joined := invited.values_list("joined_at", flat=True).first():
            day = day_in_words(program.calendar.day_of(joined))
            ties.append(f"{user.username} joined on {day}, at the invitation of {by.username}.")
    return ties


@contextmanager
def watching_approvers(party: Participant, by: User | None) -> Iterator[None]:
    """Surrounds a change to a party's users, under the program's lock. The sponsor hears of a change of approvers.

    An administrator could invite a second account of its own, or remove its colleague, but not unseen.
    """
    program = party.program
    if party.role != Role.OPERATOR or not Controls.current(program).approves_anything:
        yield
        return
    before = {each.user.username for each in approvers(program)}
    yield
    after = {each.user.username for each in approvers(program)}
    for name in sorted(before ^ after):
        can = "can now" if name in after else "can no longer"
        remark = f"{name} {can} approve changes to money{f', by the act of {by.username}' if by else ''}."
        program.refresh_from_db(fields=["sequence"])
        alert_overseers(program, f"approver {program.sequence}", remark, reverse("controls", args=[program.slug]))


def alert_overseers(program: Program, key: str, remark: str, page: str) -> None:
    """Tell the sponsor and the operator. Call it under the program's lock."""
    for party in Participant.of(program).filter(role__in=OVERSEERS).order_by("pk"):
        for module in app_modules("party_alerts"):
            module.alert_party(program, party, f"{key} to {party.pk}", remark, page)
