"""Writing a program as a season folder, whole or as one aggregator's slice."""

import zipfile
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from drp.common.exact import plain
from drp.common.progress import Progress, unwatched
from drp.common.refusals import Refusal
from drp.common.snapshots import snapshot
from drp.seasons.files import optional_files
from drp.seasons.files.clock import write_clock
from drp.seasons.files.exceptions import write_exceptions
from drp.seasons.files.facilities import write_facilities
from drp.seasons.files.meters import write_meters
from drp.seasons.files.orders import orders_of, write_orders
from drp.seasons.files.participants import write_participants
from drp.seasons.files.program import write_settings
from drp.seasons.folder import csv_bytes
from markets.models import Price
from registration.actors import Actor
from registration.roles import OVERSEERS, Role

EXPORTERS = (*OVERSEERS, Role.AGGREGATOR)


def check_exporter(actor: Actor) -> None:
    if actor.role not in EXPORTERS:
        raise Refusal("not-permitted", "Only the operator, the sponsor and an aggregator may export a season.")


def season_files(actor: Actor, progress: Progress = unwatched) -> Iterator[tuple[str, bytes]]:
    """Each file's path within the folder, and its contents. Progress is that of the readings, which are most of it."""
    check_exporter(actor)
    orders = orders_of(actor)
    yield from write_settings(actor).items()
    yield "participants.csv", write_participants(actor, {order["by"].pk for order in orders})
    yield "facilities.csv", write_facilities(actor)
    yield "orders.jsonl", write_orders(actor.program, orders)
    yield from write_exceptions(actor, orders).items()
    yield from write_clock(actor.program).items()
    yield from _prices(actor)
    yield from write_meters(actor, progress)
    for optional in optional_files():
        yield from optional.write(actor).items()


def _prices(actor: Actor) -> Iterator[tuple[str, bytes]]:
    columns, zone = ("location", "market", "start_at", "price"), actor.program.zone
    prices = Price.visible_to(actor).filter(is_current=True).order_by(*columns).values_list(*columns)
    rows = [(*key, start.astimezone(zone).isoformat(), plain(price)) for *key, start, price in prices]
    if rows:
        yield "prices.csv", csv_bytes(["location", "market", "start", "price"], rows)


def export_folder(actor: Actor, path: Path) -> int:
    """Write to a new or empty folder, whole or not at all. Returns the number of files."""
    count = 0
    try:
        if path.exists() and (not path.is_dir() or any(path.iterdir())):
            raise Refusal("exists", f"{path} is already there, and nothing is ever overwritten. Name a new folder.")
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=target.parent, prefix=".drp-export-") as scratch, snapshot():
            whole = Path(scratch, "season")
            (whole / "meters").mkdir(parents=True)
            for name, data in season_files(actor):
                (whole / name).write_bytes(data)
                count += 1
            # This fails if the folder has gained a file meanwhile.
            whole.rename(target)
    except OSError as error:
        raise Refusal("cannot-write", f"{path} cannot be written: {error.strerror}.") from None
    return count


def export_zip(actor: Actor, file: IO[bytes], progress: Progress = unwatched) -> None:
    """The same folder, named for the program, in an archive."""
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive, snapshot():
        for name, data in season_files(actor, progress):
            archive.writestr(f"{actor.program.slug}/{name}", data)
