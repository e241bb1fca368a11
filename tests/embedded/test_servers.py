import os
import pwd
import shutil
import stat
import subprocess
import sys
import sysconfig
import tempfile
from contextlib import closing
from pathlib import Path

import psutil
import psycopg2
import pytest
import redis

from drp.common.refusals import Refusal
from drp.embedded.home import Home
from drp.embedded.locks import wait_until
from drp.embedded.servers.postgres import OUR_MARK, Postgres
from drp.embedded.servers.redis import Redis
from tests.support.processes import bare_environment, is_alive

pytestmark = pytest.mark.installation

as_root = pytest.mark.skipif(os.geteuid() != 0, reason="Only root can act as another user.")

USE_SERVERS = """
import sys
from drp.embedded.environment import provided
from drp.embedded.home import Home
with provided(Home.from_environment(), {}, durable=False) as environment:
    print("using", *(server.pid for server in environment.servers), flush=True)
    sys.stdin.read()
"""


def query(url, statement):
    with closing(psycopg2.connect(url)) as connection, connection, connection.cursor() as cursor:
        cursor.execute(statement)
        return cursor.fetchall() if cursor.description else None


def servers_of(user):
    return [psutil.Process(int(pid)) for pid in user.wait_for("using").stdout.split()[1:]]


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Far longer than a socket's path may be, oddly named, and inside a folder that only its owner may enter."""
    private = tmp_path_factory.mktemp("private")
    private.chmod(0o700)
    return Home(private / ("long" * 30) / 'it\'s 100% "$drp", é')


@pytest.fixture
def use_servers(home, launch):
    return lambda: launch([sys.executable, "-c", USE_SERVERS], bare_environment(home.path))


def test_processes_that_start_at_once_share_the_servers_and_the_last_one_out_stops_them(use_servers):
    users = [use_servers() for _ in range(3)]
    servers = servers_of(users[0])
    assert [servers_of(user) for user in users] == [servers] * 3
    for user in users:
        assert all(map(is_alive, servers))
        assert user.finish() == 0
    assert not any(map(is_alive, servers))


def test_servers_stop_when_their_last_user_is_killed(use_servers):
    user = use_servers()
    servers_of(user)
    started = user.descendants()
    user.process.kill()
    assert wait_until(lambda: not any(map(is_alive, started)), 60)


def test_a_second_start_finds_the_data_and_no_folder_was_loosened(home):
    with Postgres(home, durable=False) as postgres:
        query(postgres.create_database("kept"), "CREATE TABLE kept AS SELECT upper('é') AS word")
    assert not postgres.folder.exists()
    with Postgres(home, durable=False) as postgres:
        assert query(postgres.create_database("kept"), "TABLE kept") == [("É",)]
    assert stat.S_IMODE(home.path.parents[1].stat().st_mode) == 0o700


def test_postgres_comes_back_from_a_kill_even_if_its_pid_now_belongs_to_another_process(home):
    with Postgres(home) as postgres, Postgres(Home(home.path.parent / "other"), durable=False) as other:
        url = postgres.create_database("crashed")
        query(url, "CREATE TABLE committed AS SELECT 1")
        postgres.kill()
        assert not postgres.running
        stale = postgres.data / "postmaster.pid"
        stale.write_text("\n".join([str(other.pid), *stale.read_text().splitlines()[1:]]))
        postgres.start()
        assert query(url, "TABLE committed") == [(1,)]
        assert other.answers()


def test_a_server_ends_with_its_watchdog_and_can_be_started_again(home):
    with Redis(home) as server:
        first = psutil.Process(server.pid)
        first.parent().kill()
        assert wait_until(lambda: not is_alive(first), 60)
        server.start()
        assert server.answers()


def test_the_servers_listen_on_no_port_and_in_private_folders(home):
    with Postgres(home, durable=False) as postgres, Redis(home) as broker, redis.Redis.from_url(broker.url) as client:
        assert query(postgres.url("postgres"), "SHOW listen_addresses") == [("",)]
        assert client.config_get("port") == {"port": "0"}
        for folder in (postgres.folder / "socket", postgres.data, broker.folder):
            assert stat.S_IMODE(folder.stat().st_mode) == 0o700


@as_root
def test_another_process_of_the_account_that_runs_postgres_is_not_let_in(home):
    with Postgres(home, durable=False) as postgres:
        server = psutil.Process(postgres.pid)
        psql = [Path(server.cmdline()[0]).with_name("psql"), postgres.url("postgres"), "-c", "SELECT 1"]
        attempt = subprocess.run(psql, user=server.uids().real, cwd="/", capture_output=True, text=True)
        assert server.username() == "nobody"
        assert "Peer authentication failed" in attempt.stderr


@as_root
def test_a_socket_folder_that_another_user_made_first_is_not_used(home):
    with Redis(home) as server:
        usual = server.folder
    usual.mkdir()
    os.chown(usual, pwd.getpwnam("nobody").pw_uid, -1)
    try:
        with Redis(home) as server:
            assert server.folder != usual
            assert server.answers()
    finally:
        usual.rmdir()


def test_a_postgres_folder_that_drp_did_not_make_is_left_alone(tmp_path):
    (tmp_path / "postgres").mkdir()
    (tmp_path / "postgres/pg_hba.conf").write_text("theirs")
    with pytest.raises(Refusal, match="not made by drp"), Postgres(Home(tmp_path)):
        pass
    assert (tmp_path / "postgres/pg_hba.conf").read_text() == "theirs"


def test_a_server_that_cannot_start_is_reported_with_its_log(tmp_path):
    home = Home(tmp_path)
    (home.path / "postgres").mkdir()
    (home.path / "postgres" / OUR_MARK).touch()
    with pytest.raises(Refusal, match=r"(?s)did not start.*postgres\.log.*postgresql\.conf"), Postgres(home):
        pass


@as_root
def test_an_ordinary_user_can_run_the_servers():
    account = pwd.getpwnam("daemon")
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        os.chown(folder, account.pw_uid, account.pw_gid)
        variables = bare_environment(f"{folder}/home")
        variables["PYTHONPATH"] += os.pathsep + sysconfig.get_path("purelib")

        def run(python, code):
            options = {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": [], "cwd": folder}
            command = ["/usr/bin/env", python, "-c", code]
            return subprocess.run(command, env=variables, input="", capture_output=True, text=True, **options)

        system = shutil.which(f"python{sysconfig.get_python_version()}", path=os.defpath)
        usable = [one for one in (sys.executable, system) if one and not run(one, "import drp, psycopg2").returncode]
        if not usable:
            pytest.skip("No other user can read this checkout and a Python for it.")
        done = run(usable[0], USE_SERVERS)
        assert done.returncode == 0, done.stderr
        assert Path(folder, "home/postgres/PG_VERSION").stat().st_uid == account.pw_uid
        with pytest.raises(Refusal, match="data of another user"):
            Home(Path(folder, "home"))
