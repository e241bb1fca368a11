"""Pointing this process at another database, and reading a whole one."""

from contextlib import contextmanager
from urllib.parse import urlsplit

from django.contrib.contenttypes.models import ContentType
from django.db import connection

from drp.operations.backups.catalog import query


@contextmanager
def using(url, blocker):
    def switch(name):
        connection.close()
        connection.settings_dict["NAME"] = name
        ContentType.objects.clear_cache()

    usual = connection.settings_dict["NAME"]
    with blocker.unblock():
        switch(urlsplit(url).path[1:])
        try:
            yield
        finally:
            switch(usual)


def contents():
    """Every row, sequence, constraint, index and trigger, read without the backup's own code."""
    tables = [name for (name,) in query("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")]
    return {name: sorted(query(f"SELECT to_jsonb(t)::text FROM {name} t")) for name in tables} | {
        kind: sorted(query(sql), key=str)
        for kind, sql in {
            "sequences": "SELECT sequencename, last_value FROM pg_sequences",
            "constraints": "SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint WHERE conrelid > 16383",
            "indexes": "SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'",
            "triggers": "SELECT pg_get_triggerdef(oid), tgenabled FROM pg_trigger WHERE NOT tgisinternal",
        }.items()
    }
