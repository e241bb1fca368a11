import re
from dataclasses import replace
from urllib.parse import urlsplit

import pytest
from django.utils import timezone

from registration.accounts import members
from registration.models import AuditEntry, Invitation, Membership, Participant
from registration.parties.participants import add_participant
from tests.fixtures.programs import World
from tests.registration.accounts import ACCOUNT, sign_in
from tests.registration.refusing import refused
from tests.support.browsing import Client, Tab


def invite(actor, email="new@example.com", level="trader"):
    return urlsplit(members.invite(actor, actor.participant, email, level).link).path


def test_a_live_invitation_goes_by_email_and_is_not_shown(db, smtp_server, client_of, client):
    world = World(sandbox=False)
    form = {"name": "Cedar Flex", "email": "cedar@example.com", "invite": "on"}
    page = client_of(world.operator).post(world.url("new-participant"), form, follow=True).text
    link = urlsplit(re.search(r"http\S+", smtp_server.wait_for(1)[0].get_content())[0]).path
    assert link not in page
    client.post(link, ACCOUNT)
    membership = Membership.of(world.program).get(user__email="cedar@example.com")
    assert (membership.participant.name, membership.level) == ("Cedar Flex", "administrator")


@pytest.mark.parametrize("cause", ["sandbox", "no server", "refused"])
def test_the_link_is_shown_when_no_email_goes(db, smtp_server, settings, client_of, cause):
    world = World(sandbox=cause == "sandbox")
    settings.EMAIL_HOST = "" if cause == "no server" else settings.EMAIL_HOST
    smtp_server.reply = "550 no" if cause == "refused" else smtp_server.reply
    page = Tab(client_of(world.iou), world.url("users")).press("Invite", {"email": "new@example.com"})
    assert "/invitations/" in page.text
    assert smtp_server.messages == []


def test_an_invitation_works_once_and_only_its_hash_is_kept(world, client):
    link = invite(world.aggregator)
    assert link.split("/")[-2] not in str([*Invitation.unscoped.values(), *AuditEntry.unscoped.values()])
    client.post(link, ACCOUNT)
    assert sign_in("new@example.com")[0].get(world.url("facilities")).status_code == 200
    assert Client().post(link, ACCOUNT).status_code == 404


def test_an_invitation_dies_when_it_expires_or_is_replaced(world, client):
    first, second = invite(world.aggregator), invite(world.aggregator)
    assert [client.get(link).status_code for link in (first, second)] == [404, 200]
    Invitation.unscoped.update(expires_at=timezone.now())
    assert client.get(second).status_code == 404


def test_inviting_a_rivals_address_neither_tells_of_its_account_nor_touches_it(world, client):
    assert client.post(invite(world.aggregator, "rival@example.com"), ACCOUNT).status_code == 302
    assert "Paper Mill" not in sign_in("rival@example.com")[0].get(world.url("facilities")).text
    assert world.rival.user.memberships.get().participant == world.rival.participant


def test_one_user_joins_a_second_program_and_has_each_role_only_there(world, outsider, client_of):
    client = client_of(world.operator)
    client.post(invite(outsider.esp), {"join": ""})
    account = client.get("/accounts/").text
    assert all(each.url("home") in account for each in (world, outsider))
    assert [client.get(each.url("participants")).status_code for each in (world, outsider)] == [200, 404]


def test_a_user_joins_a_party_only_once(world, client_of):
    link = invite(world.aggregator)
    assert "already acts for Alder Demand" in client_of(world.aggregator).post(link, {"join": ""}, follow=True).text
    assert Client().get(link).status_code == 200


def test_only_a_participants_administrator_or_the_operators_manages_its_users(world, outsider):
    others = [world.rival, world.sponsor, world.iso, outsider.operator]
    for actor in (*others, replace(world.aggregator, level="trader"), replace(world.operator, level="trader")):
        with refused("not-permitted"):
            members.invite(actor, world.aggregator.participant, "new@example.com", "administrator")
        with refused("not-permitted"):
            members.remove_member(actor, world.aggregator.user.memberships.get())


def test_a_participant_keeps_an_administrator(world):
    own = world.aggregator.user.memberships.get()
    with refused("last-administrator"):
        members.set_level(world.aggregator, own, "trader")
    with refused("last-administrator"):
        members.remove_member(world.aggregator, own)


def test_a_removed_user_is_out_at_once_and_so_are_its_invitations(world, client_of):
    client, link = client_of(world.aggregator), invite(world.aggregator)
    users = Tab(client_of(world.operator), world.url("participant", world.aggregator.participant.pk))
    users.press("Remove").press("Remove")
    assert [client.get(url).status_code for url in (world.url("facilities"), link)] == [404, 404]


def test_the_users_page_cannot_reach_a_rivals_user(world, client_of):
    post = {"member": world.rival.user.memberships.get().pk, "level": "read-only"}
    assert client_of(world.aggregator).post(world.url("users"), post).status_code == 404


@pytest.mark.parametrize(
    ("sandbox", "player", "part", "plays"),
    [
        (True, "operator", "Cedar Flex", True),
        (True, "operator", "Alder Demand", False),
        (True, "rival", "Cedar Flex", False),
        (False, "operator", "Cedar Flex", False),
    ],
)
def test_only_a_sandboxs_operator_plays_and_only_a_party_with_no_users(db, client_of, sandbox, player, part, plays):
    world = World(sandbox=sandbox)
    add_participant(world.operator, name="Cedar Flex", role="aggregator")
    client = client_of(getattr(world, player))
    client.post(world.url("play"), {"participant": Participant.of(world.program).get(name=part).pk})
    assert (client.get(world.url("users")).context["actor"].participant.name == part) == plays
