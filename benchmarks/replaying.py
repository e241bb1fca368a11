"""Replaying a season folder, start-up aside."""

import time
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from django.db import transaction

from benchmarks.season_folders import write_season
from benchmarks.timing import expect, load_average
from drp.seasons.folder import Folder
from drp.seasons.replay import replay
from settlement.models import Statement, Status

JULY = [date(2026, 7, 1)]
SUMMER = [date(2026, month, 1) for month in range(6, 10)]


class Run(NamedTuple):
    seconds: float
    orders: int
    load: float


def measure(size: tuple[int, Sequence[date]]) -> Run:
    """Given the number of facilities, and the months. Nothing is kept."""
    with TemporaryDirectory() as parent, transaction.atomic():
        season = write_season(Path(parent, "season"), *size)
        started = time.perf_counter()
        replayed = replay(Folder(season.folder, lambda warning: None), {}, lambda items, description: items)
        seconds = time.perf_counter() - started
        expect(len(replayed.refused) == season.late, f"{season.late} refusals, not {len(replayed.refused)}")
        final = Statement.of(replayed.program).filter(status=Status.FINAL).values("month").distinct()
        expect(final.count() == len(size[1]), "final statements for every month")
        transaction.set_rollback(True)
    return Run(seconds, season.orders, load_average())
