import re
import time
from datetime import timedelta
from urllib.parse import urlsplit

import pytest
from allauth.mfa.models import Authenticator
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from click.testing import CliRunner
from django.apps import apps
from django.core.cache import cache
from django.db import connection
from django.utils import timezone

from drp.cli import main
from drp.operations.stored_secrets import describe_unreadable
from registration.accounts import members, password_throttling
from registration.models import Attempts, AuditEntry
from tests.registration.accounts import PASSWORD, app_code, is_in, pair, sign_in, with_password
from tests.registration.pages import submit
from tests.registration.refusing import refused
from tests.support.browsing import Client, Tab

NEW = {"password": "a wholly new phrase", "password_again": "a wholly new phrase"}


@pytest.fixture
def user(world):
    return with_password(world.aggregator)


def errors(response):
    return response.context["form"].non_field_errors()


@pytest.mark.parametrize("name", ["aggregator", "Aggregator@Example.com"])
def test_a_username_or_email_signs_in_with_the_csrf_token(user, name):
    client = Client(enforce_csrf_checks=True)
    assert sign_in(name, client=client)[1].status_code == 403
    submit(client, "/accounts/login/", {"username": name, "password": PASSWORD})
    assert is_in(client)


@pytest.mark.parametrize("wanted", ["https://example.com/", "//example.com/", "/\\example.com", "login", "/a\nb"])
def test_signing_in_leads_only_within_the_site(user, wanted):
    assert sign_in("aggregator", next=wanted)[1].url == "/"


def test_five_failures_lock_an_address_out_for_a_while_under_any_of_the_accounts_names(user):
    for name in ("aggregator", "AGGREGATOR", user.email, "aggregator", "aggregator"):
        sign_in(name, "wrong")
    client, response = sign_in("aggregator")
    assert "too many" in errors(response)[0]
    assert not is_in(client)
    Attempts.objects.update(forget_at=timezone.now() - timedelta(seconds=1))
    assert is_in(sign_in("aggregator")[0])


def at(address, client=None):
    client = client or Client()
    client.defaults["REMOTE_ADDR"] = address
    return client


@pytest.mark.parametrize("neighbours", [("192.0.2.1", "::ffff:192.0.2.1"), ("2001:db8::1", "2001:db8::2")])
def test_a_strangers_failures_lock_out_only_its_own_address(user, neighbours):
    for _ in range(5):
        sign_in("aggregator", "wrong", at(neighbours[0]))
    assert not is_in(sign_in("aggregator", client=at(neighbours[1]))[0])
    assert is_in(sign_in("aggregator", client=at("198.51.100.7"))[0])


def test_guesses_from_many_addresses_lock_out_all_but_the_users_own_browser(user, monkeypatch):
    monkeypatch.setattr(password_throttling, "MOST_FOR_AN_ACCOUNT", 3)
    own, _ = sign_in("aggregator")
    own.post("/accounts/logout/")
    for number in range(3):
        sign_in("aggregator", "wrong", at(f"192.0.2.{number}"))
    assert not is_in(sign_in("aggregator")[0])
    assert is_in(sign_in("aggregator", client=own)[0])


def test_a_known_browser_is_locked_out_by_its_own_failures_and_is_known_for_no_other_account(world, user):
    with_password(world.rival)
    own, _ = sign_in("aggregator")
    own.post("/accounts/logout/")
    for _ in range(5):
        sign_in("aggregator", "wrong", own)
        sign_in("rival", "wrong")
    for name in ("aggregator", "rival"):
        assert not is_in(sign_in(name, client=own)[0])


def test_an_address_that_tries_many_names_is_locked_out_whatever_it_gets_right(user, monkeypatch):
    monkeypatch.setattr(password_throttling, "MOST_FROM_AN_ADDRESS", 3)
    for name in ("one", "two", "three"):
        assert is_in(sign_in("aggregator")[0])
        sign_in(name, "wrong")
    rows = Attempts.objects.count()
    for name in ("aggregator", "four"):
        assert "too many" in errors(sign_in(name)[1])[0]
    assert Attempts.objects.count() == rows


