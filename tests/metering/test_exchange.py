import os
import time
from datetime import timedelta
from ipaddress import ip_network

import paramiko
import pytest

from drp.common.clock import wall_now
from drp.common.refusals import Refusal
from metering.exchange import daily_files
from metering.exchange.collecting import collect_files
from metering.exchange.daily_files import post_daily_files, write_daily_files
from metering.exchange.endpoints import save_endpoint
from metering.exchange.folders import folder_of
from metering.imports import senders, uploads
from metering.imports.stored_files import stored_pieces
from metering.models import DailyFile, Source
from metering.review import approvals
from registration.models import AuditEntry
from tests.fixtures.programs import World, pacific
from tests.metering.files import COOP_LAYOUT, coop_csv, day_kwh, load, moved_meter, readings_csv
from tests.metering.sftp_server import PASSWORD, SftpServer, asyncssh
from tests.metering.shapes import found, read
from tests.support.jobs import run_if_due

SERVICE_REQUEST, USERAUTH_REQUEST = 5, 50  # SSH messages' numbers.
DAY = "2026-06-10"
FILE = readings_csv("M1", f"{DAY} 15:00", [1, 2])


@pytest.fixture
def set_clock(settings):
    def shift(text):
        settings.CLOCK_SHIFT_SECONDS += (pacific(text) - wall_now()).total_seconds()

    shift("2026-06-22 09:00")
    return shift


@pytest.fixture
def live(db, set_clock):
    return World(sandbox=False)


@pytest.fixture
def server(tmp_path, settings):
    settings.ALLOWED_NETWORKS = [ip_network("127.0.0.1/32")]
    server = SftpServer(tmp_path)
    yield server
    server.stop()


def drop(folder, name, data):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_bytes(data)
    os.utime(folder / name, (1_700_000_000, 1_700_000_000))


def collect(world):
    run_if_due("collect-meter-files", world.program)
    uploads.work_on_waiting_files(world.program)
    return dict(Source.of(world.program).order_by("pk").values_list("name", "status"))


def daily(world, actor):
    file = DailyFile.visible_to(actor).get(day=world.program.today())
    return b"".join(stored_pieces(file.content)).decode().splitlines()[1:]


@pytest.fixture(params=["folder", "sftp"])
def inbox(request, live, tmp_path, settings):
    if request.param == "sftp":
        save_endpoint(live.operator, request.getfixturevalue("server").settings())
        return tmp_path
    settings.METER_INBOX = tmp_path
    folder = folder_of(save_endpoint(live.operator, {"name": "Agent", "kind": "folder", "path": "../.."}))
    assert folder == tmp_path / live.program.slug / "agent"
    return folder


def test_the_agents_files_are_collected_on_schedule_and_once(live, inbox, set_clock):
    drop(inbox, "good.csv", FILE)
    drop(inbox, "bad.csv", b"Dear operator,")
    drop(inbox, "half.csv.part", FILE[:70])
    assert collect(live) == {"good.csv": "accepted", "bad.csv": "failed"}
    drop(inbox, "next.csv", readings_csv("M1", f"{DAY} 17:00", [3]))
    assert "next.csv" not in collect(live)
    set_clock("2026-06-22 09:16")
    assert collect(live)["next.csv"] == "accepted"
    assert (Source.unscoped.count(), day_kwh(live, DAY, "M1")) == (3, {16: 1, 17: 2, 18: 3})


def test_a_sign_in_that_is_answered_at_once_is_not_missed(live, server, tmp_path, monkeypatch):
    send = paramiko.Transport._send_message

    def send_and_dawdle(transport, message):
        send(transport, message)
        time.sleep(0.3 * (message.asbytes()[0] == USERAUTH_REQUEST))

    monkeypatch.setattr(paramiko.Transport, "_send_message", send_and_dawdle)
    save_endpoint(live.operator, server.settings())
    drop(tmp_path, "good.csv", FILE)
    assert collect(live) == {"good.csv": "accepted"}


def test_a_file_is_taken_only_once_it_has_stopped_growing(live, inbox, set_clock):
    inbox.mkdir(parents=True, exist_ok=True)
    for minute, data, taken in ((0, FILE[:70], False), (2, FILE, False), (4, None, True)):
        if data:
            (inbox / "a.csv").write_bytes(data)
        set_clock(f"2026-06-22 09:0{minute + 1}")
        assert bool(collect(live)) == taken


def test_a_collected_file_that_is_in_doubt_waits_for_an_answer_which_serves_the_next(live, inbox, set_clock):
    text = "meter,start,value\nM1,2026-06-10 {0}:00,4\nM1,2026-06-10 {0}:30,4\n"
    drop(inbox, "a.csv", text.format(15).encode())
    assert collect(live) == {"a.csv": "question"}
    uploads.confirm(live.operator, uploads.answer(live.operator, Source.unscoped.get(), {"unit": "kW"}, remember=True))
    drop(inbox, "b.csv", text.format(16).encode())
    set_clock("2026-06-22 10:00")
    collect(live)
    assert day_kwh(live, DAY, "M1") == {16: 4, 17: 4}


