from datetime import date
from urllib.parse import urlsplit

import pytest
from click.testing import CliRunner
from django.test import Client

from drp.cli import main
from markets.windows import upcoming_windows
from registration.models import Program, Sponsor, User
from registration.programs.setup import setup_path
from registration.rulebooks import all_rulebooks
from tests.registration.accounts import FOUNDER
from tests.registration.pages import submit


def test_the_root_of_a_new_local_installation_leads_to_the_set_up_page(db, client):
    assert client.get("/", follow=True).redirect_chain[-1][0] == setup_path()


@pytest.mark.parametrize("how", [{"REMOTE_ADDR": "203.0.113.9"}, {"HTTP_X_FORWARDED_FOR": "203.0.113.9"}, "production"])
def test_anyone_else_is_told_where_the_link_is_but_not_given_it(db, client, settings, how):
    settings.PRODUCTION = how == "production"
    page = client.get("/", follow=True, **({} if how == "production" else how)).text
    assert "drp account setup-link" in page
    assert setup_path() not in page


@pytest.mark.parametrize("book", all_rulebooks(), ids=lambda book: book.name)
def test_each_rulebook_makes_a_sandbox_from_its_form_as_it_stands(db, client, book):
    link = setup_path()
    response = submit(client, f"{link}?rulebook={book.name}", FOUNDER)
    assert client.get(response.url).context["actor"].role == "operator"
    program = Program.unscoped.get()
    assert program.is_sandbox
    assert program.rules(program.first_date) == book.parameters(**book.suggested_rules)
    for page in ("program/", "program/change/", "participants/new/", "participants/new/?role=iou"):
        assert client.get(f"/programs/{program.slug}/{page}", follow=True).status_code == 200
    assert setup_path() is None
    assert Client().get(link).status_code == 404


def test_a_new_california_sandbox_starts_with_its_first_market_open(db, client):
    submit(client, f"{setup_path()}?rulebook=california-drp", FOUNDER)
    program = Program.unscoped.get()
    assert [each.market for each in upcoming_windows(program) if each.is_open(program.now())] == [
        "month-ahead-nomination"
    ]


def test_a_refused_set_up_leaves_nothing_and_keeps_what_was_typed(db, client):
    page = submit(client, setup_path(), FOUNDER | {"last_date": date(2001, 1, 1), "name": "Typed name"}).text
    assert "ends on or after" in page
    assert "Typed name" in page
    assert not User.objects.exists()
    assert not Sponsor.unscoped.exists()


def test_a_command_prints_a_link_for_one_more_sponsor(world, client):
    link = urlsplit(CliRunner().invoke(main, ["account", "setup-link"]).stdout.strip()).path
    submit(client, link, FOUNDER | {"kind": "live", "sponsor": "Second sponsor"})
    assert not Program.unscoped.get(sponsor__name="Second sponsor").is_sandbox
    assert client.get(world.url("home")).status_code == 404
    assert Client().get(link).status_code == 404


def test_an_operator_adds_a_program_to_its_sponsor_but_founds_no_live_one(world, client_of):
    client, url = client_of(world.operator), world.url("new-program")
    assert submit(client, url, {"kind": "live", "sponsor": "Mine"}).context["form"].errors["kind"]
    assert "/programs/a-name-no-one-has-" in submit(client, url, {"name": "A name no one has"}).url
    assert world.program.sponsor.programs.count() == 2


def test_a_kept_replay_leaves_both_the_set_up_link_and_the_sign_in_page(db, client):
    User.objects.create(username="replay-season")
    page = client.get("/", follow=True).text
    assert setup_path() in page
    assert 'name="username"' in page
