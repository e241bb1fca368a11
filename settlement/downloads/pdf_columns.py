"""The widths of a PDF table's columns. Lines break between words, so that an id or an amount stays whole."""

import unicodedata
from collections.abc import Sequence
from heapq import nlargest

from drp.common.pdf_text import Paper, printable

# In millimetres. A column asks for no more than `WIDEST`, and has its text's width and `PADDING`.
WIDEST, PADDING = 75.0, 2.2
# Measuring is slow, so only the longest texts of a column are measured.
_MEASURED = 40


def _letters(text: str) -> int:
    """In Latin letters."""
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in printable(text))


def _widest(paper: Paper, texts: set[str]) -> float:
    def width(text: str) -> float:
        # The current font may lack the others' letters.
        is_plain = text.replace("−", "-").isascii()
        return paper.get_string_width(text) if is_plain else _letters(text) * paper.font_size * 0.6

    longest = nlargest(_MEASURED, texts, key=lambda text: (_letters(text), text))
    return min(max(map(width, longest), default=0), WIDEST) + PADDING


def column_widths(paper: Paper, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[float]:
    """They fill the page's width. Everything is measured in bold, as headings and totals are set."""
    least, wanted = [], []
    with paper.local_context(font_style="B"):
        for at, heading in enumerate(headings):
            lines = {line for row in rows for line in row[at].splitlines()}
            least.append(_widest(paper, {word for line in (heading, *lines) for word in line.split(" ")}))
            wanted.append(max(least[-1], _widest(paper, lines)))
    return _shared(paper.epw, least, wanted)


def _shared(room: float, least: Sequence[float], wanted: Sequence[float]) -> list[float]:
    if sum(wanted) <= room:
        return [each * room / sum(wanted) for each in wanted]
    if sum(least) <= room:
        share = (room - sum(least)) / (sum(wanted) - sum(least))
        return [low + (high - low) * share for low, high in zip(least, wanted, strict=True)]
    # Some words must break, so let them be the longest.
    rising = sorted(least)
    most = max((room - sum(rising[:at])) / (len(rising) - at) for at in range(len(rising)))
    return [min(each, most) for each in least]
