"""Empty databases on the test run's server, for tests of whole installations."""

import os
from contextlib import ExitStack, closing, contextmanager
from urllib.parse import urlsplit

import psycopg2
import pytest


def run_sql(url, sql):
    with closing(psycopg2.connect(url)) as connection:
        connection.autocommit = True
        cursor = connection.cursor()
        cursor.execute(sql)
        return cursor.fetchall() if cursor.description else None


@contextmanager
def temporary_database(copy_of="template1"):
    """`copy_of` is the name or the URL of a database that nothing is using."""
    server, name = os.environ["DATABASE_URL"], f"test_drp_{os.urandom(4).hex()}"
    run_sql(server, f"CREATE DATABASE {name} TEMPLATE {urlsplit(copy_of).path.lstrip('/')}")
    try:
        yield urlsplit(server)._replace(path=f"/{name}").geturl()
    finally:
        run_sql(server, f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def new_database():
    """`new_database()` gives the URL of a database with no tables, which is dropped after the test."""
    with ExitStack() as stack:
        yield lambda *copy_of: stack.enter_context(temporary_database(*copy_of))
