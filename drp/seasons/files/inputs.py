"""inputs.csv: the numbers from outside that a tariff uses."""

from collections.abc import Mapping

from drp.common.exact import plain
from drp.seasons.folder import Folder, OptionalFile, csv_bytes
from markets.models import InputLine
from markets.prices.input_lines import OPTIONAL_COLUMNS, REQUIRED_COLUMNS, lines_in, store_lines
from markets.rulebook import market_rules
from registration.actors import Actor
from registration.models import Participant


def _load(operator: Actor, folder: Folder, participants: Mapping[str, Participant]) -> None:
    if not market_rules(operator.program).inputs(operator.program):
        if path := folder.sheet_path("inputs"):
            folder.warn(f"{path.name} was not read: the program's rules have no inputs.")
    elif sheet := folder.sheet("inputs", required=REQUIRED_COLUMNS, optional=OPTIONAL_COLUMNS):
        store_lines(operator, lines_in(operator.program, sheet))


def _write(actor: Actor) -> dict[str, bytes]:
    lines = InputLine.visible_to(actor).filter(input__in=market_rules(actor.program).inputs(actor.program))
    columns = ("input", "value", "month", "day", "hour", "zone", "aggregator__name", "facility__name")
    rows = [
        (name, plain(value), month and f"{month:%Y-%m}", *rest)
        for name, value, month, *rest in lines.order_by("pk").values_list(*columns)
    ]
    return {"inputs.csv": csv_bytes([*REQUIRED_COLUMNS, *OPTIONAL_COLUMNS], rows)} if rows else {}


OPTIONAL = OptionalFile(_load, _write)
