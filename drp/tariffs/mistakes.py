"""What is wrong with a tariff, and where."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from drp.common.refusals import BadFile

MOST_TOLD = 10


class Mistake(Exception):
    """`key` is a path such as `figures.ratio.is`. `span` has the first character of a formula, and the one after."""

    def __init__(self, cause: str, key: str = "", span: tuple[int, int] | None = None) -> None:
        super().__init__(cause)
        self.cause, self.key, self.span = cause, key, span

    def __str__(self) -> str:
        place = f"{self.key}, at character {self.span[0] + 1}" if self.span else self.key
        return f"{place}: {self.cause}" if place else self.cause


class BadTariff(BadFile):
    def __init__(self, file: str, mistakes: Sequence[Mistake]) -> None:
        more = [f"And {len(mistakes) - MOST_TOLD} more."] if len(mistakes) > MOST_TOLD else []
        super().__init__(file, "\n".join([*map(str, mistakes[:MOST_TOLD]), *more]))
        self.mistakes = mistakes


def listed(words: Iterable[object], last: str = "and") -> str:
    """`a, b and c`."""
    *others, final = [str(word) for word in words] or ["none"]
    return f"{', '.join(others)} {last} {final}" if others else final


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest of the known words, or else lists them."""
    by_case = {each.lower(): each for each in known}
    if close := get_close_matches(word.lower(), by_case, 1):
        return f"Did you mean {by_case[close[0]]}?"
    return f"Choose from {listed(by_case.values(), 'or')}." if by_case else "There are none to choose from."
