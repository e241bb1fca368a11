"""An OpenID Connect provider on loopback. With a tenant, it answers as Entra ID's v2.0 endpoints do."""

import base64
import hashlib
import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, unquote_plus, urlsplit

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa

from tests.support.browsing import Client

KEY, OTHER_KEY = (rsa.generate_private_key(65537, 2048) for _ in range(2))
CLIENT_SECRET = "hu~sh+%3A:."
TENANT = "aaaabbbb-0000-cccc-1111-dddd2222eeee"


class Provider(BaseHTTPRequestHandler):
    def reply(self, body, status=200):
        self.send_response(status)
        self.send_header("Content-Type", "application/json; charset=utf-8")
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def do_GET(self):
        server = self.server
        if self.path.endswith("/keys"):
            # Like Entra ID's: several at once, and none names its algorithm.
            keys = {kid: jwt.algorithms.RSAAlgorithm.to_jwk(key.public_key(), True) for kid, key in server.keys.items()}
            return self.reply({"keys": [key | {"kid": kid, "use": "sig"} for kid, key in keys.items()]})
        issuer, base = server.issuer, server.url
        paths = {"authorization_endpoint": "/authorize?policy=staff", "token_endpoint": "/token", "jwks_uri": "/keys"}
        if server.tenant:
            # A tenant's domain name leads to its ID, and the shared addresses lead to a template.
            named = self.path.split("/")[1]
            issuer, base = (
                f"{base}/{{tenantid}}/v2.0" if named in ("common", "organizations") else issuer,
                f"{base}/{named}",
            )
            paths = dict(
                zip(paths, ["/oauth2/v2.0/authorize", "/oauth2/v2.0/token", "/discovery/v2.0/keys"], strict=True)
            )
        return self.reply({"issuer": issuer} | {name: base + path for name, path in paths.items()})

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        challenge = base64.urlsafe_b64encode(hashlib.sha256(form["code_verifier"].encode()).digest()).rstrip(b"=")
        client = base64.b64decode(self.headers["Authorization"].removeprefix("Basic ")).decode().split(":")
        asked = self.server.asked
        is_as_asked = (challenge.decode(), form["redirect_uri"]) == (asked["code_challenge"], asked["redirect_uri"])
        if list(map(unquote_plus, client)) != ["drp", CLIENT_SECRET] or not is_as_asked:
            return self.reply({"error": "invalid_grant"}, 400)
        return self.reply({"token_type": "Bearer", "access_token": "opaque", "id_token": self.server.token})

    def log_message(self, *arguments):
        pass


@contextmanager
def identity_provider(settings, tenant=None):
    with HTTPServer(("127.0.0.1", 0), Provider) as server:
        server.url, server.tenant = f"http://127.0.0.1:{server.server_port}", tenant
        server.keys = {"earlier": OTHER_KEY, "one": KEY}
        server.issuer = settings.OIDC_ISSUER = f"{server.url}/{tenant}/v2.0" if tenant else server.url
        settings.OIDC_CLIENT_ID, settings.OIDC_CLIENT_SECRET = "drp", CLIENT_SECRET
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def leave(client, start=""):
    """What the provider is asked."""
    return dict(parse_qsl(urlsplit(client.get(f"/accounts/openid/{start}").url).query))


def visit(provider, client=None, *, start="", asked=None, key=KEY, kid="one", algorithm="RS256", state=None, **claims):
    """Go to the provider and come back with a token. A claim of None is left out."""
    client, now = client or Client(), int(time.time())
    asked = provider.asked = asked or leave(client, start)
    usual = {"iss": provider.issuer, "aud": "drp", "sub": "p1", "nonce": asked["nonce"], "iat": now, "exp": now + 60}
    usual |= {"email": "aggregator@example.com"}
    usual |= {"tid": provider.tenant, "ver": "2.0", "nbf": now} if provider.tenant else {"email_verified": True}
    claims = {name: value for name, value in (usual | claims).items() if value is not None}
    provider.token = jwt.encode(claims, key, algorithm, {"kid": kid} if kid else {})
    client.get("/accounts/openid/return/", {"code": "c", "state": state or asked["state"]})
    return client


def name_of(client):
    return client.get("/accounts/").context["user"].username