def test_a_collected_file_is_read_by_the_layout_that_was_shown_on_an_earlier_one(live, inbox, set_clock):
    drop(inbox, "a.csv", coop_csv())
    collect(live)
    uploads.answer(live.operator, Source.unscoped.get(), {"layout": COOP_LAYOUT}, remember=True)
    drop(inbox, "b.csv", coop_csv("2026-06-11"))
    set_clock("2026-06-22 10:00")
    assert collect(live)["b.csv"] == "accepted"
    assert day_kwh(live, "2026-06-11", "M1") == {15: 7, 16: 8}


def test_a_renamed_folder_keeps_its_layouts_and_answers(live, settings, tmp_path):
    settings.METER_INBOX = tmp_path
    endpoint = save_endpoint(live.operator, {"name": "Agent", "kind": "folder"})
    senders.remember_answers(live.operator, endpoint.name, {"date_order": "day-first"})
    source = uploads.upload_meter_file(live.operator, "a.csv", coop_csv(), sender=endpoint.name)
    uploads.answer(live.operator, source, {"layout": COOP_LAYOUT}, remember=True)
    save_endpoint(live.operator, {"name": "Another name", "kind": "folder"}, endpoint=endpoint)
    drop(folder_of(endpoint), "b.csv", coop_csv("2026-06-11"))
    collect(live)
    assert day_kwh(live, "2026-06-11", "M1") == {15: 7, 16: 8}
    assert senders.remembered_answers(live.operator, "Another name") == {"date_order": "day-first"}


def test_a_server_with_another_host_key_is_told_nothing(live, server):
    drop(server.root, "a.csv", FILE)
    endpoint = save_endpoint(live.operator, server.settings(host_key=server.client_key.get_fingerprint()))
    assert (collect(live), server.logins) == ({}, [])
    endpoint.refresh_from_db()
    assert "not the pinned one" in endpoint.problem


def test_any_of_the_servers_keys_can_be_pinned_and_a_private_key_signs_in(live, server):
    drop(server.root, "a.csv", FILE)
    keys = {"host_key": server.host_keys[1].export_public_key(), "private_key": server.client_key.export_private_key()}
    save_endpoint(live.operator, server.settings(password="", **{name: key.decode() for name, key in keys.items()}))
    assert collect(live) == {"a.csv": "accepted"}


@pytest.mark.parametrize(
    ("change", "problem"), [({"password": "wrong"}, "refused the user"), ({"path": "x"}, "no such")]
)
def test_a_failure_is_put_in_words(live, server, change, problem):
    endpoint = save_endpoint(live.operator, server.settings(**change))
    collect(live)
    endpoint.refresh_from_db()
    assert problem in endpoint.problem


def test_a_stored_password_is_kept_for_the_same_server_only_and_never_logged(live, server):
    endpoint = save_endpoint(live.operator, server.settings())
    assert save_endpoint(live.operator, server.settings(password="", path="in"), endpoint=endpoint).password == PASSWORD
    with pytest.raises(Refusal, match="password"):
        save_endpoint(live.operator, server.settings(password="", host="localhost"), endpoint=endpoint)
    assert PASSWORD not in str(list(AuditEntry.unscoped.values()))


def test_a_private_address_is_refused_unless_its_network_is_allowed(live, server, settings):
    settings.ALLOWED_NETWORKS = []
    endpoint = save_endpoint(live.operator, server.settings())
    collect(live)
    endpoint.refresh_from_db()
    assert ("DRP_ALLOWED_NETWORKS" in endpoint.problem, server.logins) == (True, [])


def test_a_sandbox_never_connects(world, server):
    save_endpoint(world.operator, server.settings())
    save_endpoint(world.operator, server.settings(name="Out"), aggregator=world.aggregator.participant)
    load(world.operator, "M1", f"{DAY} 15:00", [1])
    for job in (collect_files, write_daily_files, post_daily_files):
        job(world.program)
    assert (server.logins, len(daily(world, world.aggregator))) == ([], 1)


def test_a_daily_file_holds_only_its_aggregators_own_days(live):
    moved_meter(live)
    for meter in ("M1", "M2", "M3"):
        load(live.operator, meter, f"{DAY} 23:00", ["1.5", "-0.002"])
    run_if_due("write-daily-files", live.program)
    assert [row[:13] for row in daily(live, live.rival)] == ["M2,2026-06-10", "M2,2026-06-11", "M3,2026-06-10"]
    assert daily(live, live.aggregator)[-1] == "M3,2026-06-11T00:00:00-07:00,2026-06-11T01:00:00-07:00,-0.002,actual"
    content = b"".join(stored_pieces(DailyFile.visible_to(live.aggregator).get().content))
    assert list(found(read(content)).values()) == [1500, -2, -2]


