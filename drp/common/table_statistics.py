"""Planner statistics for rows that a long transaction has made, and that autovacuum cannot see.

Without them Postgres takes a table of thousands of rows for empty, and joins it by trying every pair.
"""

from django.db import connection

_LEAST_ROWS, _GROWTH = 500, 4
# As with autovacuum, the new rows must be a tenth of those counted before.
_GROWN = """
    SELECT oid::regclass::text, inserted FROM pg_class, pg_stat_get_xact_tuples_inserted(oid) AS inserted
    WHERE relkind = 'r' AND relnamespace = current_schema()::regnamespace AND inserted >= greatest(%s, reltuples / 10)
"""


class TableStatistics:
    """One for each transaction."""

    def __init__(self) -> None:
        self._analysed_at: dict[str, int] = {}

    def refresh(self) -> None:
        """Analyse the tables that the transaction has grown severalfold, and have its queries planned again."""
        with connection.cursor() as cursor:
            cursor.execute(_GROWN, [_LEAST_ROWS])
            grown = {table: rows for table, rows in cursor if rows >= _GROWTH * self._analysed_at.get(table, 0)}
            if grown:
                # The lock stops no reader or writer, but it lasts. Two replays must not wait for each other's.
                cursor.execute(f"ANALYZE (SKIP_LOCKED) {', '.join(grown)}")
                self._analysed_at |= grown
