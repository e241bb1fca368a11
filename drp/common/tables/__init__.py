"""The one reader of tables: CSV, tab-separated text and Excel, bare or in zip or gzip, as people really save them."""

from drp.common.tables.encodings import decode_text
from drp.common.tables.questions import Question
from drp.common.tables.sheets import Row, Sheet, read_sheet

__all__ = ["Question", "Row", "Sheet", "decode_text", "read_sheet"]
