from datetime import timedelta

from drp.embedded.locks import wait_until
from markets.trades.setups import set_up_trades
from notifications.delivery.leases import LANE_WIDTH
from notifications.models import Attempt
from registration.models import JobRun
from tests.fixtures.notices import SECRET, contact, issue, trade


def test_hanging_carriers_hold_up_neither_the_markets_nor_another_channel(
    start_celery, live, twilio, http_server, smtp_server, settings, client
):
    for server in (twilio, http_server):
        server.answering.clear()
    for number in range(2 * LANE_WIDTH):
        contact(live, "call", address=f"+1415555{number:04}")
    set_up_trades(live.operator, {"method": "http", "sleeve": "Sleeve", "url": http_server.url, "secret": SECRET})
    start_celery(
        DRP_CLOCK_SHIFT_SECONDS=settings.CLOCK_SHIFT_SECONDS,
        DRP_EMAIL_URL=smtp_server.url,
        DRP_TWILIO_URL=twilio.url,
        DRP_ALLOWED_NETWORKS="127.0.0.1",
    )
    trade(live)
    issue(live)
    assert wait_until(lambda: len(twilio.posts) >= LANE_WIDTH and http_server.posts, 60, pause=0.1)
    hung_at = live.program.now()
    issue(live, to=live.esp)
    smtp_server.wait_for(1)
    markets_ran = JobRun.objects.filter(name="run-markets", finished_at__gt=hung_at + timedelta(seconds=0.1))
    assert wait_until(markets_ran.exists, 60, pause=0.1)
    assert Attempt.unscoped.filter(delivery__channel="call", finished_at=None).count() >= LANE_WIDTH / 2
    assert wait_until(lambda: client.get("/healthz").status_code == 200, 30, pause=0.5)
