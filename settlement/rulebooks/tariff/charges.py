"""A tariff's charges as a statement words them."""

import re
from collections.abc import Iterator
from functools import lru_cache

from drp.tariffs.formulas import Name, Node, Recall, Total
from drp.tariffs.tariff import Tariff
from settlement.charges import ChargeWords

# The signs that cannot stand in the name of a term.
_IN_TERMS = str.maketrans({".": "·", **dict.fromkeys("!:[]{}")})


def terms_in(node: Node) -> Iterator[Node]:
    """The names, totals and earlier months' values that a formula uses, from left to right."""
    if isinstance(node, Name | Total | Recall):
        yield node
    else:
        for operand in node.operands:
            yield from terms_in(operand)


def term_name(node: Node) -> str:
    return " ".join(node.source.split()).replace("!=", "≠").translate(_IN_TERMS)


def _template(formula: str, root: Node) -> str:
    """The formula with each term as `{name}`."""
    pieces, position = [], 0
    for node in terms_in(root):
        pieces += [_literal(formula[position : node.start]), f"{{{term_name(node)}}}"]
        position = node.span[1]
    return "".join([*pieces, _literal(formula[position:])]).strip()


def _literal(text: str) -> str:
    return re.sub(r"\s+", " ", text).replace("{", "{{").replace("}", "}}")


@lru_cache(maxsize=64)
def charges_of(tariff: Tariff) -> list[ChargeWords]:
    return [
        ChargeWords(name, each.title, each.group, _template(each.formula, tariff.formulas[name]))
        for name, each in tariff.file.charges.items()
    ]