def test_each_morning_brings_one_file_of_the_days_that_changed(live, set_clock):
    load(live.operator, "M1", "2026-06-09 15:00", [1])
    wrong = load(live.operator, "M1", f"{DAY} 15:00", [1, 2])
    run_if_due("write-daily-files", live.program)
    approvals.withdraw(live.operator, wrong, "Another meter's")
    load(live.operator, "M1", f"{DAY} 15:00", [5], quality="E")
    for now, files in (
        ("2026-06-22 23:00", 2),
        ("2026-06-23 05:59", 2),
        ("2026-06-23 06:00", 4),
        ("2026-06-23 07:00", 4),
    ):
        set_clock(now)
        run_if_due("write-daily-files", live.program)
        assert DailyFile.unscoped.count() == files
    assert [row.split(",")[3:] for row in daily(live, live.aggregator)] == [["5.000", "estimated"], ["", "rejected"]]
    assert daily(live, live.rival) == []


def test_a_daily_file_gets_its_name_only_when_whole_and_is_retried_until_then(live, server, set_clock):
    endpoint = save_endpoint(live.operator, server.settings(), aggregator=live.aggregator.participant)
    load(live.operator, "M1", f"{DAY} 15:00", [1])
    run_if_due("write-daily-files", live.program)
    server.is_full = True
    for now, wait in (("09:01", 1), ("09:03", 2)):
        set_clock(f"2026-06-22 {now}")
        run_if_due("post-daily-files", live.program)
        endpoint.refresh_from_db()
        assert round((endpoint.next_at - wall_now()) / timedelta(minutes=1)) == wait
    assert not (server.root / "readings-2026-06-22.csv").exists()
    server.is_full = False
    set_clock("2026-06-22 09:06")
    for _ in range(2):
        run_if_due("post-daily-files", live.program)
    file = DailyFile.visible_to(live.aggregator).get()
    assert [path.read_bytes() for path in server.root.iterdir()] == [b"".join(stored_pieces(file.content))]
    assert server.renames == [("./.readings-2026-06-22.csv.part", "./readings-2026-06-22.csv")]
    with pytest.raises(Refusal):
        daily_files.post_again(live.rival, file)
    daily_files.post_again(live.aggregator, file)
    run_if_due("post-daily-files", live.program)
    assert len(server.renames) == 2


def problem_of(world, server, **changes):
    drop(server.root, "a.csv", FILE)
    endpoint = save_endpoint(world.operator, server.settings(**changes))
    collect(world)
    endpoint.refresh_from_db()
    return endpoint.problem


@pytest.mark.parametrize(("password", "problem"), [(PASSWORD, ""), ("", "The server also asks for a password.")])
def test_a_server_may_want_a_key_and_then_a_password(live, server, password, problem):
    server.wants_both = True
    key = server.client_key.export_private_key().decode()
    assert problem_of(live, server, private_key=key, password=password) == problem
    assert Source.unscoped.exists() == (not problem)


@pytest.mark.parametrize(
    ("kind", "passphrase"), [("ssh-ed25519", None), ("ssh-rsa", "secret"), ("ecdsa-sha2-nistp256", None)]
)
def test_a_key_may_be_in_pkcs8(live, server, kind, passphrase):
    server.client_key = asyncssh.generate_private_key(kind)
    key = server.client_key.export_private_key("pkcs8-pem", passphrase).decode()
    assert problem_of(live, server, private_key=key, password=passphrase or "") == ""
    assert Source.unscoped.get().status == "accepted"


def test_a_server_that_has_only_ssh_rsa_is_named_for_it(live, server):
    key = asyncssh.load_keypairs([asyncssh.generate_private_key("ssh-rsa")])[0]
    key.host_key_algorithms = [b"ssh-rsa"]
    old = SftpServer(server.root, host_key=key)
    try:
        old.host_keys = server.host_keys
        assert "ssh-rsa, which signs with SHA-1" in problem_of(live, old)
    finally:
        old.stop()


@pytest.mark.parametrize("stage", ["sign-in", "sftp"])
def test_a_server_that_stalls_is_given_up(live, server, monkeypatch, stage):
    monkeypatch.setattr("metering.exchange.sftp.TIMEOUT_SECONDS", 3)
    if stage == "sign-in":
        monkeypatch.setitem(asyncssh.SSHServerConnection._packet_handlers, SERVICE_REQUEST, lambda *_: None)
    else:
        monkeypatch.setattr(asyncssh.SSHServerChannel, "_process_subsystem_request", lambda *_: None)
    assert problem_of(live, server) == "The server did not answer within 3 seconds."


def test_a_file_that_cannot_be_read_holds_up_no_other_and_is_tried_again(live, server, set_clock):
    server.forbidden.add("a.csv")
    drop(server.root, "b.csv", readings_csv("M1", f"{DAY} 17:00", [3]))
    assert problem_of(live, server) == ""
    set_clock("2026-06-22 09:16")
    assert (collect(live), Source.unscoped.count()) == ({"a.csv": "failed", "b.csv": "accepted"}, 2)
    assert "does not let this user read it" in Source.unscoped.get(name="a.csv").problem
    server.forbidden.clear()
    set_clock("2026-06-22 09:32")
    assert collect(live)["a.csv"] == "accepted"
