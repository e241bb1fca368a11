"""A participant's dates on its pages and in the API."""

from datetime import date

import pytest

from registration.models import Participant
from tests.fixtures.api import api_of, ok, refusal
from tests.settlement.july import PRELIMINARY
from tests.support.browsing import Tab

RESTATES = "July 2026 was issued. SCE1 has no IOU from 1 Jul 2026 to 31 Jul 2026; the sponsor pays $4,649.00"


@pytest.fixture
def edit(world, client_of):
    client = client_of(world.operator)
    return lambda actor: Tab(client, world.url("edit-participant", actor.participant.pk))


def stored(actor):
    return Participant.unscoped.get(pk=actor.participant.pk)


def test_an_old_tab_does_not_undo_a_colleagues_change(world, edit):
    old = edit(world.esp)
    edit(world.esp).press("Save", {"name": "Delta Retail"})
    stale = old.press("Save", {"email": "desk@example.com"})
    assert "Name was Delta Supply, and is now Delta Retail" in stale.text
    assert stored(world.esp).email == "esp@example.com"
    stale.press("Save")
    assert (stored(world.esp).name, stored(world.esp).email) == ("Delta Retail", "desk@example.com")


def test_a_change_first_says_what_it_restates_and_is_then_listed(settled, edit):
    world = settled.world
    settled.issue(PRELIMINARY)
    question = edit(world.iou).press("Save", {"zones": ["SDG3"], "from_date": "2026-07-01"})
    assert RESTATES in question.text
    assert "South Utility is not the IOU of SCE1 from 1 Jul 2026." in question.text
    assert stored(world.iou).zones == ["SCE1"]
    saved = question.press("Change it")
    assert "of SCE1 from the program&#x27;s start to 30 Jun 2026" in saved.text
    assert "of SDG3 from 1 Jul 2026" in saved.text


def test_changing_an_address_leaves_a_coming_change_of_zones_where_it_is(world, edit):
    edit(world.iou).press("Save", {"zones": ["SCE1", "SDG3"], "from_date": "2026-08-01"}).press("Change it")
    periods = stored(world.iou).periods
    assert "The changes are saved" in edit(world.iou).press("Save", {"email": "desk@example.com"}).text
    assert (len(periods), stored(world.iou).periods) == (2, periods)


def test_a_new_iou_joins_today_and_an_earlier_day_is_asked_about(settled, edit, client_of):
    world = settled.world
    edit(world.iou).press("Save", {"last_date": "2026-06-30"}).press("Change it")
    settled.issue(PRELIMINARY)
    form = Tab(client_of(world.operator), world.url("new-participant", role="iou"))
    assert 'value="2026-08-15"' in form.text
    typed = {"name": "Coast", "email": "coast@example.com", "zones": ["SCE1"], "first_date": "2026-07-01"}
    question = form.press("Add the participant", typed)
    said = "July 2026 was issued. Coast pays $4,649.00 for SCE1 from 1 Jul 2026 to 31 Jul 2026, in place of the sponsor"
    assert (said in question.text, Participant.unscoped.filter(name="Coast").exists()) == (True, False)
    for _ in range(2):
        assert question.press("Add the participant").url == world.url("participants")
    assert Participant.unscoped.get(name="Coast").first_date == date(2026, 7, 1)


def test_a_new_iou_pays_for_the_month_under_way_only_if_it_is_backdated_and_that_is_agreed(july, client_of):
    world = july.world
    world.enrol("Pumps", world.aggregator, "SDG3", ["M3"])
    july.nominate(1, "Pumps")
    july.settle("2026-07-20 09:00")
    typed = {"name": "Coast", "email": "coast@example.com", "zones": ["SDG3"], "first_date": "2026-07-01"}
    question = Tab(client_of(world.operator), world.url("new-participant", role="iou")).press("Add the", typed)
    assert "the days from 1 Jul 2026 to 19 Jul 2026 have already passed" in question.text
    assert "Coast pays $9,000.00 for SDG3 from 1 Jul 2026 to 31 Jul 2026" in question.text
    added = ok(api_of(world.operator).post("participants/", {"name": "Coast", "role": "iou", "zones": ["SDG3"]}), 201)
    assert (added["first_date"], added["warnings"]) == ("2026-07-20", [])


def test_an_iou_that_has_left_still_opens_its_pages_and_its_statement(settled, edit, client_of):
    world = settled.world
    settled.issue(PRELIMINARY)
    edit(world.iou).press("Save", {"last_date": "2026-07-31"}).press("Change it")
    client, statement = client_of(world.iou), settled.statement(world.iou).pk
    for name in ("home", "reservations", "curtailments", "meter-tests", "events", "users"):
        assert client.get(world.url(name), follow=True).status_code == 200
    assert "Cold Store" in client.get(world.url("statement", statement)).text
    assert "9,000" in client.get(world.url("statement-entries", statement, facility=world.cold_store.facility_id)).text


def test_the_api_keeps_dates_that_are_left_out_and_warns_of_a_restatement(settled):
    settled.issue(PRELIMINARY)
    api = api_of(settled.world.operator)
    added = ok(api.post("participants/", {"name": "Fjord", "role": "esp"}), 201)
    assert (added["first_date"], added["last_date"], added["warnings"]) == ("2026-08-01", None, [])
    path = f"participants/{added['id']}/"
    assert ok(api.send("PUT", path, {"name": "Fjord Retail"}))["first_date"] == "2026-08-01"
    assert ok(api.send("PUT", path, {"name": "Fjord Retail", "first_date": None}))["first_date"] is None

    path, body = f"participants/{settled.world.iou.participant.pk}/", {"name": "South Utility", "zones": ["SDG3"]}
    assert refusal(api.send("PUT", path, body))[1] == "in-use"
    assert ok(api.send("PUT", path, body | {"from_date": "2026-07-01"}))["warnings"][0].startswith(RESTATES)
    assert api.read(path)["periods"] == [
        {"first_date": None, "last_date": "2026-06-30", "zones": ["SCE1"], "details": {}},
        {"first_date": "2026-07-01", "last_date": None, "zones": ["SDG3"], "details": {}},
    ]
