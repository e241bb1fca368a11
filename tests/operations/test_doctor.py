"""Each fault that `drp doctor` knows, provoked on servers of the test's own."""

import json
import re
import shutil
import subprocess
from datetime import timedelta
from ipaddress import ip_network
from types import SimpleNamespace

import pytest
from django.db.migrations.recorder import MigrationRecorder

from drp.common.clock import wall_now
from drp.embedded.child import python_command
from drp.embedded.home import Home
from drp.embedded.servers.postgres import Postgres
from drp.embedded.servers.redis import Redis
from drp.operations.backups.catalog import query
from drp.operations.doctor import carriers, exchanges, servers, work
from drp.operations.doctor.checks import examine
from drp.operations.doctor.variables import check_variables
from drp.operations.health import QUEUES, redis_client
from markets.models import Trade
from metering.exchange.endpoints import save_endpoint
from metering.models import Endpoint
from notifications.delivery.routing import route_due
from notifications.models import Contact
from notifications.models.contacts import OPTED_OUT
from registration.clock_jobs import all_jobs
from registration.models import JobRun
from tests.fixtures.notices import contact, issue, trade
from tests.metering.sftp_server import SftpServer
from tests.support.http import HttpServer
from tests.support.processes import bare_environment
from tests.support.smtp import SmtpServer

SOUND_POSTGRES = {"server_encoding": "UTF8", "fsync": "on", "synchronous_commit": "on", "max_connections": "100"}


def troubles(findings):
    """Each warning and fault as one line. Every one must say how to mend it."""
    found = [each for each in findings if each.level != "ok"]
    assert all(each.remedy for each in found)
    return "\n".join(f"{each.level}: {each.message} {each.remedy}" for each in found)


@pytest.fixture
def jobs_done(db):
    JobRun.objects.bulk_create(JobRun(name=job.name, finished_at=wall_now()) for job in all_jobs())
    with redis_client() as redis:
        redis.delete(*QUEUES)
        yield redis
        redis.delete(*QUEUES)


@pytest.fixture
def examined(settings, smtp_server, tmp_path, monkeypatch):
    """The whole examination, less the site, and less the disk and durability that a test run does without."""
    settings.DEFAULT_FROM_EMAIL, settings.CLOCK_SHIFT_SECONDS = "drp@example.com", 0
    monkeypatch.delenv("DRP_PUBLIC_URL", raising=False)

    def run(*own_servers):
        findings = examine(Home(tmp_path / "home"), own_servers)
        return troubles(each for each in findings if each.subject != "Disk" and "a crash" not in each.message)

    return run


def test_a_sound_installation_has_no_trouble_and_mails_only_itself(live, examined, jobs_done, smtp_server):
    contact(live)
    assert examined() == ""
    assert [message.recipients for message in smtp_server.messages] == [["drp@example.com"]]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"PUBLIC_URL": "https://drp.example.com"}, "Set DRP_ENV=production"),
        ({"PRODUCTION": True}, "fault: Production needs HTTPS"),
        ({"PRODUCTION": True, "PUBLIC_URL": "https://localhost"}, "the reader's own machine"),
        ({"PRODUCTION": True, "PROXY_COUNT": 0}, "Set DRP_PROXY_COUNT"),
        ({"SECRET_KEY": "changeme"}, "fault: The secret key is short"),
        ({"CLOCK_SHIFT_SECONDS": 60}, "Unset DRP_CLOCK_SHIFT_SECONDS"),
        ({"EMAIL_HOST": "mail.example.com"}, "Mail comes from drp@localhost"),
        ({"EMAIL_HOST": "mail.example.com", "EMAIL_HOST_PASSWORD": "x"}, "password is sent unencrypted"),
    ],
)
def test_a_setting_that_cannot_be_meant_is_named(settings, changes, expected):
    assert troubles(check_variables()) == ""
    for name, value in changes.items():
        setattr(settings, name, value)
    assert expected in troubles(check_variables())


def test_a_misspelt_variable_gets_its_likely_name(monkeypatch):
    monkeypatch.setenv("DRP_EMAIL_ULR", "smtp://mail")
    assert "Rename it DRP_EMAIL_URL" in troubles(check_variables())


@pytest.mark.parametrize(
    ("major", "stated", "drift", "expected"),
    [
        (14, {}, 0, "Version 14 is too old"),
        (15, {"server_encoding": "LATIN1"}, 0, "The encoding is LATIN1"),
        (15, {"fsync": "off"}, 0, "Set fsync = on"),
        (15, {"max_connections": "20"}, 0, "only 20 connections"),
        (15, {}, -9, "Its clock is 9 s from"),
    ],
)
def test_a_postgres_that_does_not_suit_is_named(major, stated, drift, expected):
    sound = SOUND_POSTGRES | {"transaction_read_only": "off"}
    assert troubles(servers.judge_postgres(15, sound, 1)) == ""
    assert expected in troubles(servers.judge_postgres(major, sound | stated, drift))


