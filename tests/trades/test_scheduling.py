import csv
from datetime import timedelta

import pytest

from drp.common.refusals import Refusal
from markets.models.trades import TradeSetup
from markets.trades.responses import answer_trade, report_silences, resend_trade, troubled_trades
from markets.trades.sending import send_due_trades
from markets.trades.setups import set_up_trades
from notifications.models import Notice
from tests.fixtures.notices import SECRET, trade
from tests.support.browsing import Tab
from tests.support.jobs import run_if_due


@pytest.fixture
def scheduler(live, http_server):
    set_up_trades(live.operator, {"method": "http", "sleeve": "The Sleeve", "url": http_server.url, "secret": SECRET})
    return http_server


@pytest.fixture
def folder(live, settings, tmp_path):
    settings.TRADE_FOLDER = tmp_path
    set_up_trades(live.operator, {"method": "file", "sleeve": "The Sleeve"})
    return tmp_path / live.program.slug


def after(world, built, **wait):
    """The trade's status once that time has passed and the clock's work is done."""
    world.wait(**wait)
    report_silences(world.program)
    send_due_trades(world.program)
    built.refresh_from_db()
    return built.status


def alerts(world):
    return [notice.content.remark for notice in Notice.of(world.program).filter(kind="alert").order_by("pk")]


def test_a_trade_is_posted_as_two_legs_through_the_sleeve(live, scheduler):
    scheduler.answer = {"status": "accepted"}
    built = trade(live, mw="0.9006")
    assert (built.status, after(live, built)) == ("pending", "accepted")
    assert scheduler.posts[0].json == {
        "id": str(built.reference),
        "program": live.program.slug,
        "day": "2026-07-15",
        "hour": 16,
        "start_at": "2026-07-15T15:00:00-07:00",
        "end_at": "2026-07-15T16:00:00-07:00",
        "zone": "SP15",
        "legs": [
            {"leg": 1, "from": "Delta Supply", "to": "The Sleeve", "mw": "0.9006"},
            {"leg": 2, "from": "The Sleeve", "to": "South Utility", "mw": "0.9006"},
        ],
    }
    assert (after(live, built, hours=1), len(scheduler.posts), alerts(live)) == ("accepted", 1, [])


def test_every_repeat_has_the_same_id_until_there_is_an_answer(live, scheduler):
    built = trade(live)
    steps = [(500, {}, "pending"), (202, [], "sent"), (503, {}, "sent"), (409, {"status": "Accepted"}, "accepted")]
    for scheduler.status, scheduler.answer, expected in steps:
        assert after(live, built, seconds=30) == expected
    assert [post.headers["Idempotency-Key"] for post in scheduler.posts] == [str(built.reference)] * 4


@pytest.mark.parametrize(("status", "answer"), [(200, {"status": "rejected"}), (422, {})])
def test_a_rejection_alerts_the_operator_and_is_sent_again_under_a_new_id(live, scheduler, status, answer):
    scheduler.status, scheduler.answer = status, answer | {"reason": "Unknown\0 coordinator"}
    built = trade(live)
    assert after(live, built) == "rejected"
    assert alerts(live) == [
        "The trade of 1.500 MW for HE16 on 15 Jul (Delta Supply to South Utility in SP15) was rejected. "
        "Unknown coordinator"
    ]
    assert (list(troubled_trades(live.esp)), list(troubled_trades(live.other_esp))) == ([built], [])
    scheduler.status, scheduler.answer = 200, {"status": "accepted"}
    resend_trade(live.operator, built)
    assert after(live, built) == "accepted"
    assert len({post.json["id"] for post in scheduler.posts}) == 2


def test_silence_alerts_the_operator_once(live, scheduler):
    built = trade(live)
    trade(live, live.mill)
    assert (after(live, built, minutes=14), alerts(live)) == ("sent", [])
    for _ in range(2):
        after(live, built, minutes=2)
    (alert,) = alerts(live)
    assert "has not answered the trade of 1.500 MW" in alert
    assert troubled_trades(live.operator).count() == 2


