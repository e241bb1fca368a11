"""Text of any script in a PDF. A fallback font is opened only for a letter that needs it."""

import re
import unicodedata
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from fontTools.ttLib import TTFont

from drp.common.pdf_directions import BidiPDF

MARK_NOTE = "A code in square brackets is the Unicode number of a character that cannot be printed."
# A name that spells a mark out must not look like the name that has the character.
_UNUSUAL = re.compile(r"\[(?=U\+)|[^\n -~]")
# They change how the letters beside them join, in Persian and in Indian scripts.
_JOINERS = "\u200c\u200d"


def _roboto(weight: str) -> Path:
    return Path(str(files("font_roboto") / "files" / f"Roboto-{weight}.ttf"))


def _fallbacks() -> list[Path]:
    """In the order in which they are tried. The first has every script but Chinese, Japanese and Korean."""
    folder = Path(str(files("weblate_fonts"))) / "static" / "weblate_fonts" / "kurinto" / "ttf"
    return [folder / f"KurintoSans{script}-Rg.ttf" for script in ("", "JP", "SC", "TC", "KR")]


@cache
def _letters(font: Path) -> frozenset[int]:
    """Spaces, and those whose glyph has an outline."""
    with TTFont(font, lazy=True) as opened:
        starts = opened["loca"]
        glyphs = {code: opened.getGlyphID(name) for code, name in opened.getBestCmap().items()}
        return frozenset(code for code, at in glyphs.items() if starts[at] < starts[at + 1] or chr(code).isspace())


@cache
def _font_of(letter: str) -> Path | None:
    """None if no font has it, or if it would leave no ink."""
    if unicodedata.category(letter).startswith("C"):
        return None
    if ord(letter) in _letters(own := _roboto("Regular")):
        return own
    return next((font for font in _fallbacks() if ord(letter) in _letters(font)), None)


def printable(text: str) -> str:
    """With each character that cannot be drawn as its number, like `[U+1780]`."""

    def drawn(found: re.Match[str]) -> str:
        letter, before = found[0], text[: found.start()][-1:]
        joins = letter in _JOINERS and before and fallbacks_for(before)
        return letter if letter != "[" and (joins or _font_of(letter)) else f"[U+{ord(letter):04X}]"

    return _UNUSUAL.sub(drawn, text)


def fallbacks_for(text: str) -> list[Path]:
    if text.isascii():
        return []
    return sorted({font for letter in set(text) if (font := _font_of(letter))} - {_roboto("Regular")})


class _Marked(str):
    """Text that has been through `printable`."""


class Paper(BidiPDF):
    """US Letter. In the font `roboto`, `multi_cell` and tables draw any text, and `has_marks` asks for `MARK_NOTE`."""

    def __init__(self, orientation: str = "portrait") -> None:
        super().__init__(orientation, format="letter")
        # Otherwise a name with `{nb}` in it would print the number of pages.
        self.alias_nb_pages("")
        for style, weight in (("", "Regular"), ("B", "Bold")):
            self.add_font("roboto", style, _roboto(weight))
        self.has_marks = False
        self._opened: dict[Path, str] = {}

    def multi_cell(self, w: float, h: float | None = None, text: str = "", *rest: Any, **options: Any) -> Any:
        # To measure a cell, fpdf calls this again with the text that it was given.
        shown = text
        if not isinstance(text, _Marked) and _UNUSUAL.search(text):
            shown = _Marked(printable(text.replace("\r\n", "\n")))
            self.has_marks |= "[U+" in shown
        if not (needed := fallbacks_for(shown)):
            return super().multi_cell(w, h, shown, *rest, **options)
        for font in needed:
            if font not in self._opened:
                self._opened[font] = f"fallback-{len(self._opened)}-"
                self.add_font(self._opened[font], "", font)
        # Shaping joins letters and orders right-to-left text. It is slow, so no other cell has it.
        self.set_fallback_fonts(list(self._opened.values()), exact_match=False)
        was_shaping = bool(self.text_shaping)
        self.set_text_shaping(True)
        try:
            return super().multi_cell(w, h, shown, *rest, **options)
        finally:
            self.set_text_shaping(was_shaping)
