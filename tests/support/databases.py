"""Empty databases on the test run's server, for tests of whole installations."""

import os
from contextlib import closing
from urllib.parse import urlsplit

import psycopg2
import pytest


def run_sql(url, sql, *values):
    with closing(psycopg2.connect(url)) as connection:
        connection.autocommit = True
        cursor = connection.cursor()
        cursor.execute(sql, values or None)
        return cursor.fetchall() if cursor.description else None


@pytest.fixture
def new_database():
    """`new_database()` gives the URL of a database with no tables, which is dropped after the test."""
    server, names = os.environ["DATABASE_URL"], []

    def make():
        names.append(f"test_drp_{os.urandom(4).hex()}")
        run_sql(server, f"CREATE DATABASE {names[-1]}")
        return urlsplit(server)._replace(path=f"/{names[-1]}").geturl()

    yield make
    for name in names:
        run_sql(server, f"DROP DATABASE {name} WITH (FORCE)")
