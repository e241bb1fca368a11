"""The reading options as flags, for each command that takes a meter file."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from drp.common.refusals import Refusal
from drp.common.tables import Question
from metering.formats.options import CHOICES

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
        answer = f"{flag(question.option)} {'|'.join(question.choices)}".strip()
        raise Refusal(question.code, f"{question.message} ({answer}).") from question
