"""What a meter or price file holds, in a few figures."""

from datetime import datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from drp.common.refusals import BadFile
from drp.common.units import kwh
from metering.formats import MeterFile, PriceFile
from metering.formats.batches import Contents
from metering.formats.readings import instant_of


def meter_summary(file: MeterFile) -> dict[str, Any]:
    """The figures are of delivered energy, and `received` has the same of the other channel, if there is one."""
    delivered, received = file.batches.contents
    return channel_summary(delivered, times=file.main_channel) | {
        "meter_ids": delivered.meters,
        "understood": file.understood,
        "received": channel_summary(received) | {"meter_ids": received.meters} if received.count else None,
    }


def channel_summary(contents: Contents, times: Contents | None = None) -> dict[str, Any]:
    times = times or contents
    return {
        "meters": len(contents.meters),
        "readings": contents.count,
        "interval_minutes": times.interval_minutes,
        "first_start_utc": utc(instant_of(times.span[0])),
        "last_end_utc": utc(instant_of(times.span[1])),
        "total_kwh": str(kwh(contents.total_wh)),
    }


def price_summary(name: str, file: PriceFile) -> dict[str, Any]:
    rows = file.published
    if not rows:
        raise BadFile(name, "it has the header of a price file, but no prices")
    mean = sum((row.price.price for row in rows), Decimal(0)) / len(rows)
    return {
        "prices": len(rows),
        "locations": file.locations,
        "markets": sorted({row.price.market for row in rows}),
        "first_start_utc": utc(min(row.price.start_at for row in rows)),
        "last_end_utc": utc(max(row.price.start_at + timedelta(minutes=row.minutes or 60) for row in rows)),
        "mean_price": str(mean.quantize(Decimal("0.0001"), ROUND_HALF_UP)),
        "understood": {"Format": file.format},
    }


def utc(instant: datetime) -> str:
    return f"{instant:%Y-%m-%dT%H:%M:%SZ}"
