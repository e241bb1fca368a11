"""Writes one series in each shape that the product reads."""

import csv
import gzip
import io
import zipfile
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from functools import cached_property
from zoneinfo import ZoneInfo

import xlsxwriter

from metering.formats import ReadOptions, read_meter_file
from metering.formats.readings import instant_of

PACIFIC = ZoneInfo("America/Los_Angeles")


def read(data, **answers):
    options = ReadOptions(PACIFIC).answered(answers)
    return read_meter_file("file.csv", data.encode() if isinstance(data, str) else data, options)


def found(file):
    """{(meter, UTC start): Wh}"""
    readings = file.readings
    rows = zip(readings.meter, readings.start, readings.wh.tolist(), strict=True)
    return {(readings.names[meter], instant_of(start)): wh for meter, start, wh in rows}


@dataclass
class Series:
    """Whole Pacific days of some meters. `wh[meter]` has a value, or None, for each of `starts`."""

    first_date: date
    days: int
    minutes: int
    wh: dict

    @property
    def step(self):
        return timedelta(minutes=self.minutes)

    @cached_property
    def starts(self):
        first, end = (
            datetime.combine(self.first_date + timedelta(days), time(), PACIFIC).astimezone(UTC)
            for days in (0, self.days)
        )
        return [first + index * self.step for index in range((end - first) // self.step)]

    def readings(self):
        return [
            (meter, start, wh)
            for meter, values in self.wh.items()
            for start, wh in zip(self.starts, values, strict=True)
        ]

    def expected(self):
        return {(meter, start): wh for meter, start, wh in self.readings() if wh is not None}

    def value(self, wh, unit):
        if wh is None:
            return ""
        power_of_ten = {"W": 0, "k": -3, "M": -6}[unit[0]]
        return Decimal(wh * (1 if unit.endswith("h") else 60 // self.minutes)).scaleb(power_of_ten)


def wall(instant):
    return instant.astimezone(PACIFIC).replace(tzinfo=None, fold=0)


def with_offsets(series, unit):
    rows = [
        [meter, start.astimezone(PACIFIC).isoformat(), series.value(wh, unit)] for meter, start, wh in series.readings()
    ]
    return [["meter", "start", unit], *rows]


def in_utc_newest_first(series, unit):
    rows = [[series.value(wh, unit), unit, start.replace(tzinfo=None), meter] for meter, start, wh in series.readings()]
    return [["Value", "UOM", "Start (UTC)", "Service Point"], *rows[::-1]]


def local_newest_first(series, unit):
    rows = [[meter, wall(start), series.value(wh, unit)] for meter, start, wh in series.readings()]
    return [["Meter ID", "Interval Start", f"Usage ({unit})"], *rows[::-1]]


def ends_on_the_clock(series, unit):
    rows = [[meter, wall(start + series.step), series.value(wh, unit)] for meter, start, wh in series.readings()]
    return [["meter", "interval_end", unit], *rows]


def ends_to_24_00(series, unit):
    def end(start):
        minutes = wall(start).hour * 60 + start.minute + series.minutes
        return f"{minutes // 60:02}:{minutes % 60:02}"

    rows = [[meter, wall(start).date(), end(start), series.value(wh, unit)] for meter, start, wh in series.readings()]
    return [["METER", "DATE", "TIME", unit], *rows]


def utility_download(series, unit):
    def times(start):
        return [
            f"{wall(start):%b %d, %Y}",
            f"{wall(start):%I:%M %p}",
            f"{wall(start + series.step - timedelta(minutes=1)):%H:%M}",
        ]

    header = ["TYPE", "Meter Number", "DATE", "START TIME", "END TIME", f"USAGE ({unit})", "COST", "NOTES"]
    rows = [
        ["Electric usage", m, *times(start), series.value(wh, unit), "$0.10", ""] for m, start, wh in series.readings()
    ]
    return [["Name", "A CUSTOMER"], [], header, *rows[:3], [], header, *rows[3:], ["Total", "", "", "", "", Decimal(1)]]


def ranges(series, unit):
    rows = [
        [m, f"{wall(start)} to {wall(start + series.step)}", series.value(wh, unit)]
        for m, start, wh in series.readings()
    ]
    return [["Account", "Time period", f"Delivered {unit}"], *rows]


def column_for_each_meter(series, unit):
    values = zip(series.starts, *series.wh.values(), strict=True)
    rows = [[wall(start), *(series.value(wh, unit) for wh in row)] for start, *row in values]
    return [["timestamp", *(f"{meter} ({unit})" for meter in series.wh)], *rows]


def row_for_each_day(series, unit):
    """The intervals are numbered, and count on from midnight."""
    days = {}
    for meter, start, wh in series.readings():
        days.setdefault((meter, wall(start).date()), []).append(series.value(wh, unit))
    numbers = range(1, 1500 // series.minutes + 1)
    header = [
        "Account",
        "Date",
        "Units",
        *(f"{'HE' if series.minutes == 60 else 'Int '}{number}" for number in numbers),
    ]
    return [header, *([meter, day, unit, *values] for (meter, day), values in days.items())]


TABLES = [
    with_offsets,
    in_utc_newest_first,
    local_newest_first,
    ends_on_the_clock,
    ends_to_24_00,
    utility_download,
    ranges,
    column_for_each_meter,
    row_for_each_day,
]


def delimited(rows, separator=",", number="{:.7f}".format, encoding="utf-8"):
    text = io.StringIO()
    cells = ([number(cell) if isinstance(cell, Decimal) else cell for cell in row] for row in rows)
    csv.writer(text, delimiter=separator).writerows(cells)
    return text.getvalue().encode(encoding)


def european(rows):
    return delimited(rows, ";", lambda value: f"{value:,.7f}".translate(str.maketrans(",.", ".,")), "cp1252")


def with_thousands(rows):
    return delimited(rows, ",", "{:,.7f}".format, "utf-8-sig")


def unicode_text(rows):
    return delimited(rows, "\t", encoding="utf-16")


def workbook(rows):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"default_date_format": "m/d/yy h:mm", "in_memory": True}) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate(rows):
            sheet.write_row(index, 0, row)
    return data.getvalue()


def sheets(tables):
    """A workbook with a sheet for each CSV text, by name."""
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        for name, text in tables.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(csv.reader(text.splitlines())):
                sheet.write_row(index, 0, row)
    return data.getvalue()


SAVERS = [delimited, european, with_thousands, unicode_text, workbook]


def zipped(*members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for index, member in enumerate(members):
            archive.writestr(zipfile.ZipInfo(f"part{index + 1}"), member, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def gzipped(data):
    return gzip.compress(data, mtime=0)


PACKERS = [bytes, zipped, gzipped]


def cmep(series, unit="KWH"):
    lines = []
    for meter, values in series.wh.items():
        for at in range(0, len(values), 48):
            batch, end = values[at : at + 48], series.starts[at] + series.step
            triples = [["", "N" if wh is None else "R0", series.value(wh or 0, "kWh") / 10] for wh in batch]
            triples[0][0] = f"{end:%Y%m%d%H%M}"
            interval = f"0000{series.minutes // 60:02}{series.minutes % 60:02}"
            head = [
                "MEPMD01",
                "19970819",
                "AGENT",
                "1",
                "DRP",
                "1",
                "202501010000",
                meter,
                "OK",
                "E",
                unit,
                10,
                interval,
            ]
            lines.append([*head, len(batch), *(cell for triple in triples for cell in triple)])
    return delimited(lines)


def entry(kind, address, content, *related):
    links = f'<link rel="self" href="{address}"/>' + "".join(f'<link rel="related" href="{each}"/>' for each in related)
    return f"<entry>{links}<content><espi:{kind}>{content}</espi:{kind}></content></entry>\n"


def channel(meter, name, readings, *, seconds=3600, quality=17, **reading_type):
    """A Green Button meter reading: its type, and a block of (start, value) pairs."""
    address = f"/User/1/UsagePoint/{meter}/MeterReading/{name}"
    fields = "".join(
        f"<{tag}>{value}</{tag}>" for tag, value in ({"uom": 72, "flowDirection": 1} | reading_type).items()
    )
    block = "".join(
        f"<IntervalReading><ReadingQuality><quality>{quality}</quality></ReadingQuality><timePeriod><duration>{seconds}"
        f"</duration><start>{start.timestamp():.0f}</start></timePeriod><value>{value}</value></IntervalReading>\n"
        for start, value in readings
    )
    return (
        entry("IntervalBlock", f"{address}/IntervalBlock/1", block)
        + entry("MeterReading", address, "", f"{address}/IntervalBlock", f"/ReadingType/{meter}-{name}")
        + entry("ReadingType", f"/ReadingType/{meter}-{name}", fields)
    )


def feed(*entries):
    return f'<?xml version="1.0"?>\n<feed xmlns:espi="http://naesb.org/espi">\n{"".join(entries)}</feed>'.encode()


def green_button(series):
    def pairs(values):
        return [(start, wh * 1000) for start, wh in zip(series.starts, values, strict=True) if wh is not None]

    options = {"seconds": series.minutes * 60, "powerOfTenMultiplier": -3}
    return feed(*(channel(meter, "1", pairs(values), **options) for meter, values in series.wh.items()))
