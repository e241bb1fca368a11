"""The forms of users, passwords and the second factor, when they are stale or sent twice."""

import re
from copy import deepcopy
from datetime import timedelta
from urllib.parse import urlsplit

import pytest
from django.contrib.auth.tokens import default_token_generator
from django.db.models import F

from drp.api.models import Token
from drp.api.tokens import make_token
from registration.accounts import members
from registration.accounts.reset_links import new_reset_link
from registration.models import Invitation, Membership, SentForm, User
from registration.parties.participants import add_member
from registration.programs.setup import setup_path
from tests.registration.accounts import (
    ACCOUNT,
    FOUNDER,
    PASSWORD,
    app_code,
    is_in,
    mailed_link,
    pair,
    sign_in,
    with_password,
)
from tests.support.browsing import Client, Tab

SECOND_FACTOR = "/accounts/second-factor/"
NEW = {"password": "a wholly new phrase", "password_again": "a wholly new phrase"}


@pytest.fixture
def user(world):
    return with_password(world.aggregator)


@pytest.fixture
def colleague(world):
    """The second row of the aggregator's users."""
    user = User.objects.create_user("colleague", "colleague@example.com", PASSWORD)
    return add_member(world.operator, world.aggregator.participant, user, "trader")


def invitation_link(actor, email="new@example.com"):
    return urlsplit(members.invite(actor, actor.participant, email, "trader").link).path


def minutes_pass(count):
    SentForm.objects.update(sent_at=F("sent_at") - timedelta(minutes=count))


@pytest.fixture(params=["first answer dropped", "first answer's cookies kept"])
def double_click(request):
    def click(tab, words, typed):
        tab.client.handler.enforce_csrf_checks = True
        cookies = deepcopy(tab.client.cookies)
        tab.press(words, typed)
        if request.param == "first answer dropped":
            tab.client.cookies = cookies
        return tab.press(words, typed)

    return click


def test_a_double_click_on_the_password_signs_in(user, double_click):
    login = Tab(Client(), "/accounts/login/?next=/accounts/")
    assert double_click(login, "Sign in", {"username": "aggregator", "password": PASSWORD}).url == "/accounts/"


def code_page():
    _, recovery = pair(sign_in("aggregator")[0])
    client, response = sign_in("aggregator", next="/accounts/")
    return Tab(client, response.url), {"code": recovery[0]}


def test_a_double_click_on_the_code_signs_in(user, double_click):
    page, typed = code_page()
    assert double_click(page, "Sign in", typed).url == "/accounts/"


@pytest.mark.parametrize("cause", ["another browser", "too late", "signed out"])
def test_a_used_code_sent_again_signs_in_only_as_a_second_click(user, cause):
    page, typed = code_page()
    cookies = deepcopy(page.client.cookies)
    page.press("Sign in", typed)
    if cause == "too late":
        minutes_pass(1)
    if cause == "signed out":
        page.client.post("/accounts/logout/")
    page.client = Client()
    if cause != "another browser":
        page.client.cookies = cookies
    page.press("Sign in", typed)
    assert not is_in(page.client)


def test_a_double_click_on_an_invitation_makes_one_account_and_signs_it_in(world, double_click):
    home = double_click(Tab(Client(), invitation_link(world.aggregator)), "Make my account", ACCOUNT)
    assert (home.url, "Welcome" in home.text) == (world.url("home"), True)
    assert User.objects.filter(email="new@example.com").count() == 1


def test_a_double_click_on_the_set_up_page_signs_its_one_user_in(db, double_click):
    page = Tab(Client(), setup_path())
    double_click(page, "Make", FOUNDER)
    assert (is_in(page.client), User.objects.count()) == (True, 1)


def test_a_double_click_on_a_reset_link_says_that_the_password_is_changed(user, double_click):
    page = Tab(Client(), urlsplit(new_reset_link(user)).path)
    assert "Your password is changed" in double_click(page, "Save", NEW).text


def test_a_double_click_on_a_new_password_stays_signed_in(user, double_click):
    page = Tab(sign_in("aggregator")[0], "/accounts/password/")
    after = double_click(page, "Save", NEW | {"current_password": PASSWORD})
    assert (after.url, "Your password is changed" in after.text) == ("/accounts/", True)


