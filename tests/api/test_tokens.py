import re
from datetime import timedelta

import pytest
from click.testing import CliRunner
from django.test import Client
from django.utils import timezone

from drp.api.models import Token
from drp.cli import main
from registration.accounts import members
from registration.models import AuditEntry, Membership, User
from registration.parties.participants import add_member
from tests.fixtures.api import Caller, api_of, ok, refusal

ORDER = {"action": "nominate-month", "facility": "Cold Store", "month": "2026-07", "mw": "1.5"}


def colleague(world, level):
    user = User.objects.create(username=f"colleague-{level}")
    return add_member(world.operator, world.aggregator.participant, user, level)


def test_a_token_is_stored_only_as_a_hash(world):
    api = api_of(world.aggregator)
    assert api.read("")["participant"]["name"] == "Alder Demand"
    stored = [*Token.unscoped.values(), *AuditEntry.unscoped.values()]
    assert api.secret[4:-4] not in str(stored)


def test_neither_a_session_nor_a_wrong_token_is_let_in(world, client_of):
    for client in (Client(), client_of(world.operator), Client(headers={"Authorization": "Bearer drp_é"})):
        response = client.get("/api/v1/programs/")
        assert refusal(response) == (401, "not-authenticated")
        assert response["WWW-Authenticate"] == "Bearer"


def test_a_read_only_token_changes_nothing(world):
    api = api_of(world.aggregator, may_write=False)
    assert refusal(api.post("orders/", ORDER)) == (403, "not-permitted")
    assert api.rows("orders/") == []


def test_a_token_follows_its_users_level(world):
    membership = colleague(world, "trader")
    api = api_of(membership.actor("web"))
    ok(api.post("orders/", ORDER), 201)
    members.set_level(world.aggregator, membership, "read-only")
    assert refusal(api.post("orders/", ORDER)) == (403, "not-permitted")


@pytest.mark.parametrize("ending", ["expired", "revoked", "deactivated", "removed and added again"])
def test_a_token_stops_working(world, ending):
    membership = colleague(world, "trader")
    api = api_of(membership.actor("web"))
    (token,) = api.rows("tokens/")
    if ending == "expired":
        Token.unscoped.update(expires_at=timezone.now() - timedelta(seconds=1))
    elif ending == "revoked":
        ok(api_of(world.aggregator).post(f"tokens/{token['id']}/revoke/"))
    elif ending == "deactivated":
        User.objects.filter(pk=membership.user_id).update(is_active=False)
    else:
        members.remove_member(world.aggregator, membership)
        add_member(world.operator, world.aggregator.participant, membership.user)
    assert refusal(api.get("")) == (401, "not-authenticated")


def test_a_trader_neither_sees_nor_revokes_a_colleagues_token(world):
    (theirs,) = api_of(world.aggregator).rows("tokens/")
    api = api_of(colleague(world, "trader").actor("web"))
    assert [token["username"] for token in api.rows("tokens/")] == ["colleague-trader"]
    assert api.post(f"tokens/{theirs['id']}/revoke/").status_code == 404


def test_a_token_is_no_way_round_a_required_second_factor(world):
    api, sponsor = api_of(world.aggregator), world.program.sponsor
    sponsor.requires_second_factor = True
    sponsor.save()
    assert refusal(api.get("orders/")) == (403, "second-factor-required")


def test_the_command_prints_one_token_for_all_of_a_users_programs(world, outsider):
    add_member(outsider.operator, outsider.iou.participant, world.aggregator.user)
    printed = CliRunner().invoke(main, ["token", "aggregator"]).stdout
    assert re.fullmatch(r"drp_\w{48}\n", printed)
    api = Caller(printed.strip(), "/api/v1/programs/")
    assert [program["participant"]["role"] for program in api.rows("")] == ["aggregator", "iou"]

    Membership.of(outsider.program).filter(user=world.aggregator.user).delete()
    assert api.get(f"{outsider.program.slug}/").status_code == 404
    assert api.get(f"{world.program.slug}/").status_code == 200


def test_the_command_takes_an_address_unless_several_users_sign_in_with_it(world, outsider):
    def username_of(*arguments):
        secret = CliRunner().invoke(main, ["token", *arguments]).stdout.strip()
        return Caller(secret, "/api/v1/").read("")["username"]

    assert username_of("Aggregator@Example.com") == "aggregator"
    twin = outsider.iou.user
    twin.email = "aggregator@example.com"
    twin.save()
    refused = CliRunner().invoke(main, ["token", twin.email])
    assert (refused.exit_code, refused.stdout) == (1, "")
    assert all(said in refused.stderr for said in ("Several users", "aggregator (Alder Demand", twin.username))
    assert username_of(twin.email, "--program", outsider.program.slug) == twin.username

    twin.username = twin.email
    twin.save()
    assert username_of(twin.email) == twin.username


def test_its_owner_revokes_a_token_in_every_program(world, outsider):
    add_member(outsider.operator, outsider.iou.participant, world.aggregator.user)
    api = Caller(CliRunner().invoke(main, ["token", "aggregator"]).stdout.strip(), "/api/v1/programs/")
    (token,) = api.rows(f"{world.program.slug}/tokens/")
    ok(api.post(f"{world.program.slug}/tokens/{token['id']}/revoke/"))
    assert api.get(f"{outsider.program.slug}/").status_code == 401


@pytest.mark.parametrize(
    ("arguments", "said"),
    [(["nobody"], "'nobody'"), (["iou", "--program", "x"], "summer-reserves"), (["iou", "--days", "0"], "days")],
)
def test_the_command_says_why_it_made_no_token(world, arguments, said):
    result = CliRunner().invoke(main, ["token", *arguments])
    assert (result.exit_code, result.stdout) == (1, "")
    assert said in result.stderr


def test_a_read_only_user_makes_a_read_only_token_on_the_page(world, client_of):
    client = client_of(colleague(world, "read-only").actor("web"))
    shown = client.post(world.url("tokens"), {"name": "Reports", "days": 30, "may_write": "True"}, follow=True).text
    (secret,) = re.findall(r"drp_\w{48}", shown)
    assert secret not in client.get(world.url("tokens")).text
    assert not Token.unscoped.get().may_write
    client.post(world.url("tokens"), {"revoke": Token.unscoped.get().pk})
    assert Caller(secret, "/api/v1/").get("").status_code == 401
