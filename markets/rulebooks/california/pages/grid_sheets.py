"""A nomination grid as a sheet to download, fill in and upload."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal

from django.core.files.uploadedfile import UploadedFile
from django.http.response import HttpResponseBase

from drp.common.refusals import BadFile
from drp.common.spreadsheets import csv_download, safe_cell
from drp.common.tables import read_sheet
from drp.common.tables.sheets import TOTAL
from markets.orders.batches import MOST_ORDERS
from markets.rulebooks.california.pages.grid import GridRow, Values
from registration.effects import listed

MOST_BYTES = 5_000_000
AN_HOUR = re.compile(r"(?:he)?_?\d+")


def download(name: str, columns: Sequence[str], rows: Iterable[GridRow]) -> HttpResponseBase:
    lines = ([row.enrolment.facility.name, *(row.standing.get(column) for column in columns)] for row in rows)
    return csv_download(f"{name}.csv", ["facility", *columns], lines)


def read_upload(
    file: UploadedFile, columns: Sequence[str], facilities: Collection[str]
) -> tuple[dict[str, Values], list[str]]:
    """Each facility's MW in the columns that the sheet has, and warnings. A blank cell is zero."""
    name = file.name or "The file"
    if (file.size or 0) > MOST_BYTES:
        raise BadFile(name, f"it is larger than the limit of {MOST_BYTES:,} bytes")
    sheet = read_sheet(name, file.read(), required=["facility"], optional=[column.lower() for column in columns])
    strays = [column for column in sheet.columns if column.upper() not in ("FACILITY", *columns)]
    if hour := next(filter(AN_HOUR.fullmatch, strays), None):
        raise BadFile(name, f"the column {hour} is not one of facility, {', '.join(columns)}")
    if strays:
        sheet.warn(f"{name}: these columns were not read: {listed(strays)}.")
    if not (given := [column for column in columns if column.lower() in sheet.columns]):
        raise BadFile(name, f"it has no column of MW; give any of {', '.join(columns)}")
    if not 0 < len(sheet) <= MOST_ORDERS:
        raise BadFile(name, f"it has {len(sheet):,} rows; give 1 to {MOST_ORDERS} at a time")
    as_written = {safe_cell(facility): facility for facility in facilities} | {each: each for each in facilities}
    in_any_case = defaultdict(set)
    for spelling, facility in as_written.items():
        in_any_case[str(spelling).casefold()].add(facility)
    found: dict[str, Values] = {}
    for row in sheet:
        written = row.filled("facility")
        alike = [as_written[written]] if written in as_written else sorted(in_any_case[written.casefold()])
        if not alike and TOTAL.fullmatch(written):
            sheet.warn(f"{name}, line {row.line}: skipped as a total.")
            continue
        if not alike:
            raise row.fault(f"you have no facility named {written!r} that is cleared for this period")
        if len(alike) > 1:
            raise row.fault(f"{written!r} could be {' or '.join(map(repr, alike))}; write it as it is enrolled")
        facility = alike[0]
        if facility in found:
            raise row.fault(f"{facility} has an earlier row too")
        found[facility] = {each: row.decimal(each.lower()) if row.text(each.lower()) else Decimal(0) for each in given}
    return found, sheet.warnings
