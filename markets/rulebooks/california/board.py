"""A zone's board: each block and hour with its MW, and whether it is reserved, curtailed or locked."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from drp.common.hours import describe_hours
from markets.deadlines import Deadlines
from markets.models import CurtailedHour, MarketStep, Offer, ReservedHour
from markets.rulebooks.california import windows
from markets.rulebooks.california.curtailments import hours_used
from markets.rulebooks.california.positions import ZERO, summed
from markets.rulebooks.california.status import MarketStatus, status_of
from markets.rulebooks.california.steps import MOVE
from registration.models import Enrolment
from registration.rulebooks.california import Rules


@dataclass
class Cell:
    hour: int
    mw: Decimal
    reserved: bool
    curtailed: bool
    stands: bool = False
    picked: bool = False
    locked: str = ""


@dataclass
class Block:
    name: str
    most_hours: int
    energy_price: Decimal
    left_in_month: int
    left_in_year: int
    cells: list[Cell]

    @property
    def standing(self) -> list[int]:
        return [cell.hour for cell in self.cells if cell.stands]

    @property
    def picked(self) -> list[int]:
        return [cell.hour for cell in self.cells if cell.picked]


@dataclass
class Board:
    """`is_firm` once the day's nominations have moved to the reservation market. `closed` says why hours are."""

    kind: windows.Kind
    zone: str
    congestion_zone: str
    status: MarketStatus
    is_firm: bool
    blocks: list[Block]
    closed: list[str]
    errors: list[str] = field(default_factory=list)

    @property
    def can_change(self) -> bool:
        return any(not cell.locked for block in self.blocks for cell in block.cells)

    @property
    def facts(self) -> dict[str, str]:
        """The hours now ordered, which the form posts back so that a stale board is refused."""
        state = "reserved" if self.kind == "reservation" else "curtailed"
        return {
            f"Block {block.name}": f"{state} in {describe_hours(block.standing)}" if block.standing else f"not {state}"
            for block in self.blocks
        }

    def totals(self) -> list[tuple[str, list[Decimal]]]:
        hours = list(zip(*(block.cells for block in self.blocks), strict=True))
        return [
            ("Nominated", [sum((cell.mw for cell in cells), ZERO) for cells in hours]),
            ("Reserved", [sum((cell.mw for cell in cells if cell.reserved), ZERO) for cells in hours]),
            ("Curtailed", [sum((cell.mw for cell in cells if cell.curtailed), ZERO) for cells in hours]),
        ]


def board_of(deadlines: Deadlines, kind: windows.Kind, zone: str, day: date) -> Board:
    """A zone's board, with the reserved or curtailed hours ticked. The caller checks who may see the zone."""
    program = deadlines.program
    calendar, now = program.calendar, deadlines.at
    rules = program.rules(day, Rules)
    is_firm = MarketStep.of(program).filter(day=day, code=MOVE).exists()
    if is_firm:
        offers = Offer.of(program).filter(day=day, zone=zone).values_list("block", "hour", "mw")
        nominated = {(zone, block, hour): mw for block, hour, mw in offers}
    else:
        nominated = summed(program, day, Enrolment.in_force(program, day).filter(zone=zone))
    reserved, curtailed = (
        set(model.of(program).filter(day=day, zone=zone).values_list("block", "hour"))
        for model in (ReservedHour, CurtailedHour)
    )
    closed, used = windows.closed_hours(deadlines, kind, zone, day), hours_used(program, zone, day, with_day=True)

    def cell(block: str, hour: int) -> Cell:
        found = Cell(
            hour, nominated.get((zone, block, hour), ZERO), (block, hour) in reserved, (block, hour) in curtailed
        )
        if kind == "reservation":
            found.stands, held = found.reserved, "It is curtailed, so it stays reserved." if found.curtailed else ""
        else:
            found.stands, held = found.curtailed, "" if found.reserved else "It was not reserved."
        found.picked, found.locked = found.stands, closed.get(hour, held)
        return found

    blocks = [
        Block(
            name,
            most_hours,
            rules.energy_price[name],
            max(rules.hours_per_month - used.get(name, (0, 0))[0], 0),
            max(rules.hours_per_year - used.get(name, (0, 0))[1], 0),
            [cell(name, hour) for hour in rules.program_hours],
        )
        for name, most_hours in rules.blocks.items()
    ]
    status = status_of(calendar, now, windows.markets_for(calendar, kind, zone, day, deadlines))
    return Board(kind, zone, rules.zones[zone], status, is_firm, blocks, list(dict.fromkeys(closed.values())))
