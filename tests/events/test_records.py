from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection

from markets.clock import catch_up_if_due
from markets.dispatches import store_dispatches, store_event_hours
from markets.models import Dispatch, Event, EventHour, EventNotice, EventShare
from tests.api.test_feed import Follower
from tests.events import records as played
from tests.events.records import records, seen
from tests.markets.orders import DAY, curtail, reserved_world
from tests.rulebooks.seasons import Season, day_of

pytestmark = pytest.mark.django_db


def told(event):
    return sorted(EventNotice.unscoped.filter(event=event).values_list("notice__recipient__role", flat=True))


def test_an_aggregator_and_an_esp_learn_of_a_california_event_hour_by_hour(world):
    def at(clock):
        world.set_clock(f"{DAY} {clock}")
        catch_up_if_due(world.program)

    def news():
        return {
            party: [each["action"] for each in feed.changes(resources="events,resources")]
            for party, feed in feeds.items()
        }

    reserved_world(world)
    at("08:00")
    feeds = {party: Follower(getattr(world, party)) for party in ("aggregator", "esp", "iou", "rival", "other_iou")}
    quiet = {party: [] for party in feeds}
    curtail(world.iou, [15, 16])
    assert seen(world.iou) == seen(world.iso) == ["curtailment 14:00-16:00 SCE1, block 1-3 upcoming"]
    assert seen(world.aggregator) == seen(world.esp) == []
    assert news() == quiet | {"iou": ["call-event"]}

    at("10:15")
    curtail(world.iou, [15, 16, 17])
    assert seen(world.iou) == ["curtailment 14:00-17:00 SCE1, block 1-3 upcoming"]
    assert seen(world.aggregator) == seen(world.esp) == ["curtailment 14:00-15:00 SCE1, block 1-3 upcoming"]
    closed = ["close-event-hour"]
    assert news() == quiet | {"aggregator": closed, "esp": closed, "iou": [*closed, "change-event"]}

    at("14:30")
    assert seen(world.aggregator) == ["curtailment 14:00-17:00 SCE1, block 1-3 under-way"]
    assert seen(world.rival) == seen(world.other_iou) == seen(world.other_esp) == []
    assert len(Event.unscoped.get().order_ids) == 2


def test_a_cancelled_california_event_stays_and_nobody_else_hears_of_it():
    world = played.california()
    catch_up_if_due(world.program)
    again = "curtailment 15:00-17:00 PGE3, block 1-3 upcoming"
    assert seen(world.other_iou) == ["curtailment 14:00-16:00 PGE3, block 1-3 cancelled", again]
    assert seen(world.rival) == [again]
    first, cancelled, _ = Event.unscoped.order_by("pk")
    assert (told(first), told(cancelled)) == (sorted(["aggregator", "esp", "iou", "operator"] * 2), [])


def test_an_emergency_order_is_one_event_until_it_is_cancelled():
    season = played.emergency()
    assert seen(season.aggregator) == ["emergency 15:00-18:00 SCE1 upcoming"]
    assert seen(season.rival) == ["emergency 16:00-18:00 PGE3 cancelled", "emergency 18:00-20:00 PGE3 upcoming"]
    assert "emergency 14:00-16:00 BGE upcoming" in seen(season.iso)
    assert told(Event.unscoped.get(is_cancelled=True)) == ["aggregator"] * 2 + ["operator"] * 2


def test_a_relief_order_keeps_its_event_when_its_end_moves():
    season = played.relief()
    assert seen(season.operator) == ["dispatch 14:20-16:40 PGE3, SCE1 upcoming"]
    assert seen(season.iou) == seen(season.esp) == ["dispatch 14:20-16:40 SCE1 upcoming"]
    assert len(Event.unscoped.get().order_ids) == 2


def test_an_award_a_dispatch_and_a_reduction_are_an_event_each():
    season = played.economic()
    assert seen(season.aggregator) == ["day-ahead 12:00-14:00 SCE1 over", "self-scheduled 15:00-17:00 SCE1 upcoming"]
    assert seen(season.rival) == ["dispatch 19:00-20:00 PGE3 upcoming"]


def test_each_run_of_cleared_hours_is_an_event():
    season = played.proxy_demand()
    assert seen(season.aggregator) == ["day-ahead 12:00-14:00 SCE1 upcoming", "day-ahead 15:00-16:00 SCE1 upcoming"]
    assert seen(season.rival) == ["day-ahead 13:00-14:00 PGE3 upcoming"]
    assert [told(each) for each in Event.unscoped.all()] == [["aggregator"]] * 3


def test_dropping_dispatches_cancels_the_event_for_their_parties_alone():
    season = played.relief()
    store_dispatches(season.iso, [], replacing=list(Dispatch.unscoped.filter(enrolment=season.mill)))
    assert seen(season.rival) == ["dispatch 14:20-16:40 PGE3 cancelled"]
    assert seen(season.iso) == ["dispatch 14:20-16:40 SCE1 (cancelled in PGE3) upcoming"]
    store_dispatches(season.iso, [], replacing=list(Dispatch.unscoped.all()))
    assert seen(season.iso) == ["dispatch 14:20-16:40 PGE3, SCE1 cancelled"]


def test_bare_event_hours_make_events_also_when_clocks_go_back():
    season = Season("caiso-pdr")
    store_event_hours(season.program, day_of("11-01"), [(season.cold_store, [2, 3, 25, 6], None)])
    assert seen(season.aggregator) == ["curtailment 01:00-03:00 SCE1 upcoming", "curtailment 05:00-06:00 SCE1 upcoming"]


@pytest.mark.parametrize("name", ["california", "emergency", "relief", "economic", "proxy_demand"])
def test_the_migration_makes_the_events_that_the_orders_made(name):
    program = getattr(played, name)().program
    catch_up_if_due(program)
    made = records(program)
    assert any(each["hours"] and each["notices"] for each in made)
    for model in (EventHour, Dispatch):
        model.unscoped.update(event=None)
    for model in (EventNotice, EventShare, Event):
        model.unscoped.all().delete()

    in_python, in_sql = import_module("markets.migrations.0006_stored_events").Migration.operations
    in_python.code(apps, None)
    with connection.cursor() as cursor:
        for statements in in_sql.sql:
            cursor.execute(statements)
    assert records(program) == made
