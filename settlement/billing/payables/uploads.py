"""Reading a file from accounts payable. It may hold bank details, so it is read at once and never stored."""

from collections.abc import Mapping, Sequence
from typing import IO

from drp.common.refusals import BadFile
from drp.common.tables import limits
from drp.common.tables.archives import unpacks_past
from drp.common.tables.sheets import Sheet, read_sheet
from settlement.billing.payables.batches import MOST_INVOICES

MOST_BYTES = 32 * limits.MIB
MOST_FAULTS = 10


def read_upload(name: str, file: IO[bytes], headings: Mapping[str, Sequence[str]], required: Sequence[str]) -> Sheet:
    if unpacks_past(MOST_BYTES, file):
        raise BadFile(name, f"it holds more than the limit of {limits.size(MOST_BYTES)}; split it")
    file.seek(0)
    optional = [column for column in headings if column not in required]
    return read_sheet(
        name, file.read(), required=required, optional=optional, most_rows=MOST_INVOICES, headings=headings
    )


def refuse_faults(name: str, faults: Sequence[tuple[int, str]]) -> None:
    """Each is a line and its cause."""
    if faults:
        listed = " ".join(f"Line {line}: {cause.rstrip('.')}." for line, cause in faults[:MOST_FAULTS])
        more = f" {len(faults) - MOST_FAULTS:,} more lines are wrong." * (len(faults) > MOST_FAULTS)
        raise BadFile(name, f"nothing was changed. {listed}{more}")
