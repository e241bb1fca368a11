"""Checks that the servers named by DATABASE_URL and REDIS_URL answer, so that a fault is told before work starts."""

from typing import Any

import dj_database_url
import psycopg2

from drp.common import silence
from drp.common.refusals import Refusal

TIMEOUT_SECONDS = 10
HAS_EXTENSION = "SELECT 1 FROM pg_available_extensions WHERE name = 'btree_gist'"
GET_EXTENSION = "Install that Postgres's contrib package, such as postgresql-contrib."


def postgres_options(url: str) -> dict[str, Any]:
    try:
        parts = dj_database_url.parse(url)
    except ValueError:
        parts = {}
    if parts.get("ENGINE") != "django.db.backends.postgresql" or not parts.get("NAME"):
        raise Refusal(
            "bad-setting",
            "DATABASE_URL must look like postgresql://USER:PASSWORD@HOST:5432/DATABASE, with any special character "
            "in the password percent-encoded. Unset it to have drp start its own.",
        )
    given = {"dbname": parts["NAME"]} | {key.lower(): parts.get(key) for key in ("USER", "PASSWORD", "HOST", "PORT")}
    options = silence.OPTIONS | {key: value for key, value in given.items() if value}
    return options | parts.get("OPTIONS", {})


def require_postgres(url: str) -> None:
    try:
        psycopg2.connect(**postgres_options(url)).close()
    except psycopg2.Error as error:
        raise _unreachable("Postgres", "DATABASE_URL", error) from error


def require_redis(url: str) -> None:
    # Slow to import, and most commands never need it.
    import redis

    try:
        with redis.Redis.from_url(
            url, socket_connect_timeout=TIMEOUT_SECONDS, socket_timeout=TIMEOUT_SECONDS
        ) as client:
            client.ping()
    except (ValueError, TypeError) as error:
        raise Refusal(
            "bad-setting",
            "REDIS_URL must look like redis://:PASSWORD@HOST:6379/0, rediss://… or unix:///PATH. "
            "Unset it to have drp start its own.",
        ) from error
    except redis.RedisError as error:
        raise _unreachable("Redis", "REDIS_URL", error) from error


def _unreachable(server: str, variable: str, error: Exception) -> Refusal:
    cause = str(error).strip().partition("\n")[0].rstrip(".")
    return Refusal(
        "server-unreachable",
        f"Cannot use the {server} that {variable} names: {cause}. Correct it, or unset it to have drp start its own.",
    )
