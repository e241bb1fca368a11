"""Restoring a backup into an empty installation, whole or not at all."""

from collections.abc import Callable, Collection

from django.core.management.sql import emit_post_migrate_signal
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor

from drp.common.refusals import Refusal
from drp.embedded import starting_schema
from drp.embedded.locks import wait_until
from drp.embedded.schema import mark_as_demo, missing_migrations, schema_lock
from drp.operations import stored_secrets
from drp.operations.backups import catalog, loading
from drp.operations.backups.archive import Archive, from_newer_release
from drp.operations.backups.catalog import query, quoted

# Everything else that people enter hangs from a row of one of these.
_ROOTS = ("registration_user", "registration_sponsor")
_OTHER_SESSIONS = """
    SELECT 1 FROM pg_stat_activity
    WHERE datname = current_database() AND usename = session_user AND backend_type = 'client backend'
        AND pid <> pg_backend_pid()
"""
Report = Callable[[str], None]


def restore(archive: Archive, report: Report, *, without_secrets: bool = False) -> None:
    """Make the tables of the backup's release, fill them, and migrate them to this release, in one transaction."""
    require_known_migrations(archive)
    try:
        with schema_lock():
            _clear()
            with transaction.atomic():
                catalog.prepare_to_copy()
                report("Making the tables")
                if set(starting_schema.covered()) <= set(archive.manifest.migrations):
                    starting_schema.load_if_empty()
                _migrate_to(archive.manifest.migrations)
                _load(archive, report, without_secrets)
                if archive.manifest.is_demo:
                    mark_as_demo()
                if missing := missing_migrations():
                    report(f"Bringing the data up to this release ({missing} migrations)")
                    _migrate_to(MigrationExecutor(None).loader.graph.nodes)
                    emit_post_migrate_signal(0, False, connection.alias)
    except DatabaseError as error:
        raise Refusal("restore-failed", f"Nothing was restored from {archive.name}: {error}".strip()) from error


def require_known_migrations(archive: Archive) -> None:
    if not set(archive.manifest.migrations) <= set(MigrationExecutor(connection).loader.disk_migrations):
        raise from_newer_release(archive.name, archive.manifest.release)


def _clear() -> None:
    """Drop the unused tables that a first start has made, since the backup's may be older."""
    missing_migrations()
    names = catalog.own_tables(catalog.stored_models())
    if any(query(f"SELECT 1 FROM {root} LIMIT 1") for root in _ROOTS if root in names):
        raise Refusal(
            "not-empty",
            f"The database {connection.settings_dict['NAME']} already has users or programs, and a restore never "
            "overwrites. Set DRP_HOME to a new folder, or DATABASE_URL to a new database.",
        )
    if not wait_until(lambda: not query(_OTHER_SESSIONS), 3, pause=0.2):
        raise Refusal("in-use", "Another process is using the database. Stop the web server, workers and beat first.")
    if names:
        query(f"DROP TABLE {quoted(names)}")


def _migrate_to(wanted: Collection[tuple[str, str]]) -> None:
    def between_migrations(action: str, *_: object) -> None:
        # Each would have had a commit of its own, and Postgres alters no table that has checks pending.
        if action == "apply_success":
            connection.check_constraints()

    executor = MigrationExecutor(connection, between_migrations)
    plan = executor.migration_plan(executor.loader.graph.leaf_nodes())
    executor.migrate(None, plan=[step for step in plan if (step[0].app_label, step[0].name) in wanted])


def _load(archive: Archive, report: Report, without_secrets: bool) -> None:
    models = catalog.stored_models()
    names = catalog.own_tables(models)
    loading.require_same_shape(archive, names)
    with_secrets = stored_secrets.tables(models)
    with loading.unguarded(names):
        # These come first, so that a wrong key is told before the long part.
        for table in archive.manifest.tables:
            if table.name in with_secrets:
                loading.copy_in(archive, table)
        if unreadable := stored_secrets.describe_unreadable(models):
            _without_key(unreadable, report, is_accepted=without_secrets or archive.manifest.is_demo)
        report("Loading the rows")
        for table in archive.manifest.tables:
            if table.name not in with_secrets:
                loading.copy_in(archive, table)


def _without_key(unreadable: str, report: Report, *, is_accepted: bool) -> None:
    if not is_accepted:
        raise Refusal(
            "wrong-key",
            f"Nothing was restored. {unreadable} {stored_secrets.GIVE_THE_KEY} If that key is lost, add "
            "--without-secrets, and enter them again afterwards.",
        )
    report(f"Warning: {unreadable} They read as blank until that key is back, or they are entered again.")
