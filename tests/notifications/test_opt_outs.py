import pytest

from drp.common.refusals import Refusal
from markets.models import Event
from markets.orders.submission import give_order
from notifications.delivery.problems import unanswered_notices
from notifications.delivery.routing import route_due
from notifications.models import Notice
from notifications.notices.acknowledgements import acknowledge
from notifications.notices.opt_outs import opt_in, opt_out
from notifications.pages.states import answer_state
from tests.fixtures.api import api_of
from tests.fixtures.notices import curtailment_content, issue
from tests.fixtures.programs import World


@pytest.fixture
def two(world):
    world.set_clock("2026-07-15 11:15")
    bakery = world.enrol("Bakery", world.aggregator, "SCE1", ["B1"])
    return issue(world, content=curtailment_content(world.cold_store, bakery))


def test_an_opt_out_is_shown_as_one_everywhere_and_takes_back_the_acknowledgement(curtailed, client_of):
    world = curtailed
    notice = Notice.visible_to(world.aggregator).get(kind="curtailment")
    acknowledge(world.aggregator, notice)
    opt_out(world.aggregator, notice, by="Night desk")
    operator, event = client_of(world.operator), Event.of(world.program).get(zone="SCE1")
    for url in (world.url("notice", notice.pk), world.url("event-record", event.pk)):
        assert all(words in operator.get(url).text for words in (">Opted out</span>", "Night desk", "Cold Store"))
    assert b"Night desk (web)" in operator.get(world.url("notice", notice.pk), {"export": "csv"}).getvalue()[:200]
    board = operator.get(world.url("notice-board"))
    assert [board.context[name] for name in ("sent", "silent", "acknowledged", "opted_out")] == [6, 5, 0, 1]
    assert ">Opted out</span>" in board.text
    assert "1 opted out" in client_of(world.iou).get(world.url("home")).text
    api = api_of(world.aggregator)
    shown = api.read(f"notices/{notice.pk}/")
    assert (shown["is_opted_out"], shown["acknowledged_at"]) == (True, None)
    assert [(each["facility"]["name"], each["given_by"]) for each in shown["opt_outs"]] == [
        ("Cold Store", "Night desk")
    ]

    acknowledge(world.aggregator, notice)
    assert api.rows("notices/", is_acknowledged=True) == []
    assert [each["id"] for each in api.rows("notices/", has_opt_outs=True)] == [notice.pk]


@pytest.mark.parametrize(("for_site", "word"), [(False, "1 opted out"), (True, "No answer, 1 opted out")])
def test_the_recipients_opt_out_ends_escalation_and_one_sites_does_not(world, two, for_site, word):
    opt_out(world.aggregator, two, [world.cold_store.facility_id], by="Plant", for_site=for_site)
    assert (answer_state(two)[0], unanswered_notices(world.operator).exists()) == (word, for_site)
    world.set_clock("2026-07-15 13:00")
    route_due(world.program)
    assert bool(Notice.unscoped.get(pk=two.pk).escalated_at) == for_site


def test_opting_in_again_leaves_no_answer(world, two):
    opt_out(world.aggregator, two, by="Desk")
    opt_in(world.aggregator, two, [world.cold_store.facility_id], by="Desk")
    assert answer_state(two)[0] == "1 opted out"
    opt_in(world.aggregator, two, by="Desk")
    assert (answer_state(two)[0], two.opt_outs.count()) == ("No answer", 0)


def test_escalation_goes_on_when_a_site_opts_in_after_all_were_out(world, two):
    route_due(world.program)
    opt_out(world.aggregator, two, by="Plant", for_site=True)
    opt_in(world.aggregator, two, [world.cold_store.facility_id], by="Plant", for_site=True)
    route_due(world.program)
    assert answer_state(Notice.unscoped.get(pk=two.pk))[0] == "Escalated, 1 opted out"


def test_only_the_recipient_opts_out_and_only_what_is_called(world, two):
    with pytest.raises(Refusal, match="recipient"):
        opt_out(world.rival, two, by="Rival")
    with pytest.raises(Refusal, match="does not call that facility"):
        opt_out(world.aggregator, two, [world.mill.facility_id], by="Desk")
    with pytest.raises(Refusal, match="does not call any"):
        opt_out(world.aggregator, issue(world, "reservation"), by="Desk")


def test_an_opt_out_outlasts_a_change_and_lapses_with_a_cancellation(db):
    world = World(rulebook="pjm-emergency", zones=("PECO", "PPL"))

    def order(*hours):
        give_order(world.iso, "curtail", {"zone": "PECO", "day": "2026-06-23", "hours": hours})
        return Notice.visible_to(world.aggregator).latest("pk")

    first = order(15, 16)
    opt_out(world.aggregator, first, by="Desk")
    assert order(15, 16, 17).is_opted_out
    with pytest.raises(Refusal, match="later notice"):
        opt_in(world.aggregator, first, by="Desk")
    assert answer_state(order())[0] == "No answer"
