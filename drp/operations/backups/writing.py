"""Taking a backup. It needs no pg_dump, whose version would have to match the server's."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from pathlib import Path
from zipfile import ZipFile

from django.db import DatabaseError, connection, transaction

from drp import __version__
from drp.common.refusals import Refusal
from drp.embedded.schema import holds_demo, missing_migrations, schema_lock
from drp.operations.backups import catalog
from drp.operations.backups.archive import new_archive, new_table
from drp.operations.backups.catalog import query, quoted
from drp.operations.backups.encryption import Recipient
from drp.operations.backups.manifest import MANIFEST, Manifest, TableListing

# Their rows are left out. A result expires within a day, and a restore must not issue a month that was once asked for.
_TEMPORARY = ("registration_backgroundrequest", "registration_resultchunk")


def back_up(path: Path, warn: Callable[[str], None], recipients: Sequence[Recipient] = ()) -> Manifest:
    """Copy every table as it stood at one instant, while work goes on. Only a migration has to wait."""
    try:
        with schema_lock(shared=True), new_archive(path, recipients) as archive, transaction.atomic():
            query("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            return _write(archive, warn)
    except DatabaseError as error:
        raise Refusal("backup-failed", f"No backup was written: {error}".strip()) from error


def _write(archive: ZipFile, warn: Callable[[str], None]) -> Manifest:
    taken_at = datetime.now(UTC)
    catalog.prepare_to_copy()
    # Refuses a database that a newer release has migrated, whose tables this one does not know.
    missing_migrations()
    migrations = catalog.applied_migrations()
    if not migrations:
        raise Refusal(
            "no-data", "There is nothing to back up: drp has never run here. Check DRP_HOME and DATABASE_URL."
        )
    names = catalog.own_tables(catalog.stored_models())
    if strange := sorted(catalog.all_tables() - set(names)):
        warn(f"These tables are not drp's, and are left out: {', '.join(strange)}.")
    tables = [_copy_out(archive, name) for name in names]
    manifest = Manifest(
        release=__version__, taken_at=taken_at, is_demo=holds_demo(), migrations=migrations, tables=tables
    )
    archive.writestr(MANIFEST, manifest.model_dump_json(indent=1))
    return manifest


def _copy_out(archive: ZipFile, name: str) -> TableListing:
    columns = catalog.columns_of(name)
    with new_table(archive, name) as rows, connection.cursor() as cursor, connection.wrap_database_errors:
        wanted = "false" if name in _TEMPORARY else "true"
        cursor.copy_expert(f"COPY (SELECT {quoted(columns)} FROM {quoted([name])} WHERE {wanted}) TO STDOUT", rows)
        count = cursor.rowcount
    # A sequence stands outside the snapshot. Read after it, it is at least as high as any row's number.
    sequences = {
        column: query(f"SELECT CASE WHEN is_called THEN last_value END FROM {sequence}")[0][0]
        for column, sequence in columns.items()
        if sequence
    }
    return TableListing(name=name, columns=list(columns), rows=count, sequences=sequences)
