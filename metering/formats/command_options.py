"""The reading options as flags, for each command that takes a meter file."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from drp.common.refusals import Refusal
from drp.common.tables import Question
from metering.formats.layout import LONGEST_JSON, BadTable
from metering.formats.options import CHOICES

LAYOUT_FILE = "FILE.json"
HELP = {
    "time_zone": "The zone of times that have no offset, such as America/Los_Angeles.",
    "unit": "The unit of the values.",
    "stamps": "Whether a time is its interval's start or end.",
    "date_order": "How to read a date such as 01/02/2025.",
    "decimal_mark": "How to read a number such as 1,234.",
    "interval_minutes": "The length of an interval.",
    "hour_25": "Which hour the 25th is, on the day the clocks go back.",
    "stamp_zone": "The zone of the file's times, if not the time zone. CMEP is read as UTC without it.",
    "meter": "The meter's id, for a file of one meter.",
}


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def read_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds a flag for each option. Pass their values to `ReadOptions.answered`."""
    command = click.option(
        "--layout",
        metavar=LAYOUT_FILE,
        type=click.File("rb"),
        callback=lambda _context, _option, file: file and (file.read(LONGEST_JSON + 1) or b" "),
        help="Which cells of a table hold what. `drp inspect --guess-layout` prints one to correct.",
    )(command)
    for option, text in reversed(HELP.items()):
        shown = "|".join(CHOICES[option]) if option in CHOICES else "ID" if option == "meter" else "ZONE"
        command = click.option(flag(option), metavar=shown, help=text)(command)
    return command


@contextmanager
def asking_by_flag() -> Iterator[None]:
    """Ends a reader's question with the flag that answers it."""
    try:
        yield
    except Question as question:
        choices = LAYOUT_FILE if question.option == "layout" else "|".join(question.choices)
        answer = f"{flag(question.option)} {choices}".strip()
        raise Refusal(question.code, f"{question.message} ({answer}).") from question
    except BadTable as fault:
        raise Refusal(fault.code, f"{fault.message} (--layout {LAYOUT_FILE}).") from fault
