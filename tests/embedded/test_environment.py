import os
import stat

import pytest

from drp.common.refusals import Refusal
from drp.embedded.environment import provided
from drp.embedded.home import Home, LastStack
from drp.embedded.servers.redis import redis_environment


@pytest.fixture
def home(tmp_path):
    return Home(tmp_path / "home")


def variables(home, given, **wanted):
    with provided(home, given, durable=False, **wanted) as environment:
        return environment.variables


def test_the_secret_key_is_made_once_and_kept_private(home):
    first, second = (variables(home, {}, postgres=False, redis=False)["DRP_SECRET_KEY"] for _ in range(2))
    assert first == second
    assert len(first) >= 50
    assert stat.S_IMODE((home.path / "secret-key").stat().st_mode) == 0o600


def test_a_given_secret_key_is_used_and_not_stored(home):
    assert variables(home, {"DRP_SECRET_KEY": "mine"}, postgres=False, redis=False)["DRP_SECRET_KEY"] == "mine"
    assert not (home.path / "secret-key").exists()


@pytest.mark.installation
@pytest.mark.parametrize(("outside", "own"), [("DATABASE_URL", "redis"), ("REDIS_URL", "postgres")])
def test_each_url_selects_an_outside_server_by_itself(home, outside, own):
    with provided(home, {outside: os.environ[outside]}, durable=False) as environment:
        assert [server.name for server in environment.servers] == [own]
        assert environment.variables[outside] == os.environ[outside]


@pytest.mark.parametrize(
    ("name", "url", "cause"),
    [
        ("DATABASE_URL", "postgresql://drp:hunter2@/drp?host={nowhere}", "No such file"),
        ("DATABASE_URL", "sqlite:///drp.db", "must look like"),
        ("DATABASE_URL", "postgresql://drp:hunter2#@/drp?host={nowhere}", "percent-encoded"),
        ("DATABASE_URL", "hunter2", "must look like"),
        ("REDIS_URL", "unix://:hunter2@{nowhere}", "connecting to"),
        ("REDIS_URL", "amqp://:hunter2@{nowhere}", "must look like"),
    ],
)
def test_an_unusable_url_is_refused_by_name_without_showing_its_password(home, name, url, cause):
    with pytest.raises(Refusal, match=f"{name}.*{cause}") as refusal:
        variables(home, {name: url.format(nowhere="/nonexistent/drp")})
    assert "hunter2" not in refusal.value.message
    assert not (home.path / "postgres").exists()


def test_celery_is_given_the_same_redis_database_as_everything_else():
    assert redis_environment("unix:///run/r?db=3")["CELERY_BROKER_URL"] == "redis+socket:///run/r?virtual_host=3"
    assert redis_environment("redis://cache/3")["CELERY_BROKER_URL"] == "redis://cache/3"


@pytest.mark.installation
def test_commands_use_the_data_of_the_stack_last_started_unless_told_otherwise(home):
    def database(**given):
        return variables(home, given, redis=False)["DATABASE_URL"].rpartition("/")[2]

    with provided(home, {}, redis=False, durable=False):
        assert database() == "drp"
        home.remember(LastStack(demo=True, address="http://127.0.0.1:8123"))
        assert database() == "drp_demo"
        assert database(DRP_DEMO="0") == "drp"
        assert variables(home, {}, redis=False)["DRP_PUBLIC_URL"] == "http://127.0.0.1:8123"
        with pytest.raises(Refusal, match="DRP_DEMO must be 1 or 0"):
            database(DRP_DEMO="yes")


def test_a_home_that_cannot_be_a_folder_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(Refusal, match=r"not a folder.*DRP_HOME"):
        Home(tmp_path / "file")
