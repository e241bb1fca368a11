"""OpenID Connect against a stand-in provider on loopback."""

import time
from urllib.parse import urlsplit

import pytest

from drp.operations.doctor.exchanges import check_single_sign_on
from registration.accounts import identities, members
from registration.accounts.reset_links import new_reset_link
from registration.models import AuditEntry, User
from tests.registration.accounts import ACCOUNT, PASSWORD, is_in, mailed_link, pair, sign_in, with_password
from tests.support.browsing import Client
from tests.support.identity_provider import KEY, OTHER_KEY, TENANT, identity_provider, leave, name_of, visit


@pytest.fixture
def provider(world, settings):
    User.objects.update(has_verified_email=True)
    with identity_provider(settings) as server:
        yield server


@pytest.fixture
def entra(world, settings):
    User.objects.update(has_verified_email=True)
    with identity_provider(settings, TENANT) as server:
        yield server


def test_a_verified_address_links_once_and_then_the_identity_decides(provider):
    assert name_of(visit(provider)) == "aggregator"
    assert name_of(visit(provider, email="rival@example.com")) == "aggregator"
    assert not is_in(visit(provider, sub="someone else"))


@pytest.mark.parametrize(
    "fault",
    [
        {"key": OTHER_KEY},
        {"key": None, "algorithm": "none"},
        {"aud": "another client"},
        {"iss": "another provider"},
        {"exp": 1},
        {"exp": None},
        {"sub": None},
        {"kid": "unknown"},
        {"key": "a shared secret of thirty-two bytes", "algorithm": "HS256"},
        {"azp": "another client"},
        {"nonce": None},
        {"email_verified": False, "xms_edov": True},
        {"nonce": "replayed"},
        {"state": "forged"},
        {"email_verified": False},
        {"email": "stranger@example.com"},
    ],
    ids=lambda fault: "-".join(fault),
)
def test_a_token_that_is_wrong_in_any_way_signs_no_one_in(provider, fault):
    users = User.objects.count()
    assert not is_in(visit(provider, **fault))
    assert User.objects.count() == users


def test_the_provider_is_asked_for_a_code_with_pkce_at_the_released_address(provider, settings):
    asked = leave(Client(), "?scope=more&auth_params=prompt%3Dnone")
    assert asked["redirect_uri"] == f"{settings.PUBLIC_URL}/accounts/openid/return/"
    assert (asked["response_type"], asked["code_challenge_method"], asked["policy"]) == ("code", "S256", "staff")
    assert (sorted(asked["scope"].split()), "prompt" in asked) == (["email", "openid"], False)


def test_a_fast_clock_and_the_longest_subject_sign_in(provider):
    assert is_in(visit(provider, iat=int(time.time()) + 30, sub="s" * 255))
    assert is_in(visit(provider, sub="s" * 255, email=None))
    assert not is_in(visit(provider, sub="s" * 254 + "t", email=None))


def test_the_first_of_two_tabs_can_return_but_only_once_and_only_in_its_browser(provider):
    client = Client()
    first, _ = leave(client), leave(client)
    assert not is_in(visit(provider, asked=first))
    assert not is_in(visit(provider, client, asked=first, exp=1))
    assert not is_in(visit(provider, client, asked=first))
    first, _ = leave(client), leave(client)
    assert is_in(visit(provider, client, asked=first))
    assert AuditEntry.unscoped.filter(action="sign-in").get().after["by"] == "OpenID Connect"


def test_a_user_who_cancels_at_the_provider_gets_the_password_form(provider):
    client = Client()
    answer = {"error": "access_denied", "state": leave(client)["state"]}
    assert "did not work" in client.get("/accounts/openid/return/", answer, follow=True).text


def test_entra_links_by_address_only_if_it_says_that_the_domain_is_verified(entra):
    assert not is_in(visit(entra, preferred_username="aggregator@example.com"))
    assert not is_in(visit(entra, xms_edov=False))
    assert name_of(visit(entra, xms_edov=True)) == "aggregator"


def test_entra_needs_no_address_once_linked_and_may_roll_its_keys(entra, world):
    client, _ = sign_in(with_password(world.rival).username)
    assert "Linked" not in client.get("/accounts/").text
    assert "Linked" in visit(entra, client, start="?link", email=None).get("/accounts/").text
    entra.keys = {"one": KEY, "next": OTHER_KEY}
    assert name_of(visit(entra, email=None, key=OTHER_KEY, kid="next")) == "rival"


