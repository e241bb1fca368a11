"""Checks that a formula's names exist, suit its grain, and are used as numbers or as text."""

from collections.abc import Mapping

from drp.tariffs.formulas import FUNCTIONS, Name, Node, Operation, Recall, Text, Total, parse
from drp.tariffs.grains import ROWS, Grain
from drp.tariffs.mistakes import Mistake, listed, nearest
from drp.tariffs.names import Meaning


def checked_formula(formula: str, grain: Grain, names: Mapping[str, Meaning]) -> Node:
    """The formula's tree, or a `Mistake` with its place."""
    root = parse(formula)
    _Check(names).number(root, grain, in_total=False)
    return root


class _Check:
    def __init__(self, names: Mapping[str, Meaning]) -> None:
        self.names = names

    def is_text(self, node: Node) -> bool:
        meaning = self.names.get(node.name) if isinstance(node, Name) else None
        return isinstance(node, Text) or bool(meaning and meaning.is_text)

    def number(self, node: Node, grain: Grain, in_total: bool) -> None:
        if isinstance(node, Name):
            self.name(node, grain)
        if self.is_text(node):
            raise Mistake(f"{node.source} is text, which can only be compared, by == or !=.", span=node.span)
        if isinstance(node, Total):
            self.total(node, grain, in_total)
        elif isinstance(node, Recall):
            self.recall(node, grain)
        elif isinstance(node, Operation) and node.operator in ("==", "!=") and any(map(self.is_text, node.operands)):
            self.texts(node, grain)
            return
        for operand in node.operands:
            self.number(operand, grain, in_total)

    def name(self, node: Name, grain: Grain) -> Meaning:
        name, meaning = node.name, self.names.get(node.name)
        if meaning is None:
            raise Mistake(f"There is no name {name}. {self.hint(name)}", span=node.span)
        if not grain.sees(meaning.grain):
            words = [word for word in ROWS if (rows := grain.rows(word)) and rows.sees(meaning.grain)]
            advice = f" Total it, as in sum({words[0]}, {name})." if words else ""
            cause = f"{name} is too fine: it has a value for each {meaning.grain}, not for each {grain}.{advice}"
            raise Mistake(cause, span=node.span)
        return meaning

    def hint(self, name: str) -> str:
        if name.lower() in ("true", "false"):
            return "Write 1 for true, and 0 for false."
        if name in ROWS:
            return f"It names rows, and stands first in a total, as in count({name})."
        if name in FUNCTIONS:
            return f"Write {FUNCTIONS[name]}."
        if any(name in meaning.choices for meaning in self.names.values()):
            return f'Put text in quotes, as "{name}".'
        return nearest(name, self.names)

    def texts(self, node: Operation, grain: Grain) -> None:
        left, right = node.operands
        for side, other in ((left, right), (right, left)):
            choices = self.name(side, grain).choices if isinstance(side, Name) else ()
            if not self.is_text(side):
                raise Mistake(f"{side.source} is a number, and cannot be compared with text.", span=side.span)
            if choices and isinstance(other, Text) and other.value not in choices:
                cause = f"{side.source} is never {other.source}. {nearest(other.value, choices)}"
                raise Mistake(cause, span=other.span)

    def total(self, node: Total, grain: Grain, in_total: bool) -> None:
        if in_total:
            raise Mistake("Totals do not nest. Make the inner one a figure.", span=node.span)
        if node.function == "best_run" and grain.span != "event":
            raise Mistake(f"best_run is a total within an event, and this is for a {grain}.", span=node.span)
        rows = grain.rows(node.rows.name)
        if rows is None:
            words = [word for word in ROWS if grain.rows(word)]
            advice = f"It can total {listed(words, 'or')}." if words else "It has nothing to total."
            raise Mistake(f"A {grain} has no {node.rows.name} within it. {advice}", span=node.rows.span)
        for inner in node.inner:
            self.number(inner, rows, in_total=True)

    def recall(self, node: Recall, grain: Grain) -> None:
        meaning = self.name(node.of, grain)
        if meaning.kind not in ("figure", "charge") or meaning.grain.span != "month":
            cause = f"{node.function} takes a monthly figure or charge, and {node.of.name} is not one."
            raise Mistake(cause, span=node.of.span)
