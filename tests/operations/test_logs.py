import io
import json
import logging
import re

import pytest
from django.test import Client
from django.urls import get_resolver

from drp.operations import redaction
from drp.operations.logs import JsonFormatter, TextFormatter
from drp.operations.redaction import redacted
from registration.pages.menu import routes

SECRET = "s3cr3tvalue0123456789abc"


@pytest.fixture
def log():
    stream = io.StringIO()
    handler = logging.StreamHandler(stream)
    handler.setFormatter(JsonFormatter())
    logging.root.addHandler(handler)
    yield lambda: [json.loads(line) for line in stream.getvalue().splitlines()]
    logging.root.removeHandler(handler)


def test_a_request_is_one_line_with_its_route_user_and_id_and_no_query(log, world, client_of):
    answer = client_of(world.aggregator).get(world.url("facilities", q="Cold Store"))
    (line,) = log()
    assert (line["route"], line["status"], line["user_id"]) == ("facilities", 200, world.aggregator.user.pk)
    assert (line["path"], line["request_id"]) == (world.url("facilities"), answer["X-Request-ID"])
    assert "Cold" not in json.dumps(line)


def test_no_routes_token_reaches_the_log(log, db):
    keyed = [
        route
        for route in routes(get_resolver().url_patterns)
        if {"token", "secret", "key"} & set(route.pattern.converters)
    ]
    assert len(keyed) >= 6
    for route in keyed:
        path = "/" + re.sub(r"<.*?>", SECRET, re.sub(r"<int:\w+>", "1", str(route.pattern)))
        Client().get(path)
        Client(enforce_csrf_checks=True).post(path)
        assert SECRET not in json.dumps(log()), f"Add {route.pattern} to the routes in drp/operations/redaction.py."
    assert len(log()) >= 2 * len(keyed)


def test_a_crash_is_logged_with_its_traceback_and_its_requests_id(log, db, monkeypatch):
    monkeypatch.setattr("registration.programs.setup.is_setup_token", lambda token: 1 / 0)
    answer = Client(raise_request_exception=False).get(f"/setup/{SECRET}/")
    crash, request = log()
    assert "ZeroDivisionError" in crash["exception"]
    assert crash["request_id"] == request["request_id"] == answer["X-Request-ID"]
    assert (request["level"], request["path"]) == ("error", "/setup/[hidden]")
    assert SECRET not in json.dumps(crash)


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        (f"Connected to redis://:{SECRET}@redis:6379/0", "redis:6379/0"),
        (f"postgresql://drp:p@{SECRET}@db/drp", "db/drp"),
        (f"404 for https://hooks.example.com/services/{SECRET}", "hooks.example.com"),
        (f"Max retries exceeded with url: /hook/{SECRET} (Caused by a timeout)", "a timeout"),
        (f"Error handling request /accounts/openid/return/?code={SECRET}&state=1", "/openid/return/"),
        (f"Authorization: Bearer {SECRET}", "Authorization"),
        (f"DETAIL:  Key (token)=({SECRET}) already exists.", "Key (token)"),
        (f"DETAIL:  Failing row contains (1, {SECRET}).", "Failing row"),
    ],
)
def test_a_secret_in_a_librarys_message_is_hidden(text, kept):
    record = logging.makeLogRecord({"msg": text})
    for line in (JsonFormatter().format(record), TextFormatter().format(record)):
        assert SECRET not in line
        assert kept in line


@pytest.mark.parametrize(("name", "value"), [("DRP_OLD_SECRET_KEYS", "a {}"), ("DRP_EMAIL_URL", "smtp://me:{}@mail")])
def test_the_installations_own_secrets_are_hidden_wherever_they_stand(name, value, monkeypatch, request):
    monkeypatch.setenv(name, value.format(SECRET))
    redaction._own_secrets.cache_clear()
    request.addfinalizer(redaction._own_secrets.cache_clear)
    assert redacted(f"a server said {SECRET}!") == "a server said [hidden]!"
