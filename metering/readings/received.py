"""Which meters have a received channel, and since when.

A meter has one from the start of the first day with a received reading. From then on, an interval that lacks one is
missing wherever load is net: taking it for zero would hide an export. Before, the delivered energy is the whole load.
"""

from collections.abc import Collection, Sequence

from django.db.models import Min

from drp.common.columns import is_among
from metering.formats.readings import minute_of
from metering.models import ReadingDay
from registration.models import Program


def channels_read(program: Program) -> tuple[bool, ...]:
    """The values of `is_received` that make up the program's loads."""
    return (False, True) if program.nets_exports else (False,)


def received_since(meter_ids: Collection[int], source_ids: Sequence[int]) -> dict[int, int]:
    """That minute, for each of the meters to which these sources give the channel."""
    if not (len(meter_ids) and source_ids):
        return {}
    rows = ReadingDay.unscoped.filter(is_among("meter", meter_ids), is_among("source", source_ids), is_received=True)
    return {meter: minute_of(first) for meter, first in rows.values_list("meter").annotate(Min("start_at"))}
