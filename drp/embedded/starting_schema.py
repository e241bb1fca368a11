"""An empty database's tables, from the SQL that the migrations once sent.

Django takes half a minute to work that SQL out, and Postgres a second to run it. A migration never changes, so the file
stays right, and later migrations run after it. `python -m scripts.starting_schema` writes it again.
"""

import re
from pathlib import Path

from django.db import connection, transaction
from django.db.migrations.recorder import MigrationRecorder

FILE = Path(__file__).with_suffix(".sql")


def covered() -> list[tuple[str, str]]:
    """The migrations that the file stands for, as (app, name)."""
    return re.findall(r"^-- migration (\w+)\.(\w+)$", FILE.read_text(encoding="utf-8"), re.MULTILINE)


def load_if_empty() -> None:
    recorder = MigrationRecorder(connection)
    if recorder.applied_migrations():
        return
    with transaction.atomic(), connection.cursor() as cursor:
        recorder.ensure_schema()
        # psycopg2 drops an exception that is raised while it reads a notice, and so would lose a Ctrl-C.
        cursor.execute("SET LOCAL client_min_messages = warning")
        cursor.execute(FILE.read_text(encoding="utf-8"))
        recorder.migration_qs.bulk_create(recorder.Migration(app=app, name=name) for app, name in covered())
