"""Running a season folder through the real application, in a sandbox."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeVar
from zoneinfo import ZoneInfo

from drp.common.hours import next_month
from drp.common.refusals import BadFile, Refusal
from drp.seasons import sandbox
from drp.seasons.files import program as program_file
from drp.seasons.files.orders import WrittenOrder, check_orders, read_orders
from drp.seasons.files.parties import load_facilities, load_participants
from drp.seasons.folder import Folder, blamed_on
from drp.seasons.price_files import import_price_file
from markets.orders import give_order
from metering.formats.options import zone_named
from metering.imports import import_meter_file
from registration.actors import Actor
from registration.models import Participant, Program
from registration.rulebooks import rulebook_named
from settlement.ledger import settle_month

T = TypeVar("T")


class Track(Protocol):
    """Yields the items, and may show how far it has got."""

    def __call__(self, items: Sequence[T], description: str) -> Iterable[T]: ...


class Refused(NamedTuple):
    line: int
    code: str
    message: str


@dataclass(frozen=True)
class Replayed:
    program: Program
    orders: int
    refused: list[Refused]


def replay(folder: Folder, overrides: Mapping[str, Any], track: Track) -> Replayed:
    """Call it in a transaction, so that a bad file leaves nothing behind."""
    settings = program_file.read_settings(folder)
    orders = read_orders(folder, _zone(settings))
    program = program_file.make_program(folder, settings, overrides, orders[0].at if orders else None)
    operator = Actor.system(program, "replay")
    participants = load_participants(operator, folder)
    load_facilities(operator, folder, participants)
    check_orders(program, orders, participants)
    _load_data(operator, folder, track)
    refused = [*filter(None, (_give(program, participants, order) for order in track(orders, "Giving orders")))]
    for month in track(program.calendar.months(), "Settling"):
        sandbox.pass_time(program, program.calendar.instant(next_month(month), sandbox.MORNING))
        settle_month(program, month)
    sandbox.run_all_jobs(program)
    return Replayed(program, len(orders), refused)


def _zone(settings: program_file.Settings) -> ZoneInfo:
    usual = rulebook_named(settings.rulebook).time_zone
    zone = zone_named(settings.time_zone or usual)
    if zone is None:
        raise BadFile(program_file.FILE, f"there is no time zone {settings.time_zone!r}. Write one like {usual}")
    return zone


def _load_data(operator: Actor, folder: Folder, track: Track) -> None:
    meter_files = folder.files_in("meters")
    if not meter_files:
        folder.warn(f"{folder.path} has no files under meters/, so every hour is missing.")
    price_files = [*filter(None, [folder.sheet_path("prices")]), *folder.files_in("prices")]
    readers: list[tuple[Callable[[Actor, str, bytes], Any], list[Any], str]] = [
        (import_meter_file, meter_files, "Reading meter data"),
        (import_price_file, price_files, "Reading prices"),
    ]
    for read, paths, description in readers:
        for path in track(paths, description):
            with blamed_on(folder.name_of(path)):
                for warning in read(operator, folder.name_of(path), folder.read(path)).warnings:
                    folder.warn(warning)


def _give(program: Program, participants: Mapping[str, Participant], order: WrittenOrder) -> Refused | None:
    sandbox.pass_time(program, order.at)
    try:
        give_order(Actor(program, participants[order.by], "replay"), order.action, order.fields)
    except Refusal as refusal:
        return Refused(order.line, refusal.code, refusal.message)
    return None
