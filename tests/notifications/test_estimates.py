"""How long reaching everyone takes, as the caller of an event and `drp doctor` are told."""

from datetime import timedelta

import pytest

from drp.drill.twilio import error
from drp.operations.doctor.pace import check_pace
from markets.orders.submission import give_order
from notifications.channels.paces import set_pace
from notifications.delivery.estimates import estimate_reach, reach_of_everyone
from notifications.models import Contact, Notice
from tests.events.records import Season
from tests.fixtures.api import api_of, ok
from tests.fixtures.notices import contact, issue
from tests.notifications.test_pace import claim, paced, phones, serve  # noqa: F401
from tests.support.browsing import Tab
from tests.tariffs.running import RunningSeason

pytestmark = pytest.mark.django_db
SLOW = "which is longer than the notice period of"


def crowd(world, count, enrolment=None, channel="call"):
    """So many contacts of one site."""
    enrolment = enrolment or world.cold_store
    whose = {"program": world.program, "participant": enrolment.aggregator, "facility": enrolment.facility}
    fields = whose | {"channel": channel, "kinds": ["curtailment"]}
    Contact.unscoped.bulk_create(Contact(**fields, name="Site", address=f"+1415555{n:04}") for n in range(count))


def test_a_thousand_calls_take_seventeen_minutes_and_longer_on_two_lines(paced, smtp_server):  # noqa: F811
    live = paced
    crowd(live, 1000)
    assert (check_pace(live.program).level, check_pace(live.program).message) == (
        "ok",
        "Reaching everyone takes about 17 minutes.",
    )
    set_pace(live.operator, calls_at_once=2)
    found = check_pace(live.program)
    assert found.level == "warning"
    assert f"about 8 hours 20 minutes, {SLOW} 3 hours 45 minutes. Calls take the longest" in found.message


@pytest.mark.parametrize("channel", ["call", "text"])
def test_the_estimate_is_what_the_queue_then_takes(paced, channel):  # noqa: F811
    crowd(paced, 4, channel=channel), crowd(paced, 9, paced.mill, channel)
    phones(paced, 7000, channel=channel), phones(paced, 7001, channel=channel, rank=2)
    audience = {paced.aggregator.participant.pk: {paced.cold_store.facility_id}}
    seconds = estimate_reach(paced.program, lambda: audience, None, is_now=True).seconds
    issue(paced, due_at=paced.program.now() - timedelta(minutes=2))
    served = serve(paced, 14)
    took = (served[-1].sent_at - served[0].sent_at).total_seconds()
    # The sample text tells of three hours, which may take a segment more than this one's single hour.
    assert (len(served), seconds - took in ((0, 4) if channel == "text" else (0,))) == (5, True)


def test_an_event_called_now_shares_the_queue_with_those_before_it(paced):  # noqa: F811
    crowd(paced, 30)
    issue(paced)
    claim()
    assert reach_of_everyone(paced.program).seconds == 29
    assert estimate_reach(paced.program, lambda: None, None, is_now=True).seconds == 58
    # A cancellation does not wait behind the calls that it withdraws.
    Notice.unscoped.update(replaced_at=paced.program.now())
    assert estimate_reach(paced.program, lambda: None, None, is_now=True).seconds == 29


def test_a_channel_that_is_not_set_up_is_a_warning(live, settings):
    settings.EMAIL_HOST = ""
    assert [channel for channel, _ in reach_of_everyone(live.program).stopped] == ["email"]
    settings.EMAIL_HOST = "127.0.0.1"
    crowd(live, 3)
    found = check_pace(live.program)
    assert (found.level, found.message) == (
        "warning",
        "Some messages cannot go until their channel is set up or mended: 3 by phone call. "
        "Then reaching everyone takes under a minute.",
    )


def test_a_channel_that_our_own_fault_stops_is_a_warning_until_it_is_mended(paced, twilio, smtp_server):  # noqa: F811
    phones(paced, 1)
    twilio.refusal = lambda request: error(401, 20003)
    issue(paced)
    serve(paced)
    assert reach_of_everyone(paced.program).stopped == (("call", 1),)
    twilio.refusal = lambda request: None
    serve(paced, 600, step=300)
    assert not reach_of_everyone(paced.program).is_too_slow


def test_mail_counts_pages_and_own_emails_and_warns_of_the_daily_limit(live, settings, smtp_server):
    crowd(live, 60, channel="pager")
    contact(live, "fax")
    assert reach_of_everyone(live.program).seconds == 0
    settings.EMAIL_PER_MINUTE = 30
    assert reach_of_everyone(live.program).sentence == "Reaching everyone takes about 3 minutes."
    settings.EMAIL_PER_DAY = 65
    assert "daily limit" in check_pace(live.program).message


def test_californias_board_says_how_long_its_own_sites_take(world, client_of):
    crowd(world, 600), crowd(world, 300, world.mill)
    give_order(world.aggregator, "nominate-month", {"facility": "Cold Store", "month": "2026-07", "mw": 1})
    world.set_clock("2026-07-14 10:30")
    give_order(world.iou, "reserve", {"zone": "SCE1", "day": "2026-07-15", "hours": {"1-3": [16]}})
    world.set_clock("2026-07-15 09:00")
    asked = Tab(client_of(world.iou), world.url("curtailments", day="2026-07-15")).press("Review", {"hour": "1-3 16"})
    assert "Reaching everyone takes about 10 minutes." in asked.text
    set_pace(world.operator, calls_at_once=2)
    # An estimate that has moved is no reason to ask again.
    assert f"about 5 hours, {SLOW} 3 hours 45 minutes" in asked.press("Confirm").text


@pytest.mark.parametrize(
    ("rulebook", "action", "fields", "period"),
    [
        ("caiso-relief", "curtail", {"start": "2026-07-15T15:00"}, "15 minutes"),
        ("pjm-emergency", "curtail", {"zone": None, "day": "2026-07-15", "hours": [16, 17]}, "20 minutes"),
        ("pjm-economic", "dispatch", {"facility": "Cold Store", "day": "2026-07-15", "hours": [16]}, "20 minutes"),
    ],
)
def test_an_order_that_goes_at_once_warns_on_its_page_and_in_the_api(client_of, rulebook, action, fields, period):
    season = Season(rulebook)
    if rulebook == "caiso-relief":
        season.award("2026-07", 1)
    season.at("07-15 14:40")
    fields = {name: value or season.cold_store.zone for name, value in fields.items()}
    api, order = api_of(season.iso), {"action": action, **fields}
    assert ok(api.post("orders/", order, dry_run=True))["warnings"] == []
    crowd(season, 1500)
    tried = ok(api.post("orders/", order, dry_run=True))
    (warning,) = tried["warnings"]
    assert (tried["reach_seconds"], f"about 25 minutes, {SLOW} {period}." in warning) == (1499, True)
    asked = client_of(season.iso).post(season.url("give-order", action), fields)
    assert asked.text.count("Reaching everyone takes about 25 minutes, which is longer") == 1


def test_a_tariffs_preview_and_its_order_agree():
    season = RunningSeason().nominated()
    crowd(season, 400)
    set_pace(season.operator, calls_at_once=1)
    form = season.open(season.operator, "call-event")
    checked, asked = form.press("Review the call", {"check": "1"}), form.press("Review the call")
    for page in (checked, asked, asked.press("Call the event")):
        assert f"about 6 hours 39 minutes, {SLOW} 2 hours." in page.text
    assert check_pace(season.program).level == "warning"
