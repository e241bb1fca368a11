"""Price tables: the product's own, CAISO OASIS's and PJM Data Miner's."""

from collections.abc import Callable, Iterator
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

from drp.common.tables import Question, Row, Sheet
from drp.common.tables.grids import column_name
from drp.common.tables.questions import quoted
from drp.common.tables.stamps import parse_stamp
from metering.formats.options import ReadOptions
from metering.formats.prices import DAY_AHEAD, REAL_TIME, IntervalPrice, Price
from metering.formats.readings import counted

UTC_ZONE = ZoneInfo("UTC")
CAISO_ZONE = ZoneInfo("America/Los_Angeles")
PJM_ZONE = ZoneInfo("America/New_York")
MARKETS = dict.fromkeys(("day_ahead", "dayahead", "da", "dam"), DAY_AHEAD)
MARKETS |= dict.fromkeys(("real_time", "realtime", "rt", "rtm", "rtd", "rtpd", "fmm", "hasp"), REAL_TIME)
CAISO_VALUES = ("mw", "value", "prc", "lmp_prc")
CAISO_NODES = ("node", "node_id", "node_id_xml", "pnode_resmrid")
PJM_VALUES = {"total_lmp_da": DAY_AHEAD, "total_lmp_rt": REAL_TIME}

Reader = Callable[[Sheet, ReadOptions], Iterator[IntervalPrice]]


def recognise(columns: set[str]) -> tuple[str, Reader, list[str]] | None:
    """The name of the format that has these columns, its reader, and the columns that every row fills."""
    if {"location", "market", "start", "price"} <= columns:
        return "Price table", _own, ["location", "market", "start"]
    timed = columns & {"intervalstarttime_gmt", "he01"}
    if timed and "market_run_id" in columns and columns & set(CAISO_NODES) and columns & {"lmp_type", "xml_data_item"}:
        return "CAISO OASIS", _caiso, ["market_run_id"]
    if columns & {"datetime_beginning_utc", "datetime_beginning_ept"} and columns & set(PJM_VALUES):
        return "PJM Data Miner", _pjm, sorted(columns & {"pnode_name", "pnode_id", *PJM_VALUES})
    return None


def _own(sheet: Sheet, options: ReadOptions) -> Iterator[IntervalPrice]:
    zone = options.stamp_zone or options.time_zone
    sheet.warn_of_twins("location")
    for row in _priced(sheet, list(sheet), "price"):
        stamp = None if zone else parse_stamp(row.text("start"))
        if stamp and (not stamp.clock or stamp.clock.offset is None):
            raise Question(sheet.name, "start has no offset from UTC; give the time zone", row.line, option="time_zone")
        series = _filled(row, "location"), _market(row, "market")
        price = Price(*series, row.instant("start", zone or UTC_ZONE, series), row.decimal("price"))
        yield IntervalPrice(price, None, sheet.name, row.line)


def _caiso(sheet: Sheet, _options: ReadOptions) -> Iterator[IntervalPrice]:
    sheet.usual_date_order = "month-first"
    node = next(column for column in CAISO_NODES if column in sheet.columns)
    # The other rows are the price's components.
    rows = [row for row in sheet if (row.text("lmp_type") or row.text("xml_data_item")).upper() in {"LMP", "LMP_PRC"}]
    if "intervalstarttime_gmt" not in sheet.columns:
        yield from _caiso_by_day(sheet, rows, node)
        return
    value = next((column for column in CAISO_VALUES if column in sheet.columns), CAISO_VALUES[0])
    for row in _priced(sheet, rows, value):
        start_at, minutes = row.instant("intervalstarttime_gmt", UTC_ZONE), None
        if row.text("intervalendtime_gmt"):
            minutes = (row.instant("intervalendtime_gmt", UTC_ZONE) - start_at) // timedelta(minutes=1)
        price = Price(_filled(row, node), _market(row, "market_run_id"), start_at, row.decimal(value))
        yield IntervalPrice(price, minutes, sheet.name, row.line)


def _caiso_by_day(sheet: Sheet, rows: list[Row], node: str) -> Iterator[IntervalPrice]:
    """A column for each hour ending, HE25 being the repeated hour."""
    for row in rows:
        for hour in range(1, 26):
            if row.text(column := f"he{hour:02}"):
                start = time(1, fold=1) if hour == 25 else time(hour - 1)
                start_at = datetime.combine(row.date("opr_dt"), start, CAISO_ZONE).astimezone(UTC)
                price = Price(_filled(row, node), _market(row, "market_run_id"), start_at, row.decimal(column))
                yield IntervalPrice(price, 60, sheet.name, row.line)


def _pjm(sheet: Sheet, _options: ReadOptions) -> Iterator[IntervalPrice]:
    sheet.usual_date_order = "month-first"
    node = "pnode_name" if "pnode_name" in sheet.columns else "pnode_id"
    start, zone = "datetime_beginning_utc", UTC_ZONE
    if start not in sheet.columns:
        start, zone = "datetime_beginning_ept", PJM_ZONE
    rows = [row for row in sheet if not row.text("row_is_current") or row.yes_no("row_is_current")]
    if len(rows) < len(sheet):
        sheet.warnings.append(f"{sheet.name}: {counted(len(sheet) - len(rows), 'superseded row')} left out.")
    # Buses of one station share its name.
    ids: dict[str, set[str]] = {}
    for row in rows:
        ids.setdefault(row.text(node), set()).add(row.text("pnode_id"))
    for value in (column for column in PJM_VALUES if column in sheet.columns):
        for row in _priced(sheet, rows, value):
            location = _filled(row, node) + (f" ({row.text('pnode_id')})" if len(ids[row.text(node)]) > 1 else "")
            price = Price(location, PJM_VALUES[value], row.instant(start, zone, location), row.decimal(value))
            yield IntervalPrice(price, None, sheet.name, row.line)


def _priced(sheet: Sheet, rows: list[Row], column: str) -> list[Row]:
    blank = [row.line for row in rows if row.is_blank(column)]
    if blank:
        sheet.warnings.append(f"{sheet.name}: {counted(len(blank), 'row')} with no price, first at line {blank[0]}.")
    return [row for row in rows if not row.is_blank(column)]


def _filled(row: Row, column: str) -> str:
    if not row.text(column):
        raise row.fault(f"{column} is blank")
    return row.text(column)


def _market(row: Row, column: str) -> str:
    market = MARKETS.get(column_name(row.text(column)))
    if not market:
        raise row.fault(f"{column} is {quoted(row.text(column))}, but must be day-ahead or real-time")
    return market
