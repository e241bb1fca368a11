"""Taking away the last other approver is no quick way round the controls."""

from datetime import timedelta

import pytest

from drp.common.refusals import Refusal
from registration.accounts import members
from registration.approvals.controls import RECOMMENDED, Choices, change_controls
from registration.models import Controls, Membership, Participant, Program, User
from tests.approvals.two_users import approved, colleague_of, proposed, with_controls
from tests.fixtures.api import api_of, ok, refusal
from tests.fixtures.programs import World
from tests.markets.orders import code_of
from tests.support.browsing import Tab

WAYS = {
    "permission": ("Set", {"permissions": "orders"}, "Take it away"),
    "level": ("Change", {"level": "read-only"}, "Change"),
    "removal": ("Remove", {}, "Remove"),
}


def member_of(actor):
    return Membership.unscoped.get(user=actor.user)


def weaken(world):
    return change_controls(world.operator, Choices(), "I am alone.")


@pytest.mark.parametrize("way", WAYS)
def test_it_asks_first_mails_the_user_and_holds_whoever_did_it(
    db, way, client_of, smtp_server, django_capture_on_commit_callbacks
):
    world, (button, typed, agree) = World(sandbox=False), WAYS[way]
    second = with_controls(world)
    User.objects.filter(pk=second.user.pk).update(first_name="Carol Núñez", email="carol@example.com")
    question = Tab(client_of(world.operator), world.url("users")).press(button, typed, nth=0)
    for said in ("Carol Núñez (checker) is the last other user", "alone for 3 days", "is told by email"):
        assert said in question.text
    assert member_of(second).actor("web").may_move_money
    with django_capture_on_commit_callbacks(execute=True):
        question.press(agree)
    mail = next(each for each in smtp_server.wait_for(1) if each["To"] == "carol@example.com")
    assert "operator has taken away the right of your account, Carol Núñez (checker)" in mail.get_content()
    assert code_of(weaken, world) == "wrong-status"


def test_the_hold_says_when_it_ends_and_lets_controls_be_tightened(world, client_of):
    second, api = with_controls(world), api_of(world.operator)
    ok(api.send("PUT", f"members/{member_of(second).pk}/", {"level": "trader", "money_permission": False}))
    until = world.program.now() + timedelta(days=3)
    when = world.program.calendar.describe(until)
    with pytest.raises(Refusal, match=f"until {when}. It is quicker to invite another approver"):
        weaken(world)
    for reader in (second, world.sponsor):
        assert f"can weaken the controls alone from {when}" in client_of(reader).get(world.url("home")).text
    assert "took away" not in client_of(world.aggregator).get(world.url("home")).text
    ok(api.send("PUT", "controls/", {"refuses_outsized": True}))
    weaker = {"adjustments_above": None, "reason": "I am alone."}
    Program.unscoped.update(sandbox_at=until - timedelta(seconds=1))
    assert refusal(api.send("PUT", "controls/", weaker))[1] == "wrong-status"
    Program.unscoped.update(sandbox_at=until)
    assert ok(api.send("PUT", "controls/", weaker))["adjustments_above"] is None


def test_a_new_approver_can_approve_during_the_hold(world):
    members.remove_member(world.operator, member_of(with_controls(world)))
    approved(colleague_of(world, "new"), proposed(weaken, world))
    assert not Controls.current(world.program).approves_anything


def test_an_operator_that_took_nobody_away_is_not_held(world):
    change_controls(world.operator, RECOMMENDED)
    clerk = member_of(colleague_of(world, "clerk", "read-only"))
    members.set_permissions(world.operator, clerk, money=False, orders=None)
    members.set_level(world.operator, clerk, "trader")
    ok(api_of(world.operator).send("PUT", f"members/{clerk.pk}/", {"level": "read-only", "money_permission": True}))
    leaver, other = colleague_of(world, "leaver", "administrator"), member_of(colleague_of(world, "other"))
    assert members.effects_of_permissions(world.operator, other, money=False) == []
    members.remove_member(world.operator, other)
    members.remove_member(leaver, member_of(leaver))
    weaken(world)
    assert not Controls.current(world.program).approves_anything


def test_it_does_not_say_that_anyone_is_told_who_is_not(world):
    Participant.of(world.program).filter(role="sponsor").update(role="esp")
    second = with_controls(world)
    said = " ".join(members.effects_of_permissions(world.operator, member_of(second), money=False))
    assert "checker gets no email" in said
    member_of(second).delete()
    with pytest.raises(Refusal, match="only the operator gets an alert"):
        change_controls(world.operator, Choices())
    assert "only the operator gets an alert" in weaken(world).warnings[-1]