def test_entra_signs_for_every_tenant_with_one_key_and_only_ours_is_let_in(entra):
    other = TENANT.replace("a", "f")
    assert not is_in(visit(entra, xms_edov=True, iss=f"{entra.url}/{other}/v2.0", tid=other))


@pytest.mark.parametrize(("named", "said"), [("common", "your own tenant's ID"), ("example.com", f"{TENANT}/v2.0")])
def test_an_entra_address_without_the_tenants_id_is_refused_and_the_doctor_says_why(entra, settings, named, said):
    settings.OIDC_ISSUER = f"{entra.url}/{named}/v2.0"
    assert Client().get("/accounts/openid/").url == "/accounts/login/"
    assert said in next(check_single_sign_on()).message


def test_a_signed_in_user_can_link_an_identity_with_another_address(provider, world):
    client, _ = sign_in(with_password(world.rival).username)
    visit(provider, client, start="?link", email="elsewhere@example.com")
    assert name_of(visit(provider)) == "rival"
    visit(provider, client, start="?link", sub="p2")
    assert not is_in(visit(provider, email=None))
    visit(provider, sign_in(with_password(world.iou).username)[0], start="?link", sub="p2")
    assert name_of(visit(provider, sub="p2")) == world.iou.user.username


def test_single_sign_on_does_not_skip_the_second_factor(provider, world):
    pair(sign_in(with_password(world.aggregator).username)[0])
    client = visit(provider)
    assert not is_in(client)
    assert client.get("/accounts/login/code/").status_code == 200


def test_a_provider_that_refuses_the_client_leaves_the_password_form(provider, settings):
    settings.OIDC_CLIENT_SECRET = "wrong"
    assert "did not work" in visit(provider).get("/accounts/login/").text


def join(actor, email, smtp_server=None):
    """The username of the account made from an invitation, whose link is shown unless it is mailed."""
    link = members.invite(actor, actor.participant, email, "trader").link
    client = Client()
    client.post(urlsplit(link).path if link else mailed_link(smtp_server), ACCOUNT)
    return name_of(client)


def test_an_account_made_from_a_link_that_its_inviter_saw_takes_no_identity(provider, world):
    join(world.rival, "ana@example.com")
    assert not is_in(visit(provider, email="ana@example.com"))


def test_a_mailed_invitation_verifies_its_address_whatever_other_accounts_claim_it(provider, world, live, smtp_server):
    join(world.rival, "ana@example.com")
    name = join(live.aggregator, "ana@example.com", smtp_server)
    assert name_of(visit(provider, email="ana@example.com")) == name


def test_a_mailed_reset_link_verifies_an_address_and_a_printed_one_does_not(provider, world, smtp_server):
    User.objects.update(has_verified_email=False)
    new = {"password": PASSWORD, "password_again": PASSWORD}
    assert Client().post(urlsplit(new_reset_link(world.aggregator.user)).path, new).status_code == 302
    assert not is_in(visit(provider))
    Client().post("/accounts/reset/", {"username": "aggregator"})
    Client().post(mailed_link(smtp_server), new)
    assert name_of(visit(provider)) == "aggregator"


def test_a_linked_identity_keeps_working_though_its_address_was_never_verified(provider):
    User.objects.update(has_verified_email=False)
    identities.link(User.objects.get(username="rival"), {"iss": provider.issuer, "sub": "p1"})
    assert name_of(visit(provider)) == "rival"


def test_an_identity_follows_a_removed_user_who_is_invited_again(provider, live, smtp_server):
    identities.link(live.iou.user, {"iss": provider.issuer, "sub": "p1"})
    members.remove_member(live.operator, live.iou.user.memberships.get())
    assert name_of(visit(provider, email="live-iou@example.com")) == "live-iou"
    name = join(live.aggregator, "live-iou@example.com", smtp_server)
    assert name_of(visit(provider, email="live-iou@example.com")) == name


def test_a_provider_with_one_key_need_not_name_it(provider):
    provider.keys = {"one": KEY}
    assert is_in(visit(provider, kid=None))
    assert not is_in(visit(provider, kid=None, key=OTHER_KEY))
