"""docker-compose.yml, as far as it can be tried with no Docker engine."""

import json
import re
import subprocess
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import requests
from click.testing import CliRunner

from drp.cli import main
from drp.drill.smtp import free_port
from drp.embedded.child import python_command
from drp.embedded.locks import wait_until
from tests.operations.compose_file import ROOT, checkout_with_env, compose_config, image_variables, services_in
from tests.operations.compose_servers import postgres_service, redis_service, succeeds
from tests.support.processes import bare_environment

pytestmark = pytest.mark.installation

PARTS = ("web", "notices", "batch", "beat")


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    folder = tmp_path_factory.mktemp("checkout")
    checkout_with_env(folder)
    return folder


@pytest.fixture(scope="module")
def services(checkout):
    return services_in(checkout)


@pytest.fixture
def servers(services):
    with postgres_service(services["postgres"]) as postgres, redis_service(services["redis"]) as redis:
        yield {"postgres": postgres, "redis": redis}


@pytest.mark.parametrize("secret", ["DRP_SECRET_KEY", "POSTGRES_PASSWORD", "REDIS_PASSWORD"])
def test_no_secret_has_a_default(secret, tmp_path):
    checkout_with_env(tmp_path)
    (tmp_path / ".env").write_text(re.sub(f"{secret}=.*", f"{secret}=", (tmp_path / ".env").read_text()))
    refused = compose_config(tmp_path, "-q")
    assert refused.returncode == 1
    assert f"Set {secret} in .env" in refused.stderr


def test_every_service_is_checked_restarted_and_not_root_and_only_web_has_a_port(services):
    assert set(services) == {*PARTS, "postgres", "redis"}
    image_user = re.findall(r"^USER (\w+)", (ROOT / "Dockerfile").read_text(), re.MULTILINE)[-1]
    for name, service in services.items():
        assert service.get("user", image_user if "build" in service else "root") not in ("root", "0"), name
        assert service["healthcheck"]["test"][0] == "CMD"
        assert service["restart"] == "unless-stopped"
    ports = [(name, port) for name, service in services.items() for port in service.get("ports", [])]
    assert [name for name, _ in ports] == ["web"]
    assert "127.0.0.1" in str(ports)


def test_a_part_refuses_to_make_servers_or_a_key_of_its_own():
    result = CliRunner().invoke(main, ["part", "batch"], env={"REDIS_URL": None, "DRP_SECRET_KEY": None})
    assert result.exit_code == 1
    assert "Set REDIS_URL, DRP_SECRET_KEY" in result.stderr


def test_the_files_own_commands_bring_up_a_production_installation(services, launch, servers, tmp_path):
    web_port = free_port()

    def environment(name):
        """Only addresses differ from a container's."""
        given = image_variables() | services[name]["environment"]
        given["REDIS_URL"] = given["REDIS_URL"].replace("@redis:6379", f"@{servers['redis']}")
        given["DATABASE_URL"] = given["DATABASE_URL"].replace("@postgres:5432", f"@{servers['postgres']}")
        given |= {"DRP_LISTEN": f"127.0.0.1:{web_port}", "DRP_HOME": str(tmp_path / "home")}
        return bare_environment(tmp_path / "home", **given)

    def is_healthy(name):
        return succeeds(python_command(*services[name]["healthcheck"]["test"][1:]), environment(name))

    def start(name):
        return launch(python_command(*services[name]["command"]), environment(name))

    parts = {name: start(name) for name in ("web", "notices", "beat")}
    try:
        parts["web"].wait_for("Booting worker")
        parts["notices"].wait_for(" ready.")
        parts["beat"].wait_for("beat: Starting")
        assert sum("up to date" in part.stderr for part in parts.values()) == 1
        assert not is_healthy("batch")
        parts["batch"] = start("batch").wait_for(" ready.")

        asking = python_command("drp", "account", "setup-link")
        link = urlsplit(subprocess.check_output(asking, env=environment("web"), text=True).strip())
        assert link[:2] == ("https", "drp.example.com")
        with requests.Session() as proxy:
            proxy.trust_env = False

            def get(path, **headers):
                headers["Host"] = link.netloc
                return proxy.get(f"http://127.0.0.1:{web_port}{path}", headers=headers, allow_redirects=False)

            secure = {"X-Forwarded-Proto": "https"}
            assert get(link.path).headers["Location"] == link.geturl()
            assert [get(path, **secure).status_code for path in (link.path, "/static/common/parts.css")] == [200, 200]
            assert wait_until(lambda: get("/healthz").ok, 120, pause=0.5), get("/healthz").text
            assert [name for name in PARTS if not is_healthy(name)] == []
            token = environment("web")["DRP_METRICS_TOKEN"]
            assert 'drp_server_up{server="redis"} 1' in get("/metrics", Authorization=f"Bearer {token}", **secure).text
    finally:
        for part in parts.values():
            part.process.terminate()
        statuses = [part.finish() for part in parts.values()]
    assert statuses == [0, 0, 0, 0]

    logs = "".join(part.stdout + part.stderr for part in parts.values())
    lines = [json.loads(line) for part in parts.values() for line in part.stderr.splitlines()]
    assert {"setup", "metrics"} <= {line.get("route") for line in lines}
    secrets = [Path(link.path).name, token, services["redis"]["environment"]["REDISCLI_AUTH"]]
    assert [secret for secret in secrets if secret in logs] == []