def test_a_name_that_no_one_has_gets_the_same_answers(user):
    real, unknown = ([errors(sign_in(name, "wrong")[1]) for _ in range(6)] for name in ("aggregator", "nobody"))
    assert real == unknown


def test_another_account_at_the_same_address_cannot_clear_the_count(world, user):
    twin = world.rival.user
    twin.email = user.email
    twin.set_password("the twin's own password")
    twin.save()
    for _ in range(3):
        sign_in(user.email, "guess")
        sign_in(user.email, "the twin's own password")
    assert not is_in(sign_in("aggregator")[0])


def test_sign_ins_failures_and_sign_outs_are_audited(world, user):
    sign_in("aggregator", "wrong")
    sign_in("aggregator", client=Client(headers={"X-Forwarded-For": "203.0.113.9"}))[0].post("/accounts/logout/")
    entries = AuditEntry.visible_to(world.aggregator).filter(username="aggregator").order_by("sequence")
    assert [entry.action for entry in entries] == ["sign-in-failed", "sign-in", "sign-out"]
    assert entries[1].after == {"by": "password", "address": "127.0.0.1"}


def test_behind_a_proxy_the_address_is_the_one_that_the_proxy_added(world, user, settings):
    settings.PROXY_COUNT = 1
    sign_in("aggregator", client=Client(headers={"X-Forwarded-For": "192.0.2.1, 203.0.113.9"}))
    assert AuditEntry.of(world.program).get(action="sign-in").after["address"] == "203.0.113.9"


@pytest.fixture
def wait(monkeypatch):
    def minutes(count):
        now = time.time() + count * 60
        monkeypatch.setattr(time, "time", lambda: now)

    return minutes


def test_a_session_ends_after_an_idle_hour_though_a_page_refreshes_itself(user, wait):
    client, _ = sign_in("aggregator")
    wait(59)
    assert client.get("/accounts/", headers={"HX-Request": "true"}).text
    wait(2)
    assert not is_in(client)


def test_a_busy_session_ends_after_twelve_hours(user, wait):
    client, _ = sign_in("aggregator")
    for _ in range(14):
        wait(50)
        assert is_in(client)
    wait(50)
    assert not is_in(client)


def test_a_mailed_link_resets_the_password_once_and_ends_sessions_and_lockout(user, smtp_server, client):
    session, _ = sign_in("aggregator")
    for _ in range(5):
        sign_in("aggregator", "wrong")
    answers = [client.post("/accounts/reset/", {"username": name}).url for name in ("nobody", user.email)]
    (message,) = smtp_server.wait_for(1)
    assert (message.recipients, answers[0]) == ([user.email], answers[1])
    link = urlsplit(re.search(r"http\S+", message.get_content())[0]).path
    assert "too short" in client.post(link, {"password": "short", "password_again": "short"}).text
    client.post(link, NEW)
    assert client.get(link).status_code == 404
    assert not is_in(session)
    assert is_in(sign_in("aggregator", NEW["password"])[0])


def test_reset_emails_cannot_flood_an_inbox(world, user, smtp_server, client):
    for _ in range(8):
        client.post("/accounts/reset/", {"username": "aggregator"})
    assert AuditEntry.of(world.program).filter(action="ask-for-password-reset").count() == 5
    assert len(smtp_server.wait_for(5)) == 5


def test_changing_a_password_needs_the_present_one(user):
    client, _ = sign_in("aggregator")
    assert "not your password" in client.post("/accounts/password/", NEW | {"current_password": "wrong"}).text
    client.post("/accounts/password/", NEW | {"current_password": PASSWORD})
    assert is_in(client)
    assert is_in(sign_in("aggregator", NEW["password"])[0])


def test_with_a_second_factor_a_password_alone_opens_nothing(user):
    earlier, _ = sign_in("aggregator")
    secret, _ = pair(sign_in("aggregator")[0])
    client, response = sign_in("aggregator", next="/accounts/")
    assert not is_in(client)
    assert not is_in(earlier)
    assert client.post(response.url, {"code": app_code(secret, 1)}).url == "/accounts/"
    assert is_in(client)


