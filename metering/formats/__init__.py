"""Reads meter and price files, recognising each format from its content. Nothing here needs a database."""

from metering.formats.layout import Layout
from metering.formats.meter_files import MeterFile, read_meter_file
from metering.formats.options import ReadOptions
from metering.formats.price_files import PriceFile, holds_prices, read_price_file
from metering.formats.prices import Price

__all__ = [
    "Layout",
    "MeterFile",
    "Price",
    "PriceFile",
    "ReadOptions",
    "holds_prices",
    "read_meter_file",
    "read_price_file",
]
