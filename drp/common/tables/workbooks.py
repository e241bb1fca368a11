"""Writes the sheets of an Excel workbook as CSV, so that one reader serves both."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import IO

from python_calamine import CalamineWorkbook, SheetTypeEnum

from drp.common.refusals import BadFile
from drp.common.tables import limits

OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
CELL_ADDRESS = re.compile(rb"""\sr=["']([A-Z]{1,7})(\d{1,10})["']""")


def is_workbook(name: str, archive: zipfile.ZipFile) -> bool:
    """Whether a zip archive is an .xlsx workbook. Refuses one that is too large to open."""
    names = archive.namelist()
    if "xl/workbook.bin" in names or {"mimetype", "content.xml"} <= set(names):
        raise BadFile(name, "this kind of spreadsheet is not read; save it as .xlsx or CSV")
    if "xl/workbook.xml" not in names:
        return False
    if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
        raise BadFile(name, f"the workbook unpacks to more than the limit of {limits.size(limits.WORKBOOK_BYTES)}")
    for member in names:
        if member.startswith("xl/worksheets/"):
            _check_extent(name, archive.read(member))
    return True


def _check_extent(name: str, sheet: bytes) -> None:
    # The library sets aside the whole rectangle, so one far cell would exhaust memory.
    rows, letters = 0, set()
    for address in CELL_ADDRESS.finditer(sheet):
        letters.add(address[1])
        rows = max(rows, int(address[2]))
    columns = max((sum((code - 64) * 26**place for place, code in enumerate(row[::-1])) for row in letters), default=0)
    if rows * columns > limits.WORKBOOK_CELLS:
        raise BadFile(name, f"a sheet spans more than the limit of {limits.WORKBOOK_CELLS:,} cells; save it as CSV")


def sheets_as_csv(name: str, stream: IO[bytes]) -> Iterator[tuple[str, bytes]]:
    """Each sheet that has anything in it, with a line for each row."""
    stream.seek(0)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(stream.read()))
        titles = [sheet.name for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        texts = {title: _csv(workbook.get_sheet_by_name(title).to_python(skip_empty_area=False)) for title in titles}
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the library is not an Exception.
        raise BadFile(name, "the workbook is damaged or locked with a password") from error
    filled = {title: text for title, text in texts.items() if text.strip(b',"\n')}
    if not filled:
        raise BadFile(name, "the workbook is empty")
    for title, text in filled.items():
        yield (f"{name}/{title}" if len(filled) > 1 else name), text


def _csv(rows: list[list]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_cell(value) for value in row] for row in rows)
    return text.getvalue().encode()


def _cell(value: object) -> str:
    match value:
        case bool():
            return "yes" if value else "no"
        case float():
            # Excel shows 15 digits, and those are what was typed.
            return format(Decimal(f"{value:.15g}"), "f")
        case datetime():
            return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds")
        case date():
            return value.isoformat()
        case time():
            return _clock(value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6)
        case timedelta():
            return _clock(value.total_seconds())
    return " ".join(str(value).splitlines())


def _clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"
