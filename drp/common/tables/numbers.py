"""Reads numbers exactly, whichever marks they use for decimals and thousands."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal

from drp.common.tables.questions import Question, quoted

MARK_NAMES = {"point": ".", "comma": ","}
BLANK = re.compile(r"-{0,3}|[–—.?]|#?n/a|na|n\.a\.|nan|null|none|missing|no data", re.IGNORECASE)
SPACES = re.compile(r"(?<=\d)[ \u202f\u2009'’](?=\d{3}(?!\d))")
EITHER = re.compile(r"-?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
WHOLE = re.compile(r"-?\d+", re.ASCII)
EXPONENT = r"(?:[eE][+-]?\d{1,2})?"
FORMS = {
    ".": re.compile(rf"-?(?:(?:\d+|[1-9]\d{{0,2}}(?:,\d{{2,3}})*,\d{{3}})(?:\.\d*)?|\.\d+){EXPONENT}", re.ASCII),
    ",": re.compile(rf"-?(?:(?:\d+|[1-9]\d{{0,2}}(?:\.\d{{3}})+)(?:,\d*)?|,\d+){EXPONENT}", re.ASCII),
}


def _bare(text: str) -> str:
    """Without a dollar sign or spaces between thousands, and with any minus in front."""
    text = SPACES.sub("", text.replace("−", "-").replace("$", "").strip())
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1].strip()
    if text.endswith("-"):
        return "-" + text[:-1]
    return text.removeprefix("+")


def parse_number(text: str, mark: str) -> Decimal | None:
    """The number that `text` is when `mark` is the decimal mark, or None."""
    bare = _bare(text)
    if len(bare) > 60 or not FORMS[mark].fullmatch(bare):
        return None
    return Decimal(bare.replace("," if mark == "." else ".", "").replace(",", "."))


def is_blank(text: str) -> bool:
    return bool(BLANK.fullmatch(text))


def is_number(text: str) -> bool:
    return any(parse_number(text, mark) is not None for mark in FORMS)


class DecimalMark:
    """Gathers what a table's numbers show of its decimal mark. `1.234` and `1,234` alone show nothing."""

    def __init__(self, file: str, separator: str, given: str | None = None) -> None:
        self.file = file
        self.separator = separator
        self.given = MARK_NAMES[given] if given else None
        self.proven: str | None = None
        self._doubtful: dict[str, tuple[int, str]] = {}
        self._has_whole = False

    def see(self, cells: Iterable[tuple[int, str]]) -> None:
        """Look at (line, text) pairs until one proves the mark."""
        for line, text in cells:
            if self.proven:
                return
            bare = _bare(text)
            if WHOLE.fullmatch(bare):
                self._has_whole = True
            elif either := EITHER.fullmatch(bare):
                self._doubtful.setdefault(either[1], (line, text))
            else:
                self.proven = next((mark for mark, form in FORMS.items() if form.fullmatch(bare)), None)

    def decide(self, warn: Callable[[str], None]) -> str:
        if mark := self.proven or self.given:
            return mark
        if not self._doubtful or (self.separator == "," and "," not in self._doubtful):
            return "."
        mark, (line, text) = next(iter(self._doubtful.items()))
        # Thousands are in doubt where whole numbers stand beside them, or where a comma is not known as a decimal mark.
        if len(self._doubtful) > 1 or self._has_whole or (mark == "," and self.separator != ";"):
            raise Question(
                self.file,
                f"{quoted(text)} may have decimals or thousands, and no other number tells which. "
                "Write it without a thousands separator or with a fourth decimal, or give the decimal mark",
                line,
                option="decimal_mark",
                choices=list(MARK_NAMES),
            )
        warn(f"{self.file}: numbers such as {quoted(text)} were read as having three decimals, not thousands.")
        return mark