def test_silence_is_reported_before_the_hour_however_long_the_wait(live):
    set_up_trades(live.operator, {"method": "collected", "sleeve": "The Sleeve", "answer_minutes": 180})
    built = trade(live, hour=13)
    assert built.answer_due_at == built.start_at - timedelta(minutes=15)
    assert after(live, built) == "pending"
    after(live, built, minutes=30)
    assert "no way to the scheduling system is set up" in alerts(live)[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_trade_is_written_as_a_file_once_and_answered_by_one(live, folder, encoding):
    built = trade(live)
    assert after(live, built) == "sent"
    (file,) = (folder / "outbox").iterdir()
    legs = [(row["id"], row["from"], row["to"], row["mw"]) for row in csv.DictReader(file.read_text().splitlines())]
    assert legs == [(file.stem, "Delta Supply", "The Sleeve", "1.5"), (file.stem, "The Sleeve", "South Utility", "1.5")]
    file.unlink()
    assert (after(live, built, seconds=30), file.exists()) == ("sent", False)
    (folder / "answers" / f"{file.stem}.rejected").write_text("Trop tôt\r\n", encoding)
    assert (after(live, built, seconds=30), built.answer) == ("rejected", "Trop tôt")


def test_a_folder_that_cannot_be_written_leaves_the_trade_pending(live, folder):
    folder.touch()
    built = trade(live)
    assert after(live, built) == "pending"
    assert built.answer.startswith("The folder cannot be used")


def test_only_the_operator_and_the_iso_answer_and_a_repeat_is_harmless(live, outsider):
    built = trade(live)
    for actor in (live.esp, live.iou, live.sponsor, outsider.operator):
        with pytest.raises(Refusal):
            answer_trade(actor, built, "accepted")
    for actor in (live.iso, live.operator):
        assert answer_trade(actor, built, "rejected", "No").status == "rejected"
    assert len(alerts(live)) == 1


def test_a_sandbox_sends_nothing_and_accepts_its_own_trades(world, http_server):
    set_up_trades(world.operator, {"method": "http", "sleeve": "Sleeve", "url": http_server.url, "secret": SECRET})
    world.set_clock("2026-07-15 11:15")
    built = trade(world)
    send_due_trades(world.program)
    world.set_clock("2026-07-15 11:30")
    run_if_due("send-trades", world.program)
    built.refresh_from_db()
    assert (built.status, http_server.posts, alerts(world)) == ("accepted", [], [])


def test_a_party_downloads_its_own_legs_as_csv(world, client_of):
    trade(world)
    trade(world, world.mill)
    response = client_of(world.esp).get(world.url("trades", export="legs"))
    rows = list(csv.DictReader(b"".join(response.streaming_content).decode("utf-8-sig").splitlines()))
    assert [(row["from"], row["to"], row["status"]) for row in rows] == [
        ("Delta Supply", "Summer Reserves", "pending"),
        ("Summer Reserves", "South Utility", "pending"),
    ]


def test_an_old_set_up_form_does_not_put_back_a_colleagues_change(world, client_of):
    old = Tab(client_of(world.operator), world.url("trade-setup"))
    set_up_trades(world.operator, {"method": "file", "sleeve": "New Sleeve"})
    shown = old.press("Save", {"answer_minutes": "30"})
    assert "and is now New Sleeve" in shown.text
    shown.press("Save")
    setup = TradeSetup.current(world.program)
    assert (setup.method, setup.sleeve, setup.answer_minutes) == ("file", "New Sleeve", 30)


def test_leaving_http_says_first_that_its_secret_is_forgotten(live, scheduler, client_of):
    asked = Tab(client_of(live.operator), live.url("trade-setup")).press("Save", {"method": "collected"})
    assert ("its secret are forgotten" in asked.text, TradeSetup.current(live.program).secret) == (True, SECRET)
    asked.press("Save")
    assert TradeSetup.current(live.program).method == "collected"


def test_an_old_page_does_not_answer_a_trade_that_was_answered_or_sent_again(live, client_of):
    built = trade(live)
    old = Tab(client_of(live.operator), live.url("trade", built.pk))
    answer_trade(live.operator, built, "rejected")
    shown = old.press("Record", {"status": "accepted"})
    assert "Its answer was none, and is now rejected" in shown.text
    assert "was rejected, and becomes accepted" in shown.press("Record").text
    resend_trade(live.operator, built)
    assert "Its id was" in old.press("Record", {"status": "accepted"}).text
    built.refresh_from_db()
    assert built.status == "pending"
