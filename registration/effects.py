"""What a change does, in sentences. A page shows them all first, and the API answers with the warnings."""

from dataclasses import dataclass, field
from datetime import date

from registration.models import Program


@dataclass
class Effects:
    sentences: list[str] = field(default_factory=list)
    # Those of the sentences that tell of more, or less, than was asked for.
    warnings: list[str] = field(default_factory=list)

    def say(self, *sentences: str) -> None:
        self.sentences += sentences

    def warn(self, *sentences: str) -> None:
        self.say(*sentences)
        self.warnings += sentences


def day_in_words(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def span_in_words(first: date, last: date | None) -> str:
    if not last or last == date.max:
        return f"from {day_in_words(first)} on"
    return f"on {day_in_words(first)}" if first == last else f"from {day_in_words(first)} to {day_in_words(last)}"


def listed(names: list[str], most: int = 20, between: str = ", ") -> str:
    more = [f"and {len(names) - most:,} more"] if len(names) > most else []
    return between.join([*names[:most], *more])


def past_the_end(program: Program, day: date | None) -> list[str]:
    """A warning of a day that the program reaches only if it is made longer."""
    if not day or day <= program.last_date:
        return []
    return [
        f"{day_in_words(day)} is after the program's last day, {day_in_words(program.last_date)}, "
        "so that date matters only if the program is made longer."
    ]
