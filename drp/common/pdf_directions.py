"""Right-to-left text in order.

fpdf takes a whole cell as one paragraph, and orders its runs by direction alone. The Unicode Bidirectional Algorithm
gives each line of an address its own direction, and keeps a number with the right-to-left words that it follows.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from fpdf import FPDF
from fpdf.bidi import BidiParagraph
from fpdf.enums import TextDirection
from fpdf.line_break import Fragment, TextLine


def _level(fragment: Fragment) -> int:
    shaping: Any = fragment.text_shaping_parameters or {}
    return int(shaping.get("level", 0))


class _OrderedLine(TextLine):
    def get_ordered_fragments(self) -> list[Fragment]:
        """The algorithm's rule L2: from the highest level down, turn round each run of that level or a higher."""
        ordered = list(self.fragments)
        for level in range(max(map(_level, ordered), default=0), 0, -1):
            runs = groupby(ordered, lambda each: _level(each) >= level)  # noqa: B023
            ordered = [each for turns, run in runs for each in list(run)[:: -1 if turns else 1]]
        return ordered


class BidiPDF(FPDF):
    def _preload_bidirectional_text(self, text: str, markdown: bool, *rest: Any, **options: Any) -> Sequence[Fragment]:
        shaping: Any = self.text_shaping
        if not shaping:
            return super()._preload_bidirectional_text(text, markdown, *rest, **options)
        fragments: list[Fragment] = []
        for line in text.splitlines(keepends=True):
            paragraph = BidiParagraph(line, preserve_bn_chars=True)
            letters = paragraph.get_characters_with_embedding_level()
            for level, run in groupby(letters, lambda letter: letter.embedding_level):
                direction = TextDirection.RTL if level % 2 else TextDirection.LTR
                shaping.update(paragraph_direction=paragraph.base_direction, fragment_direction=direction, level=level)
                fragments += self._preload_font_styles("".join(letter.character for letter in run), markdown)
        return fragments

    def _render_styled_text_line(self, text_line: TextLine, *rest: Any, **options: Any) -> bool:
        line = _OrderedLine(*text_line) if self.text_shaping else text_line
        return super()._render_styled_text_line(line, *rest, **options)
