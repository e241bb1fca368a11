"""Choosing and weakening the controls, how a program starts, and the permissions for money and orders."""

from dataclasses import replace
from datetime import date

import pytest

from notifications.models import Notice
from registration.accounts import members
from registration.approvals.controls import RECOMMENDED, Choices, change_controls, is_time_to_choose
from registration.models import AuditEntry, Controls, Membership, Sponsor, User
from registration.parties.participants import add_participant
from registration.programs.setup import found_program
from settlement.billing.adjustments import post_adjustment
from tests.approvals.two_users import approved, colleague_of, proposed, with_controls
from tests.fixtures.api import api_of, ok, refusal
from tests.markets.orders import code_of
from tests.settlement.july import JULY
from tests.support.browsing import Tab

NOMINATION = {"action": "nominate-month", "facility": "Cold Store", "month": "2026-07", "mw": "1"}


def choices(world):
    return Choices.of(Controls.current(world.program))


def told(actor):
    return " ".join(str(each.facts) for each in Notice.of(actor.program).filter(recipient=actor.participant))


def joined(by, name, level="trader", **permissions):
    invited = members.invite(by, by.participant, f"{name}@example.com", level, **permissions)
    return members.accept_invitation(invited.invitation, User.objects.create(username=name)).actor("web")


@pytest.mark.parametrize(
    "weaker",
    [
        {"adjustments_above_cents": None},
        {"adjustments_above_cents": 100_001},
        {"approves_changes": False},
        {"approves_issuing": False},
        {"may_touch_orders": True},
        {"refuses_outsized": False},
    ],
)
def test_weakening_a_control_takes_a_second_user_and_tightening_one_does_not(world, weaker):
    second = with_controls(world, refuses_outsized=True)
    strict = choices(world)
    approval = proposed(change_controls, world.operator, strict.model_copy(update=weaker))
    assert choices(world) == strict
    approved(second, approval)
    assert choices(world) == strict.model_copy(update=weaker)
    change_controls(world.operator, strict)
    assert choices(world) == strict


def test_the_last_approver_weakens_alone_with_a_reason_and_the_sponsor_is_told(world):
    second = with_controls(world)
    assert code_of(change_controls, second, Choices()) == "not-permitted"
    members.remove_member(world.operator, Membership.unscoped.get(user=second.user))
    assert "checker can no longer approve changes to money, by the act of operator" in told(world.sponsor)
    world.set_clock("2026-06-26 09:00")
    assert code_of(change_controls, world.operator, Choices()) == "bad-field"
    change_controls(world.operator, Choices(), "My colleague has left.")
    assert choices(world) == Choices()
    assert AuditEntry.unscoped.get(action="weaken-controls-alone").after["reason"] == "My colleague has left."
    assert "operator weakened the controls with no second user" in told(world.sponsor)


def test_an_account_that_the_proposer_invited_approves_on_the_record(world, client_of):
    change_controls(world.operator, RECOMMENDED)
    twin = joined(world.operator, "twin", money=True)
    assert "twin can now approve changes to money, by the act of operator" in told(world.sponsor)
    approval = proposed(post_adjustment, world.operator, JULY, world.aggregator.participant, None, 10**6, "Storm.")
    caution = "twin joined on 22 Jun 2026, at the invitation of operator."
    assert approved(twin, approval).caution == AuditEntry.unscoped.get(action="approve").after["caution"] == caution
    assert caution in client_of(world.sponsor).get(world.url("approvals")).text


def test_the_page_and_the_api_set_the_controls_and_a_put_keeps_what_it_omits(world, client_of):
    colleague_of(world)
    tab = Tab(client_of(world.operator), world.url("controls"))
    tab.press("Save", {"adjustments_above": "250.50", "approves_issuing": "on"}).press("Change them")
    assert choices(world) == Choices(adjustments_above_cents=25050, approves_issuing=True)
    assert "See how things stand" in tab.press("Save").text
    api = api_of(world.operator)
    shown = ok(api.send("PUT", "controls/", {"refuses_outsized": True}))
    assert (shown["adjustments_above"], shown["approves_issuing"], shown["refuses_outsized"]) == ("250.50", True, True)
    assert ok(api.send("PUT", "controls/", shown)) == shown
    assert ok(api.send("PUT", "controls/", {"adjustments_above": None}), 202)["kind"] == "controls"
    for wrong in ("-1", "0.001", "1e30"):
        assert refusal(api.send("PUT", "controls/", {"adjustments_above": wrong})) == (400, "bad-field")
    assert not Tab(client_of(world.sponsor), world.url("controls")).has("Save")


def test_a_new_live_program_starts_with_approval_on_unless_its_operator_has_one_user(db, client_of):
    user, sponsor = User.objects.create(username="founder"), Sponsor(name="Live")
    settings = {"name": "New", "rulebook": "pjm-emergency", "rules": {}}
    settings |= {"first_date": date(2040, 6, 1), "last_date": date(2040, 9, 30)}
    first = found_program(user, sponsor, "Operations", settings)
    founder = Membership.of(first).get().actor("web")
    assert not Controls.current(first).approves_anything
    assert not is_time_to_choose(founder)
    joined(founder, "colleague")
    assert "A second user has joined" in client_of(founder).get(f"/programs/{first.slug}/").text
    change_controls(founder, Choices())
    assert not is_time_to_choose(founder)
    assert Choices.of(Controls.current(found_program(user, sponsor, "Operations", settings))) == RECOMMENDED
    sandbox = found_program(user, Sponsor(name="Practice", is_sandbox=True), "Operations", settings)
    assert not Controls.of(sandbox).exists()


def test_a_trader_is_invited_without_money_only_where_approval_is_on(world):
    assert joined(world.operator, "before").may_move_money
    change_controls(world.operator, RECOMMENDED)
    trader, administrator = joined(world.aggregator, "after"), joined(world.operator, "head", "administrator")
    assert (trader.may_move_money, trader.may_give_orders, administrator.may_move_money) == (False, True, True)
    sent = ok(api_of(world.operator).post("invitations/", {"email": "a@example.com", "level": "trader"}), 201)
    assert (sent["money_permission"], sent["orders_permission"]) == (False, True)


def test_permissions_bind_a_token_at_once_and_a_put_of_the_level_keeps_them(world, client_of):
    trader = colleague_of(world, "desk", actor=world.aggregator)
    own, head = api_of(trader), api_of(world.aggregator)
    path = f"members/{Membership.unscoped.get(user=trader.user).pk}/"
    ok(own.post("orders/", NOMINATION), 201)
    ok(head.send("PUT", path, {"level": "trader", "orders_permission": False}))
    assert refusal(own.post("orders/", NOMINATION)) == (403, "not-permitted")
    assert refusal(own.send("PUT", path, {"level": "trader", "orders_permission": True})) == (403, "not-permitted")
    kept = ok(head.send("PUT", path, {"level": "trader"}))
    assert (kept["money_permission"], kept["orders_permission"]) == (True, False)
    Tab(client_of(world.aggregator), world.url("users")).press("Set", {"permissions": "orders"}, nth=1)
    assert (head.read(path)["money_permission"], head.read(path)["orders_permission"]) == (False, True)


def test_a_user_without_the_money_permission_registers_a_participant_but_not_where_it_is_paid(world):
    clerk, given = replace(world.operator, money_permission=False), {"name": "Cedar Load", "role": "aggregator"}
    assert code_of(lambda: add_participant(clerk, **given, vendor_number="V-100")) == "not-permitted"
    assert add_participant(clerk, **given).vendor_number == ""