def test_a_read_only_or_hasty_postgres_is_found(db):
    query("SET LOCAL synchronous_commit = off; SET TRANSACTION READ ONLY")
    assert "read-only" in troubles(servers.check_postgres())
    assert "Set synchronous_commit = on" in troubles(servers.check_postgres())


def test_tables_that_are_behind_ahead_or_unguarded_are_found(db, examined):
    query("ALTER TABLE settlement_invoice DISABLE TRIGGER USER")
    assert "off or gone on settlement_invoice." in examined()
    MigrationRecorder.Migration.objects.filter(app="sessions").delete()
    assert "warning: 1 migrations are not applied" in examined()
    MigrationRecorder.Migration.objects.create(app="settlement", name="9999_later")
    assert "fault: The database was last used by a newer release" in examined()


def test_a_redis_that_is_full_or_down_is_found(settings, tmp_path):
    with Redis(Home(tmp_path)) as server:
        settings.REDIS_URL = server.url
        with redis_client() as redis:
            redis.config_set("maxmemory", 1)
        assert "It takes no tasks" in troubles([servers.check_redis()])
    assert "Start Redis" in troubles([servers.check_redis()])


def test_a_full_disk_is_found(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=10**8))
    assert "0.1 GB is free" in troubles([servers.check_disk(tmp_path)])


@pytest.mark.installation
def test_a_stack_that_is_stopped_is_a_fault_only_with_a_live_program(db, examined, request, tmp_path):
    with Postgres(Home(tmp_path / "home"), durable=False) as own:
        assert "warning: drp is not running" in examined(own)
        request.getfixturevalue("live")
        assert "fault: drp is not running" in examined(own)


@pytest.mark.installation
def test_the_running_build_is_named_and_compared_with_the_one_that_would_start(tmp_path):
    home = Home(tmp_path / "home")
    with Redis(home) as server:
        finding = servers.check_build(server)
        assert (finding.level, finding.subject) == ("ok", "Redis build")
        assert re.fullmatch(r"drp runs valkey-server 9\.[\d.]+ from /\S+/valkey-server-9[\d.]+/bin\.", finding.message)
        assert "next start will fail" in troubles([servers.check_build(Redis(home, str(tmp_path)))])
        (tmp_path / "redis-server").symlink_to(server.build().program)
        assert "from here would run redis-server 9" in troubles([servers.check_build(Redis(home, str(tmp_path)))])


def test_a_stopped_beat_is_told_from_a_stopped_worker(jobs_done):
    JobRun.objects.filter(name__in=[job.name for job in all_jobs() if job.queue != "notices"]).delete()
    assert "restart beat" in troubles(work.check_jobs())
    jobs_done.lpush("batch", "a task")
    assert "restart the batch worker" in troubles(work.check_jobs())


def test_a_failing_job_an_overdue_job_and_a_waiting_notice_are_named(live, jobs_done):
    JobRun.objects.filter(name="settle").update(failed_at=wall_now())
    JobRun.objects.filter(name="send-notices").update(finished_at=wall_now() - timedelta(hours=1))
    assert "Failed at its last run: settle." in troubles(work.check_jobs())
    assert "Overdue: send-notices." in troubles(work.check_jobs())
    contact(live)
    issue(live)
    route_due(live.program)
    live.wait(minutes=10)
    assert "A notice has been due for 10 minutes" in troubles(work.check_jobs())


def test_the_site_must_answer_as_drp(live_server, settings):
    settings.PUBLIC_URL = live_server.url
    assert work.check_site().level == "ok"
    with HttpServer() as proxy:
        settings.PUBLIC_URL = proxy.url
        for status, remedy in {200: "leads to drp", 502: "leads to drp", 400: "Host header", 301: "Proto"}.items():
            proxy.status, proxy.headers = status, {"Location": proxy.url}
            assert remedy in troubles([work.check_site()])
        settings.PUBLIC_URL = proxy.url.replace("http:", "https:")
        assert "TLS" in troubles([work.check_site()])
    assert "Nothing answers" in troubles([work.check_site()])


class ChoosyServer(SmtpServer):
    async def handle_MAIL(self, *arguments):
        return "550 Not your domain"