def test_each_code_works_once(user):
    secret, recovery = pair(sign_in("aggregator")[0])
    for code in (app_code(secret, 1), f"{recovery[0][:6]} {recovery[0][6:]}"):
        for works in (True, False):
            client, response = sign_in("aggregator")
            client.post(response.url, {"code": code})
            assert is_in(client) == works
            # As in another process.
            cache.clear()


def passes(code):
    client, response = sign_in("aggregator")
    client.post(response.url, {"code": code})
    return is_in(client)


def test_the_code_that_turned_it_on_is_used(user):
    client, _ = sign_in("aggregator")
    code = app_code(client.get("/accounts/second-factor/").context["secret"])
    client.post("/accounts/second-factor/", {"code": code, "password": PASSWORD})
    assert not passes(code)
    assert "8 unused recovery codes" in client.get("/accounts/second-factor/").text


def test_a_key_being_scanned_is_not_readable_in_the_session(user):
    client, _ = sign_in("aggregator")
    assert client.get("/accounts/second-factor/").context["secret"] not in str(dict(client.session))


def test_under_a_lost_key_no_code_passes_and_an_old_key_brings_them_back(user, settings):
    secret, recovery = pair(sign_in("aggregator")[0])
    key, settings.SECRET_KEY = settings.SECRET_KEY, "another key"
    of_a_blank_seed = RecoveryCodes(Authenticator(data={"seed": ""})).generate_codes()[0]
    assert not any(map(passes, [app_code(secret, 1), recovery[0], app_code(""), of_a_blank_seed]))
    assert "user authenticator secret: 1, user recovery codes: 1" in describe_unreadable(apps)
    settings.SECRET_KEY_FALLBACKS = [key]
    assert all(map(passes, [app_code(secret, 1), recovery[0]]))
    assert describe_unreadable(apps) == ""


def test_the_codes_of_a_removed_second_factor_do_not_come_back_with_the_next(user):
    client, _ = sign_in("aggregator")
    secret, recovery = pair(client)
    client.post("/accounts/second-factor/", {"code": recovery[0], "password": PASSWORD, "remove": ""})
    assert not Authenticator.objects.exists()
    _, new = pair(client)
    assert [passes(code) for code in (app_code(secret, 1), recovery[1], new[1])] == [False, False, True]


def test_guessing_codes_locks_however_often_the_password_is_given(user):
    secret, _ = pair(sign_in("aggregator")[0])
    for code in ["é"] * 5 + [app_code(secret, 1)]:
        client, response = sign_in("aggregator")
        client.post(response.url, {"code": code})
    assert not is_in(client)


def test_the_database_holds_neither_the_secret_nor_a_recovery_code(user):
    secret, recovery = pair(sign_in("aggregator")[0])
    with connection.cursor() as cursor:
        tables = ("registration_user", "registration_auditentry", "registration_attempts", "mfa_authenticator")
        cursor.execute(" UNION ".join(f"SELECT t::text FROM {table} t" for table in tables))
        stored = str(cursor.fetchall())
    assert not [word for word in (secret, recovery[0], PASSWORD) if word in stored]


def test_a_sponsor_can_require_a_second_factor_in_its_own_programs(world, outsider, user, client_of):
    with refused("bad-setting", "your own"):
        members.require_second_factor(world.sponsor, True)
    with refused("not-permitted"):
        members.require_second_factor(world.aggregator, True)
    sponsor, _ = sign_in(with_password(world.sponsor).username)
    pair(sponsor)
    question = Tab(sponsor, world.url("program-settings")).press("Require")
    assert "8 users have no second factor" in question.text
    question.press("Require it")
    client, _ = sign_in("aggregator")
    assert client.get(world.url("facilities")).url == "/accounts/second-factor/"
    assert client_of(outsider.aggregator).get(outsider.url("facilities")).status_code == 200
    pair(client)
    assert client.get(world.url("facilities")).status_code == 200


def test_a_command_lets_in_a_user_who_lost_both_factors(user, client):
    pair(sign_in("aggregator")[0])
    link = CliRunner().invoke(main, ["account", "reset-link", user.email, "--drop-second-factor"]).stdout.strip()
    client.post(urlsplit(link).path, NEW)
    assert is_in(sign_in("aggregator", NEW["password"])[0])
    assert "No user has" in CliRunner().invoke(main, ["account", "reset-link", "nobody"]).stderr
