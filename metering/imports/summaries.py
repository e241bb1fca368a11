"""What a meter or price file holds, in a few figures."""

from datetime import datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from drp.common.refusals import BadFile
from drp.common.units import kwh
from metering.formats import MeterFile, PriceFile


def meter_summary(file: MeterFile) -> dict[str, Any]:
    return {
        "meters": len(file.readings.names),
        "readings": len(file.readings),
        "interval_minutes": file.interval_minutes,
        "first_start_utc": utc(file.first_start_at),
        "last_end_utc": utc(file.last_end_at),
        "total_kwh": str(kwh(file.readings.total_wh())),
        "meter_ids": file.readings.names,
        "understood": file.understood,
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