def test_a_mail_server_that_is_absent_down_or_unwilling_is_found(settings):
    assert [carriers.check_mail(is_needed=needed).level for needed in (False, True)] == ["warning", "fault"]
    server = ChoosyServer()
    server.start()
    try:
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
        assert "550 Not your domain" in troubles([carriers.check_mail(is_needed=True)])
        settings.EMAIL_HOST_USER = settings.EMAIL_HOST_PASSWORD = "wrong"
        assert "refuses the user name or password" in troubles([carriers.check_mail(is_needed=True)])
    finally:
        server.stop()
    assert "Connection refused" in troubles([carriers.check_mail(is_needed=True)])


def test_contacts_that_cannot_be_reached_are_counted(live):
    Contact.unscoped.filter(pk=contact(live, "text").pk).update(flagged_at=wall_now())
    found = troubles(carriers.check_channels(live.program))
    assert "fault: No text can be sent. Contacts that wait for one: 1. There is no Twilio account" in found
    assert "refused for good: 1" in found
    Contact.unscoped.update(flag=OPTED_OUT)
    found = troubles(carriers.check_channels(live.program))
    assert ("replied STOP, and get no texts: 1" in found, "refused for good" in found) == (True, False)


def test_a_twilio_account_is_asked_about_and_never_sent_through(live, twilio):
    def checked():
        return troubles(carriers.check_channels(live.program))

    assert checked() == ""
    twilio.account["type"] = "Trial"
    assert "trial" in checked()
    twilio.number = "+14155550199"
    assert "not one of the Twilio account's numbers" in checked()
    twilio.account["status"] = "suspended"
    assert "is suspended" in checked()
    twilio.refuse(401, 20003)
    assert "refuses the account's SID or token" in checked()
    twilio.refuse(503, 20503)
    assert "status page" in checked()
    twilio.stop()
    assert "cannot be reached" in checked()
    assert twilio.posts == []


def test_secrets_under_a_lost_key_are_counted(live, twilio, examined, settings):
    settings.SECRET_KEY = settings.SECRET_KEY[::-1]
    assert "another secret key (notice setup twilio token: 1)" in examined()


def test_an_endpoint_or_a_scheduling_system_that_fails_is_named(live, tmp_path, settings):
    settings.ALLOWED_NETWORKS = [ip_network("127.0.0.1")]
    server = SftpServer(tmp_path)
    try:
        save_endpoint(live.operator, server.settings())
        assert troubles(exchanges.check_endpoints(live.program)) == ""
        save_endpoint(live.operator, server.settings(name="Second", password="wrong"))
        folder = save_endpoint(live.operator, {"name": "Drop", "kind": "folder"})
        Endpoint.unscoped.filter(pk=folder.pk).update(problem="The folder cannot be read.")
        found = troubles(exchanges.check_endpoints(live.program))
    finally:
        server.stop()
    assert "'Second' fails. The server refused the user name" in found
    assert "'Drop' fails. The folder cannot be read" in found
    stuck = trade(live)
    assert troubles(exchanges.check_trades(live.program)) == ""
    Trade.unscoped.filter(pk=stuck.pk).update(attempt_count=3, answer="HTTP 503")
    assert "scheduling system: 1. HTTP 503" in troubles(exchanges.check_trades(live.program))


def test_a_sign_in_provider_must_call_itself_the_issuer(settings):
    with HttpServer() as provider:
        settings.OIDC_ISSUER = provider.url
        provider.answer = {"issuer": provider.url, "authorization_endpoint": f"{provider.url}/authorize"}
        assert [each.level for each in exchanges.check_single_sign_on()] == ["ok"]
        provider.answer["issuer"] += "/other"
        assert "Set DRP_OIDC_ISSUER" in troubles(exchanges.check_single_sign_on())


@pytest.mark.installation
def test_the_command_reports_both_dead_servers_or_a_setting_that_does_not_load(tmp_path):
    def doctor(*options, **variables):
        dead = {"DATABASE_URL": f"postgresql:///drp?host={tmp_path}", "REDIS_URL": f"unix://{tmp_path}/none"}
        environment = bare_environment(tmp_path / "home", **dead | variables)
        done = subprocess.run(
            python_command("drp", "doctor", *options), env=environment, capture_output=True, text=True
        )
        assert (done.returncode, done.stderr) == (1, "")
        return done.stdout

    findings = json.loads(doctor("--json"))["findings"]
    assert [each["subject"] for each in findings if each["level"] == "fault"] == ["Redis", "Postgres"]
    assert "DRP_METRICS_TOKEN needs at least 24" in doctor(DRP_METRICS_TOKEN="short")
    assert "DATABASE_URL must look like" in doctor(DATABASE_URL="localhost/drp")
