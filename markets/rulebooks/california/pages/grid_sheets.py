"""A nomination grid as a sheet to download, fill in and upload."""

from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal

from django.core.files.uploadedfile import UploadedFile
from django.http.response import HttpResponseBase

from drp.common.refusals import BadFile
from drp.common.spreadsheets import csv_download, safe_cell
from drp.common.tables import read_sheet
from markets.orders.batches import MOST_ORDERS
from markets.rulebooks.california.pages.grid import GridRow, Values

MOST_BYTES = 5_000_000


def download(name: str, columns: Sequence[str], rows: Iterable[GridRow]) -> HttpResponseBase:
    lines = ([row.enrolment.facility.name, *(row.standing.get(column) for column in columns)] for row in rows)
    return csv_download(f"{name}.csv", ["facility", *columns], lines)


def read_upload(file: UploadedFile, columns: Sequence[str], facilities: Collection[str]) -> dict[str, Values]:
    """Each facility's MW in the columns that the sheet has. A blank cell is zero."""
    name = file.name or "The file"
    if (file.size or 0) > MOST_BYTES:
        raise BadFile(name, f"it is larger than the limit of {MOST_BYTES:,} bytes")
    sheet = read_sheet(name, file.read(), required=["facility"], optional=[column.lower() for column in columns])
    if strays := [column for column in sheet.columns if column.upper() not in ("FACILITY", *columns)]:
        raise BadFile(name, f"the column {strays[0]} is not one of facility, {', '.join(columns)}")
    if not (given := [column for column in columns if column.lower() in sheet.columns]):
        raise BadFile(name, f"it has no column of MW; give any of {', '.join(columns)}")
    if not 0 < len(sheet) <= MOST_ORDERS:
        raise BadFile(name, f"it has {len(sheet):,} rows; give 1 to {MOST_ORDERS} at a time")
    as_written = {safe_cell(facility): facility for facility in facilities} | {each: each for each in facilities}
    found: dict[str, Values] = {}
    for row in sheet:
        facility = as_written.get(row.text("facility"))
        if facility is None:
            raise row.fault(f"you have no cleared facility named {row.text('facility')!r} then")
        if facility in found:
            raise row.fault(f"{facility} has an earlier row too")
        found[facility] = {each: row.decimal(each.lower()) if row.text(each.lower()) else Decimal(0) for each in given}
    return found
