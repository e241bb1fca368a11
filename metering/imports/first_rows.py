"""The first rows of a file's tables. They are kept with its source, so that no page has to open a large file."""

import csv
import io
from collections.abc import Sequence
from itertools import accumulate
from typing import IO
from zipfile import ZipFile

from drp.common.refusals import BadFile
from drp.common.tables import limits
from metering.formats.previews import TablePreview, first_rows
from metering.imports.stored_files import is_small, stored_pieces
from metering.models import Source

ROWS = limits.TITLE_ROWS + 40
MOST_CHARACTERS = limits.MIB


def tables_in(name: str, data: bytes | IO[bytes]) -> list[TablePreview]:
    """No table is found in a file that cannot be opened: reading it will say why."""
    stream = io.BytesIO(data) if isinstance(data, bytes) else data
    stream.seek(0)
    try:
        tables = first_rows(name, stream, ROWS)
    except BadFile:
        return []
    finally:
        stream.seek(0)
    return [_shortened(table, MOST_CHARACTERS // len(tables)) for table in tables]


def _shortened(table: TablePreview, most: int) -> TablePreview:
    sizes = accumulate(sum(map(len, cells)) + len(cells) for cells in table.rows.values())
    rows = (row for row, size in zip(table.rows.items(), sizes, strict=True) if size <= most)
    return TablePreview(table.part, {line: [cell.replace("\0", "") for cell in cells] for line, cells in rows})


def keep_tables(source: Source, data: IO[bytes]) -> None:
    if not source.first_rows:
        tables = tables_in(source.name, data)
        source.first_rows = [[each.part.replace("\0", ""), list(each.rows.items())] for each in tables if each.rows]
        Source.unscoped.filter(pk=source.pk).update(first_rows=source.first_rows)


def kept_tables(source: Source) -> list[TablePreview]:
    return [TablePreview(part, dict(rows)) for part, rows in source.first_rows]


def trial_data(source: Source) -> tuple[bytes, bool]:
    """What a page may read while it waits, and whether that is the whole file."""
    if source.original and is_small(source.original):
        return b"".join(stored_pieces(source.original)), True
    return _as_file(kept_tables(source)), False


def _as_file(tables: Sequence[TablePreview]) -> bytes:
    if not tables[0].part:
        return _as_csv(tables[0])
    packed = io.BytesIO()
    with ZipFile(packed, "w") as archive:
        for table in tables:
            archive.writestr(table.part, _as_csv(table))
    return packed.getvalue()


def _as_csv(table: TablePreview) -> bytes:
    text = io.StringIO()
    lines = range(1, min(max(table.rows), 10 * ROWS) + 1)
    csv.writer(text).writerows(table.rows.get(line, ()) for line in lines)
    return text.getvalue().encode()
