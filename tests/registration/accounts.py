"""Signing in as a person does."""

import base64
import hmac
import time

from tests.support.browsing import Client

PASSWORD = "plum kettle orbit"


def with_password(actor):
    actor.user.set_password(PASSWORD)
    actor.user.save()
    return actor.user


def sign_in(name, password=PASSWORD, client=None, **fields):
    client = client or Client()
    return client, client.post("/accounts/login/", {"username": name, "password": password, **fields})


def is_in(client):
    return client.get("/accounts/").status_code == 200


def app_code(secret, steps_ahead=0):
    """RFC 6238, worked apart from the product's library."""
    step = int(time.time()) // 30 + steps_ahead
    digest = hmac.digest(base64.b32decode(secret), step.to_bytes(8), "sha1")
    offset = digest[-1] & 15
    return f"{(int.from_bytes(digest[offset : offset + 4]) & 0x7FFFFFFF) % 10**6:06}"


def pair(client):
    """Turn the second factor on. Gives the app's secret and the recovery codes."""
    secret = client.get("/accounts/second-factor/").context["secret"]
    response = client.post("/accounts/second-factor/", {"code": app_code(secret), "password": PASSWORD})
    return secret, response.context["codes"]
