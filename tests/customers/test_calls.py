"""What a customer is shown of its calls, and its answers, under each way of calling."""

from dataclasses import replace

import pytest

from drp.common.refusals import Refusal
from drp.customers import answers
from drp.customers.calls import calls_of
from drp.seasons.sandbox import pass_time
from markets.models import OptOut
from notifications.contacts.customers import add_customer_contact
from notifications.models import Delivery, Notice, NoticeOptOut
from notifications.notices import opt_outs
from notifications.notices.acknowledgements import acknowledge_delivery
from registration.enrolling.enrolments import enrol_cleared
from registration.models import Participant
from tests.fixtures.api import api_of, curtail, ok, refusal
from tests.fixtures.customers import signed_up
from tests.fixtures.programs import pacific
from tests.rulebooks.seasons import COLD_STORE, Season
from tests.support.browsing import Tab
from tests.tariffs.running import RunningSeason

pytestmark = pytest.mark.django_db


def shown(world):
    program = world.program
    return [
        (each.status, *(f"{at.astimezone(program.zone):%H:%M}" for at in (each.start_at, each.end_at)), each.answer)
        for each in calls_of(program, world.cold_store.customer_party)
    ]


def latest_notice(world):
    return Notice.of(world.program).filter(recipient=world.aggregator.party, kind="curtailment").latest("pk")


def test_a_reservation_becomes_a_call_hour_by_hour_and_each_new_hour_needs_an_answer(world, client_of):
    client = client_of(signed_up(world, world.cold_store))
    assert "Not called" in client.get(world.url("home")).text
    curtail(world, (16, 17), until="2026-07-15 09:30")
    assert shown(world) == [("standby", "15:00", "18:00", "")]
    pass_time(world.program, pacific("2026-07-15 11:15"))
    first = Tab(client, world.url("home"))
    assert "Called today, 3 to 4 pm" in first.text
    first.press("Acknowledge")
    assert shown(world) == [("called", "15:00", "16:00", "acknowledged"), ("standby", "16:00", "18:00", "")]
    assert latest_notice(world).acknowledged_at is None
    old = Tab(client, world.url("home"))
    pass_time(world.program, pacific("2026-07-15 12:15"))
    assert shown(world)[0] == ("called", "15:00", "17:00", "")
    assert "ended, moved or been cancelled" in old.press("We cannot take part").text
    again = Tab(client, world.url("home")).press("We cannot take part")
    assert (shown(world)[0][3], NoticeOptOut.unscoped.count()) == ("opted-out", 2)
    again.press("We can take part after all")
    assert (shown(world)[0][3], NoticeOptOut.unscoped.count()) == ("acknowledged", 0)
    pass_time(world.program, pacific("2026-07-15 18:00"))
    assert shown(world) == []


def test_a_customer_answers_for_its_own_facilities_alone(world):
    season = Season("pjm-emergency", name="Emergency", prefix="e-")
    sister = season.enrol("Laundry", season.aggregator, "SCE1", ["L8"])
    given = {"aggregator": season.aggregator.party, "zone": "SCE1", "details": season.fields()}
    annex = enrol_cleared(season.operator, facility="Annex", customer="Cold Store Company", meters=["A"], **given)
    season.at("07-15 12:00").give(season.iso, "curtail", zone="SCE1", day="07-15", hours=[16, 17])
    actor, span = signed_up(season, annex), (season.start("07-15", 16), season.start("07-15", 18))
    for act in (answers.acknowledge, answers.opt_out):
        with pytest.raises(Refusal, match="Look again"):
            act(actor, [annex.facility_id, sister.facility_id], *span)
        for other in (replace(actor, level="read-only"), season.aggregator):
            with pytest.raises(Refusal, match=r"Read-only|Only the customer"):
                act(other, [annex.facility_id], *span)
    for named in (None, [sister.facility_id]):
        with pytest.raises(Refusal, match="Only a notice's recipient"):
            opt_outs.opt_out(actor, latest_notice(season), named, by="")
    answers.opt_out(actor, [annex.facility_id], *span)
    assert shown(season) == [("called", "15:00", "17:00", "opted-out"), ("called", "15:00", "17:00", "")]
    assert not latest_notice(season).is_answered


