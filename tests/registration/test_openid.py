"""OpenID Connect against a stand-in provider on loopback."""

import base64
import hashlib
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import rsa

from registration.accounts import members
from registration.accounts.reset_links import new_reset_link
from registration.models import User
from tests.registration.accounts import ACCOUNT, PASSWORD, is_in, mailed_link, pair, sign_in, with_password
from tests.support.browsing import Client

KEY, OTHER_KEY = (rsa.generate_private_key(65537, 2048) for _ in range(2))


class Provider(BaseHTTPRequestHandler):
    def reply(self, body, status=200):
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def do_GET(self):
        issuer = self.server.issuer
        if self.path == "/keys":
            key = jwt.algorithms.RSAAlgorithm.to_jwk(KEY.public_key(), as_dict=True)
            return self.reply({"keys": [key | {"kid": "one", "use": "sig"}]})
        paths = {"authorization_endpoint": "/authorize", "token_endpoint": "/token", "jwks_uri": "/keys"}
        return self.reply({"issuer": issuer} | {name: issuer + path for name, path in paths.items()})

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        challenge = base64.urlsafe_b64encode(hashlib.sha256(form["code_verifier"].encode()).digest()).rstrip(b"=")
        is_client = self.headers["Authorization"] == f"Basic {base64.b64encode(b'drp:hush').decode()}"
        if not is_client or challenge.decode() != self.server.asked["code_challenge"]:
            return self.reply({"error": "invalid_grant"}, 400)
        return self.reply({"id_token": self.server.token})

    def log_message(self, *arguments):
        pass


@pytest.fixture
def provider(settings, world):
    User.objects.update(has_verified_email=True)
    server = HTTPServer(("127.0.0.1", 0), Provider)
    server.issuer = settings.OIDC_ISSUER = f"http://127.0.0.1:{server.server_port}"
    settings.OIDC_CLIENT_ID, settings.OIDC_CLIENT_SECRET = "drp", "hush"
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


def visit(provider, client=None, *, start="", key=KEY, algorithm="RS256", state=None, **claims):
    client = client or Client()
    asked = provider.asked = dict(parse_qsl(urlsplit(client.get(f"/accounts/openid/{start}").url).query))
    usual = {"iss": provider.issuer, "aud": "drp", "sub": "p1", "nonce": asked["nonce"], "email_verified": True}
    usual |= {"iat": int(time.time()), "exp": int(time.time()) + 60, "email": "aggregator@example.com"}
    provider.token = jwt.encode(usual | claims, key, algorithm, {"kid": "one"})
    client.get("/accounts/openid/return/", {"code": "c", "state": state or asked["state"]})
    return client


def name_of(client):
    return client.get("/accounts/").context["user"].username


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
        {"nonce": "replayed"},
        {"state": "forged"},
        {"email_verified": False},
        {"email": "stranger@example.com"},
    ],
    ids=lambda fault: "-".join(fault),
)
def test_a_token_that_is_wrong_in_any_way_signs_no_one_in(provider, fault):
    assert not is_in(visit(provider, **fault))


def test_a_signed_in_user_can_link_an_identity_with_another_address(provider, world):
    client, _ = sign_in(with_password(world.rival).username)
    visit(provider, client, start="?link", email="elsewhere@example.com")
    assert name_of(visit(provider)) == "rival"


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
    User.objects.filter(username="rival").update(openid_subject=f"{provider.issuer} p1")
    assert name_of(visit(provider)) == "rival"


def test_an_identity_follows_a_removed_user_who_is_invited_again(provider, live, smtp_server):
    User.objects.filter(username="live-iou").update(openid_subject=f"{provider.issuer} p1")
    members.remove_member(live.operator, live.iou.user.memberships.get())
    assert name_of(visit(provider, email="live-iou@example.com")) == "live-iou"
    name = join(live.aggregator, "live-iou@example.com", smtp_server)
    assert name_of(visit(provider, email="live-iou@example.com")) == name
