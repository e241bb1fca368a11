"""Turns a DRP_HOME and the caller's variables into running servers, and the variables that the settings read."""

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

from drp.common.refusals import Refusal
from drp.embedded.home import Home
from drp.embedded.servers.external import require_postgres, require_redis
from drp.embedded.servers.postgres import Postgres
from drp.embedded.servers.redis import Redis, redis_environment
from drp.embedded.servers.server import Server


@dataclass
class Environment:
    variables: dict[str, str]
    # Only drp's own: an outside server is not ours to restart.
    servers: list[Server] = field(default_factory=list)


@contextmanager
def provided(
    home: Home, given: Mapping[str, str], *, postgres: bool = True, redis: bool = True, durable: bool = True
) -> Iterator[Environment]:
    """Start or join each wanted server that `given` does not name, and fill in the variables that it lacks."""
    if given.get("DRP_DEMO", "") not in ("", "0", "1"):
        raise Refusal("bad-setting", "DRP_DEMO must be 1 or 0: the demo's data, or your own.")
    last, server_path = home.last_stack(), given.get("DRP_SERVER_PATH", "").strip()
    variables = dict(given) | {
        "DRP_HOME": str(home.path),
        "DJANGO_SETTINGS_MODULE": given.get("DJANGO_SETTINGS_MODULE") or "drp.settings",
    }
    variables["DRP_SECRET_KEY"] = given.get("DRP_SECRET_KEY") or home.secret_key()
    if last.address and not given.get("DRP_PUBLIC_URL"):
        variables["DRP_PUBLIC_URL"] = last.address
    environment = Environment(variables)
    with ExitStack() as stack:
        if postgres and given.get("DATABASE_URL"):
            require_postgres(given["DATABASE_URL"])
        if redis and given.get("REDIS_URL"):
            require_redis(given["REDIS_URL"])
            variables |= redis_environment(given["REDIS_URL"])
        if postgres and not given.get("DATABASE_URL"):
            database = stack.enter_context(Postgres(home, server_path, durable=durable))
            demo = given["DRP_DEMO"] == "1" if given.get("DRP_DEMO") else last.demo
            variables["DATABASE_URL"] = database.create_database("drp_demo" if demo else "drp")
            variables["DRP_DEMO"] = "1" if demo else "0"
            environment.servers.append(database)
        if redis and not given.get("REDIS_URL"):
            broker = stack.enter_context(Redis(home, server_path))
            variables |= redis_environment(broker.url)
            environment.servers.append(broker)
        yield environment


@contextmanager
def configured(home: Home, *, postgres: bool = True, redis: bool = True) -> Iterator[Environment]:
    """Provide the servers for this process, whose settings must not have been read yet."""
    with provided(home, os.environ, postgres=postgres, redis=redis) as environment:
        os.environ.update(environment.variables)
        yield environment