def test_an_answer_from_a_message_shows_on_the_page(world):
    add_customer_contact(world.aggregator, world.cold_store.customer_party, "email", "Desk", "desk@example.com")
    curtail(world)
    acknowledge_delivery(Delivery.unscoped.get(notice=latest_notice(world), address="desk@example.com"), "link")
    assert shown(world)[0][3] == "acknowledged"


def test_under_a_tariff_an_opt_out_tells_the_aggregator_once_and_gives_no_order():
    season = RunningSeason().nominated()
    season.call()
    actor = signed_up(season, season.cold_store)
    for button in ("We cannot take part", "We can take part after all", "We cannot take part"):
        season.open(actor, "home").press(button)
    assert (shown(season)[0][3], OptOut.unscoped.count()) == ("opted-out", 0)
    alert = Notice.of(season.program).get(kind="alert")
    assert (alert.recipient, f"{actor.party} cannot take part" in alert.facts["remark"]) == (
        season.aggregator.party,
        True,
    )


def test_the_opt_out_of_a_customer_that_is_its_own_aggregator_asks_first_is_the_order_and_is_final():
    season = RunningSeason().nominated()
    season.call()
    Participant.unscoped.filter(pk=season.aggregator.party.pk).update(is_direct=True)
    actor = signed_up(season, season.cold_store)
    question = season.open(actor, "home").press("We cannot take part")
    assert ("cannot opt back in" in question.text, OptOut.unscoped.count()) == (True, 0)
    assert not question.press("Opt out").has("We can take part")
    order = OptOut.unscoped.get(facility=season.cold_store.facility).order
    assert (order.participant, order.fields["first_hour"]) == (season.aggregator.party, 17)
    season.give(season.operator, "change-end", day="07-15", first_hour=17, last_hour=19)
    assert shown(season) == [("called", "16:00", "19:00", "opted-out")]
    api, path = api_of(actor), f"customers/{actor.party.pk}/calls/"
    (call,) = api.rows(path)
    body = {"facilities": [call["facility"]["id"]], "start_at": call["start_at"], "end_at": call["end_at"]}
    assert refusal(api.post(path, body | {"answer": "acknowledge"}))[1] == "not-eligible"
    ok(api.post(path, body | {"answer": "opt-out"}))
    assert OptOut.unscoped.count() == 1


def test_a_cancelled_call_says_so():
    season = RunningSeason().nominated()
    season.call()
    season.give(season.operator, "cancel", day="07-15", first_hour=17)
    assert shown(season) == [("cancelled", "16:00", "18:00", "")]
    assert "Cancelled: tomorrow, 4 to 6 pm" in season.open(signed_up(season, season.cold_store), "home").text


def test_a_cleared_bid_is_a_call_for_each_run_of_its_hours():
    season = Season("caiso-pdr")
    season.prices("day-ahead", "07-15", {14: 100, 15: 100, 18: 100})
    season.give(season.aggregator, "bid", facility=COLD_STORE, day="07-15", hours=[14, 15, 18], mw=1, price=80)
    season.at("07-14 14:00").work()
    span = season.start("07-15", 14), season.start("07-15", 16)
    answers.acknowledge(signed_up(season, season.cold_store), [season.cold_store.facility_id], *span)
    assert [each[:3] for each in shown(season)] == [("called", "13:00", "15:00"), ("called", "17:00", "18:00")]
    assert shown(season)[0][3] == "acknowledged"


def test_a_dispatch_is_shown_to_the_minute():
    season = Season("caiso-relief")
    season.award("2026-07", 2)
    season.at("07-15 13:00").give(season.iso, "curtail", start="2026-07-15T14:20", end="2026-07-15T17:10")
    (call,) = calls_of(season.program, season.cold_store.customer_party)
    answers.opt_out(signed_up(season, season.cold_store), [call.facility.pk], call.start_at, call.end_at)
    assert shown(season) == [("called", "14:20", "17:10", "opted-out")]
