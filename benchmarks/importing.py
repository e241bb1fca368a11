"""Importing a month of 15-minute CSV, beside COPY of the same file into a table with no key."""

import tempfile
from datetime import timedelta
from typing import IO

import numpy as np
import pyarrow as pa
from django.db import connection
from pyarrow import csv

from benchmarks.loads import INTERVALS_A_DAY, interval_wh
from benchmarks.programs import JUNE, actors_of, enrolled_program, meter_code, set_morning
from benchmarks.timing import Timed, expect, quieten, seconds_of
from drp.common.columns import decimal_texts
from drp.common.exact import Exact
from metering.imports.meter_files import import_meter_file
from metering.models import ReadingDay
from registration.models import Program
from registration.roles import Role

DAYS = 30
_BATCH = 100


def measure(facilities: int) -> Timed:
    program = enrolled_program(facilities)
    set_morning(program)
    operator = actors_of(program, Role.OPERATOR)[0]
    with tempfile.TemporaryFile() as file, connection.cursor() as cursor:
        _write(file, program, facilities)
        size = file.tell()
        cursor.execute("CREATE TABLE reference (meter text, start timestamptz, kwh double precision)")
        file.seek(0)
        quieten()
        reference = seconds_of(lambda: cursor.copy_expert("COPY reference FROM STDIN CSV HEADER", file, 2**20))
        readings = cursor.rowcount
        cursor.execute("DROP TABLE reference")
        file.seek(0)
        quieten()
        seconds = seconds_of(lambda: import_meter_file(operator, "june.csv", file))
    stored = ReadingDay.unscoped.filter(source__program=program, whole_hours=ReadingDay.ALL_HOURS).count()
    expect(stored * INTERVALS_A_DAY == readings, "every reading to be stored")
    return Timed(seconds, reference, f"{readings:,} readings, {size / 1e6:,.0f} MB")


def _write(file: IO[bytes], program: Program, facilities: int) -> None:
    first = program.calendar.instant(JUNE).astimezone(program.zone)
    starts = pa.array([(first + timedelta(minutes=15 * at)).isoformat() for at in range(DAYS * INTERVALS_A_DAY)])
    file.write(b"meter,start,kwh\n")
    for at in range(0, facilities, _BATCH):
        meters = range(at, min(at + _BATCH, facilities))
        meter, start = np.divmod(np.arange(len(meters) * len(starts)), len(starts))
        kwh = decimal_texts(Exact(interval_wh(meters, JUNE, DAYS).ravel(), 1000))
        rows = pa.table([pa.array(map(meter_code, meters)).take(meter), starts.take(start), kwh], list("abc"))
        csv.write_csv(rows, file, csv.WriteOptions(include_header=False, quoting_style="none"))
