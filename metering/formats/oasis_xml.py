"""Prices in the XML that CAISO OASIS sends unless it is asked for CSV."""

from datetime import UTC, datetime, timedelta

from drp.common.refusals import BadFile
from drp.common.tables.archives import FilePart
from drp.common.tables.numbers import parse_number
from drp.common.tables.questions import quoted
from drp.common.tables.stamps import YEARS
from metering.formats.price_tables import MARKETS, RUNS
from metering.formats.prices import IntervalPrice, Price
from metering.formats.xml_walk import walk

ROOT = "OASISReport"


def read(part: FilePart) -> list[IntervalPrice]:
    published: list[IntervalPrice] = []
    header: dict[str, str] = {}
    item: dict[str, str] = {}

    def visit(path: list[str], text: str, _attributes: dict[str, str], line: int) -> None:
        if path[-1] == "ERR_DESC":
            raise BadFile(part.name, f"OASIS sent an error instead of prices: {quoted(text)}", line)
        if path[-1] == "REPORT_DATA":
            if item.get("DATA_ITEM") == "LMP_PRC":
                published.append(_published(part.name, header | item, line))
            item.clear()
        elif "REPORT_DATA" in path:
            item[path[-1]] = text
        elif path[-1] == "MKT_TYPE":
            header[path[-1]] = text

    walk(part, visit)
    return published


def _published(file: str, item: dict[str, str], line: int) -> IntervalPrice:
    fault = BadFile(file, "the price's market, node, interval or value is missing or damaged", line)
    try:
        start_at, end_at = (datetime.fromisoformat(item[f"INTERVAL_{side}_GMT"]) for side in ("START", "END"))
        market, node, value = MARKETS[item["MKT_TYPE"].lower()], item["RESOURCE_NAME"], parse_number(item["VALUE"], ".")
    except (KeyError, ValueError) as error:
        raise fault from error
    if value is None or not (start_at.tzinfo and end_at.tzinfo and node and start_at.year in YEARS):
        raise fault
    minutes = (end_at - start_at) // timedelta(minutes=1)
    run = RUNS.get(item["MKT_TYPE"].lower(), "")
    return IntervalPrice(Price(node, market, start_at.astimezone(UTC), value), minutes, file, line, run)
