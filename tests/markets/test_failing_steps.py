import pytest

from markets.clock import run_markets
from markets.models import EventHour, FailedStep, MarketStep
from markets.rulebooks.california import curtailments
from notifications.models import Notice
from tests.fixtures.api import api_of, ven_of
from tests.markets.orders import DAY, curtail, nominate_day, reserved_world


@pytest.fixture
def broken(world, monkeypatch):
    """HE16's closing raises, after it has written its event hours. It is 11:30, so that step is due."""
    reserved_world(world).set_clock(f"{DAY} 09:00")
    curtail(world.iou, [16])
    schedule = curtailments._schedule

    def fail_for_he16(program, called, hour, due_at):
        if hour == 16:
            raise ZeroDivisionError
        schedule(program, called, hour, due_at)

    monkeypatch.setattr(curtailments, "_schedule", fail_for_he16)
    world.set_clock(f"{DAY} 11:30")
    return world


def called_hours():
    return sorted(EventHour.unscoped.values_list("hour", flat=True))


def test_a_step_that_raises_stops_no_order_no_later_step_and_no_poll(broken):
    curtail(broken.iou, [16, 17])
    broken.set_clock(f"{DAY} 12:30")
    assert len(ven_of(broken.aggregator).read("events")) == 1
    assert api_of(broken.iou).get("changes/").status_code == 200
    assert called_hours() == [17]


def test_the_job_fails_and_the_operator_is_told_once(broken, client_of):
    for _ in range(2):
        with pytest.raises(ZeroDivisionError):
            run_markets(broken.program)
    (alert,) = Notice.unscoped.filter(kind="alert")
    assert (alert.recipient, "HE16 closes" in alert.summary) == (broken.operator.participant, True)
    assert "for 2026-07-15 is failing" in client_of(broken.operator).get(broken.url("home")).text


def test_a_failed_step_is_done_once_when_it_can_be_even_days_later(broken, monkeypatch):
    broken.set_clock("2026-07-20 11:00")
    nominate_day(broken.aggregator, {16: 1}, day="2026-07-23")
    done = MarketStep.unscoped.count()
    monkeypatch.undo()
    for _ in range(2):
        run_markets(broken.program)
    assert (called_hours(), MarketStep.unscoped.count(), FailedStep.unscoped.count()) == ([16], done + 1, 0)


def test_orders_are_taken_even_if_the_alert_cannot_be_issued(broken, monkeypatch):
    monkeypatch.setattr("markets.clock.alert_operator", lambda *arguments: 1 / 0)
    assert curtail(broken.iou, [16, 17]).pk
