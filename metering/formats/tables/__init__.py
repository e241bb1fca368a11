"""Meter readings in a table: a row for each reading, a column for each meter, or a row for each day."""

from metering.formats.tables.reader import TableReader

__all__ = ["TableReader"]
