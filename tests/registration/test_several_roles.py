"""One account with several roles in a program."""

import csv

import pytest
from click.testing import CliRunner

from drp.cli import main
from notifications.models import Notice
from registration.accounts import members
from registration.models import BackgroundRequest, Holiday, Invitation, Membership, User
from registration.parties.participants import add_member
from tests.fixtures.api import Caller, api_of, ok
from tests.support.browsing import Tab

HOLIDAY = {"day": "2026-09-29", "name": "Founders' Day"}


@pytest.fixture
def dispatcher(world):
    """The operator's user, as the IOU."""
    return add_member(world.operator, world.iou.party, world.operator.user).actor("web")


def join(by, party, user):
    return members.accept_invitation(
        members.invite(by, party, user.email or "a@example.com", "trader").invitation, user
    )


def alerts(actor):
    told = Notice.visible_to(actor).filter(kind="alert", key__startswith="user ")
    return [each.content.remark for each in told]


def test_an_invitation_adds_a_role_and_the_user_then_acts_in_it(world, client_of):
    client = client_of(world.operator)
    home = Tab(client, members.invite(world.iou, world.iou.party, "a@example.com", "trader").link).press("Join as")
    assert "Acting as South Utility" in home.text
    assert "Acting as Program Operations" in home.press("Act as Program Operations (Operator)").text
    assert "Your other programs" not in home.text


def test_each_role_has_only_its_own_pages_and_a_link_offers_the_role_that_opens_it(world, dispatcher, client_of):
    client = client_of(world.operator)
    Tab(client, world.url("home")).press("Act as South Utility")
    assert "Paper Mill" not in client.get(world.url("facilities")).text
    refused = Tab(client, world.url("participants"))
    assert refused.status_code == 404
    assert "Birch Energy" in refused.press("Open it as Program Operations").text


def test_a_tab_from_the_other_role_neither_acts_nor_updates(world, dispatcher, client_of):
    client, holidays = client_of(world.operator), Holiday.of(world.program).count()
    calendar, users = Tab(client, world.url("holidays")), Tab(client, world.url("users"))
    Tab(client, "/accounts/").press("Summer Reserves, as South Utility")
    for refused in (calendar.press("Add", HOLIDAY), users.press("Invite", {"email": "a@example.com"})):
        assert (refused.status_code, "You now act as South Utility (IOU)" in refused.text) == (409, True)
    assert (Holiday.of(world.program).count(), Invitation.unscoped.count()) == (holidays, 0)
    assert f'"X-Acting-For": "{world.operator.party.pk}"' in calendar.text
    assert client.get(world.url("home"), headers={"X-Acting-For": str(world.operator.party.pk)}).status_code == 409
    Tab(client, world.url("home")).press("Act as Program Operations")
    users.press("Invite", {"email": "a@example.com"})
    assert Invitation.unscoped.get().participant == world.operator.party


def test_nobody_takes_a_role_that_is_not_its_own(world, client_of):
    client, theirs = client_of(world.iou), Membership.of(world.program).get(user=world.operator.user)
    assert "no longer have that role" in client.post("/accounts/role/", {"membership": theirs.pk}, follow=True).text
    assert client.get(world.url("participants")).status_code == 404


def test_removing_one_role_keeps_the_others_with_their_tokens_and_invitations(world, dispatcher, client_of):
    client, apis = client_of(world.operator), [api_of(each) for each in (world.operator, dispatcher)]
    assert [each.read("")["participant"]["role"] for each in apis] == ["operator", "iou"]
    for actor in (world.operator, dispatcher):
        members.invite(actor, actor.party, "a@example.com", "trader")
    Tab(client, world.url("home")).press("Act as South Utility")
    old = Tab(client, world.url("users"))
    members.remove_member(world.iou, world.iou.party.memberships.get(user=dispatcher.user))
    assert [each.get("").status_code for each in apis] == [200, 401]
    assert [each.participant for each in Invitation.unscoped.all()] == [world.operator.party]
    assert old.press("Invite", {"email": "b@example.com"}).status_code == 409
    assert client.get(world.url("participants")).status_code == 200


def test_a_request_to_a_worker_runs_in_the_role_that_asked(world, dispatcher, client_of):
    client = client_of(world.operator)
    Tab(client, world.url("home")).press("Act as South Utility")
    text = client.fetch(world.url("baseline-accuracy", export="csv")).getvalue().decode()
    assert ("Cold Store" in text, "Paper Mill" in text) == (True, False)
    assert BackgroundRequest.unscoped.get().membership.participant == world.iou.party


def test_the_audit_log_and_the_feed_say_in_which_role(world, dispatcher, client_of):
    api = api_of(world.operator)
    cursor = api.read("changes/", cursor="now")["cursor"]
    for actor in (world.operator, dispatcher):
        members.invite(actor, actor.party, "a@example.com", "trader")
    entries = api.rows("audit-log/", action="invite")
    assert [(each["user"], each["role"]) for each in entries] == [("operator", "operator"), ("operator", "iou")]
    assert [each["role"] for each in api.rows("changes/", cursor=cursor)] == ["operator", "iou"]
    exported = client_of(world.operator).fetch(world.url("audit-log", export="csv", q="invite"))
    rows = list(csv.reader(exported.getvalue().decode("utf-8-sig").splitlines()))
    assert [row[-3] for row in rows] == ["Role", "IOU", "Operator"]


def test_the_command_makes_a_token_for_one_role(world, dispatcher):
    def role_of(*options):
        secret = CliRunner().invoke(main, ["token", "operator", *options]).stdout.strip()
        return [each["participant"]["role"] for each in ok(Caller(secret, "").get("/api/v1/programs/"))["results"]]

    assert [role_of(), role_of("--role", "iou"), role_of("--role", "South Utility")] == [["operator"], ["iou"], ["iou"]]
    assert "acts only for" in CliRunner().invoke(main, ["token", "operator", "--role", "esp"]).output


@pytest.mark.parametrize("is_customer", [False, True])
def test_an_aggregator_is_told_when_the_operator_lets_itself_or_anyone_in(world, client_of, is_customer):
    party = world.cold_store.customer_party if is_customer else world.aggregator.party
    join(world.operator, party, world.operator.user)
    join(world.operator, party, User.objects.create(username="second"))
    join(world.aggregator, party, User.objects.create(username="colleague"))
    first, second = sorted(alerts(world.aggregator), reverse=True)
    assert f"acts for the operator, and for {party} too" in first
    assert f"The operator has let second in as a user of {party}" in second
    page = world.url("customer-users", party.pk) if is_customer else world.url("users")
    assert client_of(world.aggregator).get(page).text.count("Also acts for the operator") == 1
    assert alerts(world.rival) == []


def test_it_is_told_too_when_its_user_joins_the_operator_or_all_its_users_were_removed(world):
    join(world.operator, world.operator.party, world.aggregator.user)
    members.remove_member(world.operator, world.rival.party.memberships.get())
    join(world.operator, world.rival.party, User.objects.create(username="second"))
    assert [len(alerts(each)) for each in (world.aggregator, world.rival)] == [1, 1]
