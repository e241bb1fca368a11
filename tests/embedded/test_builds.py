"""drp's own servers, started from the programs that DRP_SERVER_PATH names."""

import os
import shutil
import tempfile
from pathlib import Path

import psutil
import pytest

from drp.common.refusals import Refusal
from drp.embedded.environment import provided
from drp.embedded.home import Home
from drp.embedded.servers.builds import postgres_build
from drp.embedded.servers.postgres import OUR_MARK
from drp.embedded.servers.redis import Redis
from tests.support.databases import run_sql
from tests.support.installed import debians_path

pytestmark = pytest.mark.installation


@pytest.fixture
def home(tmp_path):
    return Home(tmp_path / "home")


@pytest.fixture
def folder():
    """Open to the user that root runs Postgres as."""
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        Path(name).chmod(0o755)
        yield Path(name)


def stand_in(program, says):
    program.write_text(f"#!/bin/sh\necho '{says}'\n")
    program.chmod(0o755)


def refusal(home, server_path, **wanted):
    with (
        pytest.raises(Refusal) as refused,
        provided(home, {"DRP_SERVER_PATH": str(server_path)}, durable=False, **wanted),
    ):
        pass
    return refused.value.message


def test_both_servers_run_from_a_distributions_builds_and_treat_text_as_conda_forges_does(folder):
    home, path = Home(folder / "home"), debians_path()
    with provided(home, {"DRP_SERVER_PATH": path}, durable=False) as environment:
        assert len(environment.servers) == 2
        for server in environment.servers:
            program = server.build().program
            assert Path(psutil.Process(server.pid).exe()) == program.resolve()
            assert str(program.parent) in path
            assert server.running_build.endswith(f"from {program.parent}")
        asked = "CREATE EXTENSION btree_gist; SELECT upper('é'), 'Z' < 'a'"
        assert run_sql(environment.variables["DATABASE_URL"], asked) == [("É", True)]


@pytest.mark.parametrize(
    ("programs", "message"),
    [
        ({}, "holds postgres. Add its folder"),
        ({"postgres": "postgres (PostgreSQL) 18.1"}, "has no initdb beside it"),
        ({"postgres": "postgres (PostgreSQL) 14.9 (Debian 14.9-1)", "initdb": ""}, "needs version 15 or newer"),
        ({"postgres": "something else", "initdb": ""}, "does not state its version"),
    ],
)
def test_programs_that_will_not_do_are_refused_before_any_data_is_made(home, folder, programs, message):
    for name, says in programs.items():
        stand_in(folder / name, says)
    assert message in refusal(home, folder)
    assert not (home.path / "postgres").exists()


def test_a_redis_that_is_absent_or_old_is_never_replaced_by_another(home, folder):
    assert "holds valkey-server or redis-server" in refusal(home, folder, postgres=False)
    stand_in(folder / "redis-server", "Redis server v=5.0.7 sha=00000000:0")
    assert "redis-server 5.0.7" in refusal(home, folder, postgres=False)
    assert not Redis(home).running


def test_a_relative_folder_is_refused_since_commands_run_from_anywhere(home):
    assert "whole path, not 'servers/bin'" in refusal(home, "/usr/bin:servers/bin")


def test_data_of_another_major_version_is_left_as_it_is(home):
    data = home.path / "postgres"
    data.mkdir()
    (data / OUR_MARK).touch()
    (data / "PG_VERSION").write_text("15\n")
    newest = postgres_build(Home(home.path.with_name("new")))
    assert f"data of Postgres 15, which {newest} cannot open" in refusal(home, newest.program.parent)
    assert {path.name for path in data.iterdir()} == {OUR_MARK, "PG_VERSION"}


def test_a_postgres_without_btree_gist_is_refused(folder):
    debian = Path(debians_path().partition(os.pathsep)[0])
    for part in (debian.parent, Path("/usr/share/postgresql", debian.parent.name)):
        shutil.copytree(part, folder / part.relative_to("/"), ignore=shutil.ignore_patterns("btree_gist*", "bitcode"))
    programs = folder / debian.relative_to("/")
    assert f"from {programs} has no btree_gist extension. Install" in refusal(Home(folder / "home"), programs)


@pytest.mark.skipif(os.geteuid() != 0, reason="Only root runs Postgres as another user.")
def test_root_is_told_when_the_servers_user_cannot_reach_what_it_needs(home, folder):
    stand_in(folder / "postgres", "postgres (PostgreSQL) 18.1")
    stand_in(folder / "initdb", "")
    folder.chmod(0o700)
    assert "nobody, who cannot run" in refusal(home, folder)
    stand_in(folder / "postgres", "postgres (PostgreSQL) 15.1")
    assert "version 15 needs that user to pass through" in refusal(Home(folder / "home"), folder)