def test_a_double_click_asks_for_one_reset_link_and_only_the_latest_works(user, smtp_server, double_click, client):
    double_click(Tab(Client(), "/accounts/reset/"), "Send the link", {"username": "aggregator"})
    first = mailed_link(smtp_server)
    assert client.get(first).status_code == 200
    Tab(Client(), "/accounts/reset/").press("Send the link", {"username": "aggregator"})
    assert [client.get(link).status_code for link in (first, mailed_link(smtp_server, 2))] == [404, 200]


def test_a_reset_link_of_the_first_release_works(user, client):
    assert client.get(f"/accounts/reset/{user.pk}/{default_token_generator.make_token(user)}/").status_code == 200


def pairing(page, steps_ahead=0):
    return {"code": app_code(page.response.context["secret"], steps_ahead), "password": PASSWORD}


def test_recovery_codes_outlast_a_double_click_and_a_reload_for_ten_minutes(user, double_click):
    page = Tab(sign_in("aggregator")[0], SECOND_FACTOR)
    shown = double_click(page, "Turn it on", pairing(page))
    code = shown.response.context["codes"][0]
    assert code in Tab(page.client, shown.url).text
    minutes_pass(10)
    assert code not in Tab(page.client, shown.url).text


def test_an_old_turn_it_on_page_never_removes_the_second_factor(user):
    client, _ = sign_in("aggregator")
    old = Tab(client, SECOND_FACTOR)
    pair(client)
    assert "already on" in old.press("Turn it on", pairing(old, 1)).text
    assert User.objects.get(pk=user.pk).has_second_factor


def test_old_pages_neither_turn_the_second_factor_back_on_nor_bring_back_its_key(user):
    client, _ = sign_in("aggregator")
    first = Tab(client, SECOND_FACTOR)
    _, recovery = pair(client)
    removals = [Tab(client, SECOND_FACTOR) for _ in range(2)]
    answers = [page.press("Remove it", {"code": recovery[0], "password": PASSWORD}).text for page in removals]
    assert ("is removed" in answers[0], "already off" in answers[1]) == (True, True)
    assert "key was out of date" in first.press("Turn it on", pairing(first, 1)).text
    assert not User.objects.get(pk=user.pk).has_second_factor


def test_another_browser_does_not_spoil_the_key_being_scanned(user):
    page = Tab(sign_in("aggregator")[0], SECOND_FACTOR)
    other = Tab(sign_in("aggregator")[0], SECOND_FACTOR)
    assert page.response.context["secret"] not in other.text
    assert "Your second factor is on" in page.press("Turn it on", pairing(page)).text


def test_an_old_join_button_never_joins_as_someone_else(world, outsider, client_of):
    client = client_of(outsider.iou)
    page = Tab(client, invitation_link(world.aggregator))
    client.force_login(outsider.esp.user)
    assert "Choose again" in page.press("Join as outside-iou").text
    assert Invitation.unscoped.exists()


def link_on(page):
    return re.search(r"/invitations/[\w-]+/", page.text)[0]


def test_an_invitations_link_outlasts_a_reload_and_is_replaced_only_after_a_question(world, client_of, client):
    users, typed = Tab(client_of(world.iou), world.url("users")), {"email": "new@example.com"}
    shown = users.press("Invite", typed)
    link = link_on(shown)
    assert link == link_on(users.press("Invite", typed)) == link_on(Tab(users.client, shown.url))
    question = shown.press("Invite", typed)
    assert ("That link stops working" in question.text, client.get(link).status_code) == (True, 200)
    assert link_on(question.press("Invite")) != link
    assert link not in Tab(users.client, shown.url).text


def test_a_token_is_made_once_and_shown_only_to_its_maker_while_it_works(world, colleague, client_of):
    page = Tab(client_of(world.aggregator), world.url("tokens"))
    first, second = (page.press("Make the token", {"name": "Scheduler"}) for _ in range(2))
    secret = first.response.context["secret"]
    assert (secret.startswith("drp"), secret in second.text) == (True, True)
    assert secret not in Tab(client_of(colleague), first.url).text
    second.press("Revoke", {"revoke": Token.unscoped.get().pk})
    assert secret not in Tab(page.client, first.url).text


