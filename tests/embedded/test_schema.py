import pytest
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from drp.common.refusals import Refusal
from drp.embedded import starting_schema
from drp.embedded.schema import require_purpose
from drp.operations.backups.catalog import query
from tests.operations.switching import contents, using


def test_the_demo_refuses_a_database_with_real_users(django_user_model):
    django_user_model.objects.create(username="operator")
    require_purpose(demo=False)
    with pytest.raises(Refusal, match="holds real users"):
        require_purpose(demo=True)


def test_serve_refuses_a_database_that_the_demo_has_taken(django_user_model):
    require_purpose(demo=True)
    django_user_model.objects.create(username="operator")
    require_purpose(demo=True)
    with pytest.raises(Refusal, match="holds the demo"):
        require_purpose(demo=False)


def test_the_kept_sql_makes_what_the_migrations_make(new_database, django_db_blocker):
    with using(new_database(), django_db_blocker):
        MigrationExecutor(connection).migrate(list(dict(starting_schema.covered()).items()))
        migrated = tables()
    with using(new_database(), django_db_blocker):
        starting_schema.load_if_empty()
        assert tables() == migrated


def tables():
    columns = "SELECT table_name, column_name, udt_name, is_nullable, column_default FROM information_schema.columns"
    functions = "SELECT pg_get_functiondef(oid) FROM pg_proc WHERE pronamespace = 'public'::regnamespace"
    return contents() | {
        "django_migrations": sorted(query("SELECT app, name FROM django_migrations")),
        "columns": sorted(query(f"{columns} WHERE table_schema = 'public'"), key=str),
        "functions": sorted(query(functions)),
    }
