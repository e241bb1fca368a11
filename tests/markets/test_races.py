"""Orders from separate connections, made to overlap."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from unittest.mock import patch

import pytest
from django.db import connection

from drp.common.refusals import Refusal
from markets.clock import run_markets
from markets.models import CurtailedHour, HourNomination
from markets.rulebooks.california import curtailments, nominations
from notifications.models import Notice
from registration.models import Membership
from tests.fixtures.programs import World, pacific
from tests.markets.orders import DAY, curtail, nominate_day, reserve, reserved_world

pytestmark = pytest.mark.django_db(transaction=True)


def apart(actor, act):
    """Act through a connection and objects of the thread's own. Gives the refusal's code, or "taken"."""
    try:
        act(Membership.unscoped.get(user=actor.user).actor("web"))
    except Refusal as refusal:
        return refusal.code
    finally:
        connection.close()
    return "taken"


def together(*acts):
    with ThreadPoolExecutor(len(acts)) as pool:
        return sorted(pool.map(lambda act: apart(*act), acts))


def pausing_after(module, name):
    """Each order waits after its check for the other to finish the same check, which only the lock can prevent."""
    check, barrier = getattr(module, name), threading.Barrier(2)

    def paused(*arguments):
        check(*arguments)
        with suppress(threading.BrokenBarrierError):
            barrier.wait(1)

    return patch.object(module, name, paused)


def test_two_nominations_cannot_together_pass_the_100_mw_cap(world):
    world.set_clock("2026-07-01 09:00")
    run_markets(world.program)
    with pausing_after(nominations, "_check_cap"):
        outcomes = together(
            (world.aggregator, lambda actor: nominate_day(actor, {16: 60})),
            (world.rival, lambda actor: nominate_day(actor, {16: 60}, "Paper Mill")),
        )
    assert outcomes == ["program-cap", "taken"]
    assert HourNomination.of(world.program).count() == 1


def test_two_curtailments_cannot_together_pass_the_24_hour_limit():
    world = World(rules={"extra_markets": {"SCE1": ["month-ahead-reservation", "month-ahead-curtailment"]}})
    world.set_clock("2026-06-29 09:00")
    hours, days = list(range(12, 20)), [f"2026-07-{day}" for day in (13, 14, 15, 16)]
    for day in days:
        reserve(world.iou, {"1-8": hours}, day=day)
    for day in days[:2]:
        curtail(world.iou, hours, "1-8", day=day)
    with pausing_after(curtailments, "_check_limits"):
        outcomes = together(
            *((world.iou, lambda actor, d=day: curtail(actor, hours, "1-8", day=d)) for day in days[2:])
        )
    assert outcomes == ["monthly-limit", "taken"]
    assert CurtailedHour.of(world.program).count() == 24


def live_world(settings):
    """Reserved, and on the wall clock. Gives the world and a way to set that clock."""
    world = reserved_world(World())
    world.program.sandbox_at = None
    world.program.save()

    def set_clock(text):
        settings.CLOCK_SHIFT_SECONDS = pacific(text).timestamp() - time.time()

    set_clock(f"{DAY} 11:10")
    run_markets(world.program)
    return world, set_clock


def test_an_order_still_being_taken_as_its_hour_closes_gets_its_notice(settings):
    world, set_clock = live_world(settings)
    check, inside = curtailments._check_limits, threading.Event()

    def slow(*arguments):
        check(*arguments)
        set_clock(f"{DAY} 11:15:01")
        inside.set()
        time.sleep(0.5)

    with patch.object(curtailments, "_check_limits", slow), ThreadPoolExecutor(1) as pool:
        order = pool.submit(apart, world.iou, lambda actor: curtail(actor, [16]))
        assert inside.wait(30)
        run_markets(world.program)
        assert order.result() == "taken"
    run_markets(world.program)
    assert Notice.visible_to(world.aggregator).get(kind="curtailment").due_at == pacific(f"{DAY} 11:15")


def test_an_order_that_waits_for_the_lock_until_its_hour_has_closed_is_refused(settings):
    world, set_clock = live_world(settings)
    check, inside = curtailments._check_limits, threading.Event()

    def slow(*arguments):
        check(*arguments)
        inside.set()
        time.sleep(1)
        set_clock(f"{DAY} 11:15:01")

    with patch.object(curtailments, "_check_limits", slow), ThreadPoolExecutor(1) as pool:
        first = pool.submit(apart, world.other_iou, lambda actor: curtail(actor, [16], zone="PGE3"))
        assert inside.wait(30)
        assert apart(world.iou, lambda actor: curtail(actor, [16])) == "market-closed"
        assert first.result() == "taken"
    run_markets(world.program)
    told = set(Notice.of(world.program).filter(kind="curtailment").values_list("recipient__name", flat=True))
    assert "Birch Energy" in told
    assert "Alder Demand" not in told
