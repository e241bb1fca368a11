"""clock.csv: where the clock stood in a season that was exported before its end.

A day is judged once it is over. A replay that ran on would judge hours whose readings could not yet have come.
"""

from collections.abc import Iterable
from datetime import datetime
from zoneinfo import ZoneInfo

from drp.common.hours import month_end
from drp.common.refusals import BadFile
from drp.seasons.folder import Folder, csv_bytes
from registration.models import Program

STEM, COLUMN = "clock", "stop_at"
FILE = f"{STEM}.csv"


def write_clock(program: Program) -> dict[str, bytes]:
    if program.today() > month_end(program.last_date):
        return {}
    return {FILE: csv_bytes([COLUMN], [[program.now().astimezone(program.zone).isoformat(timespec="seconds")]])}


def read_stop(folder: Folder, zone: ZoneInfo) -> datetime | None:
    if (sheet := folder.sheet(STEM, required=[COLUMN])) is None:
        return None
    stops = [row.instant(COLUMN, zone) for row in sheet]
    if len(stops) != 1:
        raise BadFile(FILE, f"it must have one row, with the time at which the replay stops, not {len(stops)}")
    return stops[0]


def stop_in_force(
    folder: Folder, program: Program, stop_at: datetime | None, due: Iterable[datetime]
) -> datetime | None:
    """None if the clock runs on, as it must where someone has added to the folder what is `due` later. Says which."""
    if stop_at is None:
        return None
    when = program.calendar.describe(stop_at)
    # A table is read to the second.
    if any(at.replace(microsecond=0) > stop_at for at in due):
        folder.warn(f"{FILE} is passed over, since an order, an exception or a meter file comes after {when}.")
        return None
    folder.warn(
        f"The replay stops at {when}, as {FILE} says, so that day and later ones are not judged. "
        "Delete that file to run on until every month is final."
    )
    return stop_at
