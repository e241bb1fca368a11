"""Gives each test process a database with drp's tables."""

from urllib.parse import urlsplit

import pytest
from django.core.management import call_command
from django.db import connection, connections

from drp.embedded import starting_schema
from tests.support.databases import temporary_database


@pytest.fixture(scope="session")
def django_db_setup(django_test_environment, django_db_blocker):
    """In place of pytest-django's. The name is random, so that several runs can share an outside server."""
    with temporary_database() as url:
        with django_db_blocker.unblock():
            connection.close()
            connection.settings_dict["NAME"] = urlsplit(url).path[1:]
            starting_schema.load_if_empty()
            call_command("migrate", interactive=False, verbosity=0)
        yield
        with django_db_blocker.unblock():
            connections.close_all()
