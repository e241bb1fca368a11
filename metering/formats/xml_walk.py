"""Streams an XML document's elements. Entities are never expanded, and nothing is fetched."""

from collections.abc import Callable
from xml.parsers import expat

from drp.common.refusals import BadFile
from drp.common.tables import limits
from drp.common.tables.archives import FilePart
from drp.common.tables.encodings import text_pieces

LONGEST_TEXT = 1000

# The names from the root down to the element, without prefixes; its text; its attributes; its line.
Visit = Callable[[list[str], str, dict[str, str], int], None]


def walk(part: FilePart, visit: Visit) -> None:
    """Call `visit` as each element closes."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    path: list[str] = []
    opened: list[tuple[dict[str, str], int]] = []
    text = ""
    blank_lines = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal text
        line = parser.CurrentLineNumber + blank_lines
        if len(path) >= limits.XML_DEPTH:
            raise BadFile(part.name, f"elements are nested deeper than the limit of {limits.XML_DEPTH}", line)
        path.append(name.rpartition(":")[2])
        opened.append((attributes, line))
        text = ""

    def end(_name: str) -> None:
        nonlocal text
        visit(path, text.strip(), *opened.pop())
        path.pop()
        text = ""

    def characters(more: str) -> None:
        nonlocal text
        text = (text + more).lstrip()[:LONGEST_TEXT]

    def entity(*_declaration: object) -> None:
        raise BadFile(part.name, "it declares XML entities, which are not expanded", parser.CurrentLineNumber)

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = characters
    parser.EntityDeclHandler = entity
    # The declared encoding is often wrong after an editor has saved the file, and only ids and numbers matter.
    pieces = text_pieces(part.stream)
    try:
        first = next(pieces)
        document = first.lstrip("\ufeff \t\r\n")
        blank_lines = first.count("\n", 0, len(first) - len(document))
        parser.Parse(document, False)
        for piece in pieces:
            part.budget.check()
            parser.Parse(piece, False)
        parser.Parse("", True)
    except expat.ExpatError as error:
        cause = f"the XML is damaged or cut short ({expat.ErrorString(error.code)})"
        raise BadFile(part.name, cause, error.lineno + blank_lines) from error
