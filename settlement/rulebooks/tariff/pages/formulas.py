"""A formula as it is written and with a row's numbers in it, each name leading to its own page."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

from drp.tariffs import operations
from drp.tariffs.formulas import Name, Node, Number, Operation, Recall, Text
from drp.tariffs.values import NoValue, Values, Words
from settlement.models import Working
from settlement.rulebooks.tariff.charges import terms_in
from settlement.rulebooks.tariff.pages.stored_month import Stored, StoredMonth, one_line

_TOTALS = {"sum": "The sum", "mean": "The mean", "lowest": "The lowest", "highest": "The highest"}
_TOTALS |= {"count": "The count", "best_run": "The highest mean of consecutive hours"}
_RECALLS = {
    "previous": "Its value in the season's month before.",
    "last_season": "Its value in the last month of the season before.",
    "so_far": "Its sum over the season, up to and including this month.",
}


class Piece(NamedTuple):
    text: str
    url: str | None = None


class Term(NamedTuple):
    """`cause` is why it has no value, if it has none."""

    name: str
    url: str
    value: str
    about: str
    cause: str


def about(month: StoredMonth, node: Any) -> str:
    if isinstance(node, Name):
        return month.tariff.names[node.name].about
    if isinstance(node, Recall):
        return _RECALLS[node.function]
    passing = " that pass its test" * bool(node.test)
    return f"{_TOTALS[node.function]}, over the {node.rows.name.replace('_', ' ')}{passing}."


def term(month: StoredMonth, row: Working, node: Node) -> Term:
    value = month.value(row, node)
    cause = value.cause if isinstance(value, NoValue) else ""
    return Term(one_line(node), month.url(row, node), month.described(row, node), about(month, node), cause)


def distinct_terms(*roots: Node) -> list[Node]:
    return list({node.source: node for root in roots for node in terms_in(root)}.values())


def _in_formula(value: Stored) -> str:
    if isinstance(value, Decimal):
        return f"({value:f})" if value < 0 else f"{value:f}"
    return "no value" if isinstance(value, NoValue) else f'"{value}"'


def laid_out(month: StoredMonth, row: Working, root: Node, formula: str | None = None) -> dict[str, Any]:
    """For a page. `formula` is the whole text, which may have brackets around the root's."""
    text, offset = (root.source, root.start) if formula is None else (formula, 0)

    def pieces(word: Callable[[Node], str]) -> list[Piece]:
        found, position = [], 0
        for node in terms_in(root):
            found += [Piece(text[position : node.start - offset]), Piece(word(node), month.url(row, node))]
            position = node.span[1] - offset
        found.append(Piece(text[position:]))
        return [each if each.url else Piece(re.sub(r"\s+", " ", each.text)) for each in found]

    return {
        "written": pieces(one_line),
        "filled": pieces(lambda node: _in_formula(month.value(row, node))),
        "terms": [term(month, row, node) for node in distinct_terms(root)],
    }


def worked_out(month: StoredMonth, row: Working, root: Node) -> Stored:
    """A total's term or test for one row, from the values that were stored."""
    words = Words()

    def values(node: Node) -> Values:
        if isinstance(node, Operation):
            return operations.apply(node, [values(each) for each in node.operands], words)
        return words.column([node.value if isinstance(node, Number | Text) else month.value(row, node)])

    return words.listed(values(root))[0]
