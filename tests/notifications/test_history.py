import pytest

from drp.common.refusals import Refusal
from markets.trades import sandboxes as trades
from notifications.delivery import sandboxes
from notifications.jobs import send_notices
from notifications.models import Delivery, Notice
from tests.fixtures.notices import issue, trade


def test_a_sandboxs_skipped_notices_are_on_time_and_answered(world, django_assert_max_num_queries):
    world.set_clock("2026-07-15 11:15")
    for kind in ["curtailment"] * 20 + ["reservation"]:
        issue(world, kind)
    world.set_clock("2026-07-20 09:00")
    with django_assert_max_num_queries(9):
        sandboxes.close_history(world.program)
    send_notices(world.program)
    notices = Notice.of(world.program)
    assert set(notices.filter(acknowledged_at=None).values_list("kind", flat=True)) == {"reservation"}
    assert [delivery.due_at for delivery in Delivery.of(world.program)] == [notices.first().due_at] * 21


def test_a_live_program_has_no_made_up_history(live):
    issue(live)
    trade(live)
    for close_history in (sandboxes.close_history, trades.close_history):
        with pytest.raises(Refusal, match="Only a sandbox"):
            close_history(live.program)
