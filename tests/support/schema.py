"""Gives each test process a database with drp's tables.

Django takes ten seconds to work out the migrations' SQL, and Postgres one to run it. So the SQL is kept in pytest's
cache until a migration changes.
"""

import hashlib
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from django.apps import apps
from django.core.management import call_command
from django.db import connection, connections, transaction

from drp.embedded import starting_schema
from tests.support.databases import temporary_database

CACHE_KEY = "drp/schema"


@pytest.fixture(scope="session")
def django_db_setup(django_test_environment, django_db_blocker, pytestconfig):
    """In place of pytest-django's. The name is random, so that several runs can share an outside server."""
    with temporary_database() as url:
        with django_db_blocker.unblock():
            connection.close()
            connection.settings_dict["NAME"] = urlsplit(url).path[1:]
            make_tables(getattr(pytestconfig, "cache", None))
        yield
        with django_db_blocker.unblock():
            connections.close_all()


def make_tables(cache):
    """`cache` is None under `-p no:cacheprovider`."""
    kept, version = cache.get(CACHE_KEY, {}) if cache else {}, migrations_version()
    if kept.get("version") == version:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(kept["sql"])
        return
    sql = migrate()
    if cache:
        cache.set(CACHE_KEY, {"version": version, "sql": sql})


def migrate():
    """Runs the migrations, and returns the SQL that they sent."""
    statements = []

    def record(execute, sql, parameters, many, context):
        result = execute(sql, parameters, many, context)
        cursor = context["cursor"].cursor
        # A named cursor only reads, and could not stay open across the statements that follow.
        if not cursor.name:
            statements.extend(cursor.mogrify(sql, each).decode() for each in (parameters if many else [parameters]))
        return result

    with connection.execute_wrapper(record):
        starting_schema.load_if_empty()
        call_command("migrate", interactive=False, verbosity=0)
    return "\n;\n".join(statements)


def migrations_version():
    root = Path(__file__).parents[2]
    migrations = (path for app in apps.get_app_configs() for path in sorted(Path(app.path).glob("migrations/*.py")))
    digest = hashlib.sha256(str(connection.pg_version).encode())
    for path in (Path(__file__), root / "requirements.txt", *migrations):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()
