"""A live program, run by real Celery workers and beat, with mail through a real SMTP server."""

import time

from django.db.models import Sum

from drp.embedded.locks import wait_until
from markets.models import Offer
from settlement.ledger import current_rows
from settlement.models import Baseline, Entry
from tests.fixtures.programs import World, pacific
from tests.markets.orders import DAY, EVE, curtail, nominate_month, reserve
from tests.metering.files import load


def test_beat_runs_a_live_program_from_nomination_to_money(settings, smtp_server, start_celery):
    def set_clock(text):
        settings.CLOCK_SHIFT_SECONDS = pacific(text).timestamp() - time.time()

    def run_until(at, done):
        """The stack's clock is fixed when it starts, so each stretch has its own start."""
        set_clock(at)
        stack = start_celery(DRP_CLOCK_SHIFT_SECONDS=str(settings.CLOCK_SHIFT_SECONDS), DRP_EMAIL_URL=smtp_server.url)
        assert wait_until(done, 120, pause=0.3)
        stack.stop()

    def mailed(word):
        return [
            mail for mail in smtp_server.messages if word in mail["Subject"].lower() and "aggregator@" in mail["To"]
        ]

    set_clock("2026-06-22 09:00")
    world = World(sandbox=False)
    program = world.program
    nominate_month(world.aggregator, 1)
    set_clock(f"{EVE} 09:00")
    load(world.operator, "M1", "2026-06-20 00:00", [2000 + hour % 2 for hour in range(24 * 24)])
    run_until(f"{EVE} 09:59:55", Offer.of(program).filter(day=DAY).exists)

    reserve(world.iou, {"1-3": [16]})
    run_until(f"{EVE} 15:00:55", lambda: mailed("reserv") and Baseline.of(program).filter(day=DAY).exists())

    curtail(world.iou, [16])
    run_until(f"{DAY} 11:14:55", lambda: mailed("curtail"))
    assert "Cold Store" in mailed("curtail")[0].get_body().get_content()

    set_clock("2026-07-16 06:00")
    load(world.operator, "M1", f"{DAY} 15:00", [1001, 2000])

    def paid():
        return Entry.of(program).filter(current_rows(program), charge="energy-payment")

    run_until("2026-07-16 06:00", lambda: paid().exists())
    assert paid().aggregate(Sum("cents"))["cents__sum"] == 100_00
