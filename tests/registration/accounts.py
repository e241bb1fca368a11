"""Signing in as a person does."""

import base64
import hmac
import re
import time
from urllib.parse import urlsplit

from tests.support.browsing import Client

PASSWORD = "plum kettle orbit"
ACCOUNT = {"your_name": "New colleague", "password": PASSWORD, "password_again": PASSWORD}
FOUNDER = ACCOUNT | {"your_name": "First user", "email": "first@example.com"}


def with_password(actor):
    actor.user.set_password(PASSWORD)
    actor.user.save(update_fields=["password"])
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
    response = client.post("/accounts/second-factor/", {"code": app_code(secret), "password": PASSWORD}, follow=True)
    return secret, response.context["codes"]


def mailed_link(smtp_server, nth=1):
    return urlsplit(re.search(r"http\S+", smtp_server.wait_for(nth)[nth - 1].get_content())[0]).path