def test_revoking_a_token_says_first_in_which_other_programs_it_stops(world, outsider, client_of):
    there = add_member(outsider.operator, outsider.esp.participant, world.iou.user).actor("web")
    make_token(there, same_as=make_token(world.iou, name="Both", may_write=False), name="Both", may_write=False)
    page = Tab(client_of(world.iou), world.url("tokens"))
    question = page.press("Revoke", {"revoke": Token.of(world.program).get().pk})
    assert ("also in Other Reserves" in question.text, Token.unscoped.filter(revoked_at=None).count()) == (True, 2)
    question.press("Revoke")
    assert not Token.unscoped.filter(revoked_at=None).exists()


def test_an_old_form_does_not_undo_a_users_level(world, colleague, client_of):
    old = Tab(client_of(world.aggregator), world.url("users"))
    members.set_level(world.operator, colleague, "read-only")
    assert "The level of colleague was Trader, and is now Read-only" in old.press("Change", nth=1).text
    assert Membership.unscoped.get(pk=colleague.pk).level == "read-only"


def test_a_lower_level_says_first_which_invitations_go(world, colleague, client_of):
    members.set_level(world.operator, colleague, "administrator")
    invitation_link(colleague.actor("web"))
    question = Tab(client_of(world.aggregator), world.url("users")).press("Change", {"level": "trader"}, nth=1)
    assert ("cancelled: new@example.com" in question.text, Invitation.unscoped.exists()) == (True, True)
    assert "colleague has trader access" in question.press("Change").text
    assert not Invitation.unscoped.exists()


def test_making_an_administrator_asks_first_and_says_who_that_is(world, colleague, client_of):
    User.objects.filter(pk=colleague.user_id).update(first_name="Jo Reed", email="jo@example.com")
    page = Tab(client_of(world.aggregator), world.url("users"))
    question = page.press("Change", {"level": "administrator"}, nth=1)
    assert "Give Jo Reed (colleague, jo@example.com) administrator access?" in question.text
    assert Membership.unscoped.get(pk=colleague.pk).level != "administrator"
    assert "colleague has administrator access" in question.press("Change").text


def test_an_old_page_says_what_became_of_a_user_or_an_invitation(world, colleague, client_of):
    link = invitation_link(world.aggregator)
    old = Tab(client_of(world.aggregator), world.url("users"))
    Client().post(link, ACCOUNT)
    members.remove_member(world.operator, colleague)
    assert "had already been accepted" in old.press("Cancel").text
    assert "had already been removed" in old.press("Remove", nth=1).text
    assert "has been removed" in old.press("Change", nth=1).text


def test_a_removed_user_has_no_earlier_link_that_works(world, colleague, client):
    links = [urlsplit(new_reset_link(colleague.user)).path, invitation_link(world.aggregator, "Colleague@example.com")]
    members.remove_member(world.aggregator, colleague)
    assert [client.get(link).status_code for link in links] == [404, 404]


def test_a_user_who_is_invited_again_signs_in_to_the_account_that_has_the_program(world, colleague):
    members.remove_member(world.aggregator, colleague)
    Client().post(invitation_link(world.aggregator, "colleague@example.com"), ACCOUNT)
    assert sign_in("colleague@example.com")[0].get(world.url("home")).status_code == 200


def test_a_removed_user_can_join_again_with_the_old_account(world, colleague):
    members.remove_member(world.aggregator, colleague)
    page = Tab(sign_in("colleague@example.com")[0], invitation_link(world.iou, "colleague@example.com"))
    assert page.press("Join as colleague").url == world.url("home")


def test_only_a_mailed_invitation_says_that_its_address_has_an_account(world, live, smtp_server, client):
    members.invite(live.iou, live.iou.participant, "rival@example.com", "trader")
    links = [mailed_link(smtp_server), invitation_link(world.iou, "rival@example.com")]
    assert ["already has an account" in client.get(link).text for link in links] == [True, False]
