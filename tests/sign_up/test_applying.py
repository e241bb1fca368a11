"""The public page: what it tells a stranger, and its limits."""

import re
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from drp.sign_up import limits, links, reviewing
from drp.sign_up.following import follow_applications
from drp.sign_up.models import Application
from registration.models import Attempts
from tests.fixtures.programs import World
from tests.fixtures.sign_up import APPLICANT, TERMS, applied, list_accounts, open_sign_up
from tests.registration.pages import words
from tests.registration.refusing import refused
from tests.support.browsing import Client, Tab


@pytest.fixture
def live(db, smtp_server, monkeypatch):
    world = World(sandbox=False)
    monkeypatch.setattr(type(world.program), "today", lambda self: self.first_date)
    open_sign_up(world)
    return world


def start(world, address="10.0.0.1"):
    return Tab(Client(REMOTE_ADDR=address), reverse("sign-up", args=[world.program.slug]))


def link_in(message):
    return re.search(r"/apply/\S+", message.get_content())[0]


def test_a_page_that_is_not_open_looks_like_no_program(world, client):
    closed, unknown = (client.get(reverse("sign-up", args=[slug])) for slug in (world.program.slug, "none"))
    assert (closed.status_code, closed.text) == (404, unknown.text)


def test_a_live_page_needs_consent_text_and_a_mail_server(db, settings):
    world, settings.EMAIL_HOST = World(sandbox=False), ""
    with refused("bad-field", "consent text"):
        open_sign_up(world, consent_text="")
    with refused("bad-setting", "mail server"):
        open_sign_up(world)


def test_an_enrolled_a_listed_and_an_unknown_account_get_the_same_pages_mail_and_queries(live, smtp_server):
    list_accounts(live.iou, "account,meter,zone\n111,M1,SCE1\n222,U2,SCE1")
    seen = []
    # The first makes the counters of the limits.
    for number, (email, account) in enumerate(
        [("a@example.com", "9"), (live.aggregator.user.email, "111"), ("b@example.com", "222"), ("c@example.com", "3")]
    ):
        with CaptureQueriesContext(connection) as queries:
            sent = start(live, f"10.0.0.{number}").press("Send me the link", {"email": email})
            mail = smtp_server.messages[-1]
            done = Tab(sent.client, link_in(mail)).press("Apply", APPLICANT | {"account": account, "consent": "1"})
        assert mail.recipients == [email]
        assert not re.search("eligibleaccount|enrolment|registration_user", str(queries.captured_queries))
        said = [words(sent), mail.get_content().replace(link_in(mail), ""), words(done).replace(email, "")]
        seen.append([*said, len(queries)])
    assert "We have your application" in seen[1][2]
    assert seen[1] == seen[2] == seen[3]
    doubts = [
        each.doubts for each in reviewing.matches(live.iou, Application.visible_to(live.iou).order_by("pk")).values()
    ]
    assert doubts == [["The meter M1 is enrolled already, or is being enrolled."], []]


def test_one_mailbox_gets_three_mails_a_day_and_the_page_does_not_say_so(live, smtp_server):
    spellings = ["ab@example.com", "AB@example.com", "a.b@example.com", "ab+4@example.com"]
    pages = [start(live, f"10.0.0.{n}").press("Send me the link", {"email": each}) for n, each in enumerate(spellings)]
    assert (len(smtp_server.messages), len({words(page) for page in pages})) == (3, 1)
    Attempts.objects.update(forget_at=timezone.now())
    start(live).press("Send me the link", {"email": spellings[0]})
    assert len(smtp_server.messages) == 4


def test_a_client_and_the_whole_page_are_limited(live, smtp_server, monkeypatch):
    monkeypatch.setattr(limits, "MAILS_FROM_A_CLIENT", limits.MAILS_FROM_A_CLIENT._replace(most=2))
    monkeypatch.setattr(limits, "MAILS_OF_A_PROGRAM", limits.MAILS_OF_A_PROGRAM._replace(most=3))
    clients = ["2001:db8::1", "2001:db8::2", "2001:db8::3", "10.0.0.2", "10.0.0.3"]
    pages = [start(live, each).press("Send", {"email": f"{n}@example.com"}) for n, each in enumerate(clients)]
    assert [page.status_code for page in pages] == [200, 200, 429, 200, 429]
    assert len(smtp_server.messages) == 3


def test_the_reviewers_get_no_more_applications_a_day_than_the_operator_allows(world):
    open_sign_up(world, most_a_day=1)
    applied(world)
    with refused("rate-limit", "try again later"):
        applied(world)


def test_the_version_that_was_agreed_is_kept_and_a_tick_for_another_is_refused(world):
    open_sign_up(world)
    first, form = applied(world), start(world).press("Send", {"email": "b@example.com"})
    assert "tick the box" in form.press("Apply", APPLICANT).text
    open_sign_up(world, consent_text="I agree to more.")
    again = form.press("Apply", APPLICANT | {"consent": "1"})
    assert ("terms have changed" in again.text, "I agree to more." in again.text) == (True, True)
    again.press("Apply", {"consent": "2"})
    form.press("Apply", APPLICANT | {"consent": "2"})
    agreed = Application.of(world.program).order_by("pk").values_list("email", "consent__version", "consent__text")
    assert list(agreed) == [(first.email, 1, TERMS), ("b@example.com", 2, "I agree to more.")]


def test_a_refused_form_keeps_its_tick_unless_the_terms_have_changed(world):
    open_sign_up(world)
    form = start(world).press("Send", {"email": "b@example.com"})
    again = form.press("Apply", APPLICANT | {"mobile": "abc", "consent": "1"})
    assert ('value="1" checked' in form.text, 'value="1" checked' in again.text) == (False, True)
    open_sign_up(world, consent_text="I agree to more.")
    assert 'value="2" required' in again.press("Apply", {"mobile": ""}).text


def test_a_second_tab_is_told_that_its_application_was_not_kept(world):
    open_sign_up(world)
    form = start(world).press("Send", {"email": "b@example.com"})
    other = Tab(form.client, form.url)
    for _ in range(2):
        assert "was not kept" not in form.press("Apply", APPLICANT | {"consent": "1"}).text
    assert "was not kept" in other.press("Apply", APPLICANT | {"account": "999", "consent": "1"}).text
    assert Application.of(world.program).get().account == APPLICANT["account"]


def test_an_old_link_makes_no_application(world, monkeypatch):
    open_sign_up(world)
    form = start(world).press("Send", {"email": "b@example.com"})
    monkeypatch.setattr(links, "TO_APPLY", timedelta(seconds=-1))
    assert form.press("Apply", APPLICANT | {"consent": "1"}).status_code == 404


def test_a_rejection_is_mailed_once_without_its_reason_and_outlasts_a_refusing_server(live, smtp_server):
    reviewing.reject(live.operator, applied(live), "Enrolled with Birch Energy.")
    smtp_server.reply = "451 Try later"
    follow_applications(live.program)
    smtp_server.reply = type(smtp_server)().reply
    for _ in range(2):
        Application.unscoped.update(next_mail_at=None)
        follow_applications(live.program)
    (mail,) = smtp_server.messages
    for text in (mail.get_content(), Client().get(link_in(mail)).text):
        assert ("was not accepted" in text, "Birch" in text) == (True, False)
