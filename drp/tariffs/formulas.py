"""The formula language's parser. A formula becomes a tree, and is never run as code."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from drp.tariffs.grains import ROWS
from drp.tariffs.mistakes import Mistake, listed, nearest

MOST_CHARACTERS = 2000
MOST_TOKENS = 400
MOST_DEPTH = 30
MOST_DIGITS = 15
MOST_DECIMALS = 12
NUMBER_LIMIT = f"A number has at most {MOST_DIGITS} digits before the point and {MOST_DECIMALS} after it."

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
KEYWORDS = ("and", "or", "not")
TOTALS = ("sum", "mean", "lowest", "highest", "count", "best_run")
RECALLS = ("previous", "last_season", "so_far")
# How each is written, for messages and for the editor.
FUNCTIONS = {
    "min": "min(a, b, …)",
    "max": "max(a, b, …)",
    "abs": "abs(a)",
    "round": "round(a, places)",
    "when": "when(test, a, test, b, …, else)",
    "otherwise": "otherwise(a, b)",
    "sum": "sum(ROWS, x) or sum(ROWS, x, test)",
    "mean": "mean(ROWS, x) or mean(ROWS, x, test)",
    "lowest": "lowest(ROWS, x) or lowest(ROWS, x, test)",
    "highest": "highest(ROWS, x) or highest(ROWS, x, test)",
    "count": "count(ROWS) or count(ROWS, test)",
    "best_run": "best_run(hours, x, n)",
    "previous": "previous(name, first)",
    "last_season": "last_season(name, first)",
    "so_far": "so_far(name)",
}
_ARGUMENTS = {"abs": (1,), "so_far": (1,), "count": (1, 2), "best_run": (3,)}
_ARGUMENTS |= dict.fromkeys(("round", "otherwise", "previous", "last_season"), (2,))
_ARGUMENTS |= dict.fromkeys(("sum", "mean", "lowest", "highest"), (2, 3))
_ARGUMENTS |= dict.fromkeys(("min", "max"), tuple(range(2, MOST_TOKENS))) | {"when": tuple(range(3, MOST_TOKENS, 2))}
_SPREADSHEET_FUNCTIONS = {
    **dict.fromkeys(("if", "ifs"), "when"),
    **dict.fromkeys(("iferror", "ifna"), "otherwise"),
    **dict.fromkeys(("average", "avg", "averageif"), "mean"),
    "sumif": "sum",
    "countif": "count",
}
_SIGN_HINTS = {
    "=": "Write == to compare. A formula does not start with =.",
    "<>": "Write != for not equal.",
    "$": "Write an amount with no $.",
    ";": "Put commas between a function's arguments.",
    **dict.fromkeys(("^", "**"), "There are no powers. Multiply instead."),
    **dict.fromkeys(("&", "&&"), "Write and."),
    **dict.fromkeys(("|", "||"), "Write or."),
    **dict.fromkeys(("×", "·"), "Write * to multiply."),
    **dict.fromkeys(("÷", "//"), "Write / to divide."),
    **dict.fromkeys(("−", "–"), "Write a plain - to subtract."),
    **dict.fromkeys("“”‘’", 'Put text in straight quotes, as "test".'),
    **dict.fromkeys("\"'", "The text has no closing quote."),
}
_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+(?:_[0-9]+)*(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?)(?P<percent>\s*%)?
    |(?P<word>[^\W0-9]\w*)
    |(?P<text>"[^"\n]*"|'[^'\n]*')
    |(?P<foreign><>|\*\*|//|&&|\|\|)
    |(?P<sign><=|>=|==|!=|[-+*/<>(),])
    |(?P<other>\S)""",
    re.VERBOSE,
)


@dataclass(frozen=True, eq=False)
class Node:
    """`source` is its own stretch of the formula, which begins at `start`."""

    source: str
    start: int

    @property
    def span(self) -> tuple[int, int]:
        return self.start, self.start + len(self.source)

    @property
    def operands(self) -> tuple["Node", ...]:
        """What is worked out for the same row."""
        return ()


@dataclass(frozen=True, eq=False)
class Number(Node):
    value: Decimal


@dataclass(frozen=True, eq=False)
class Text(Node):
    value: str


@dataclass(frozen=True, eq=False)
class Name(Node):
    name: str


@dataclass(frozen=True, eq=False)
class Operation(Node):
    """A sign, or a function of the row's own values. A minus sign before one operand is `negate`."""

    operator: str
    arguments: tuple[Node, ...]

    @property
    def operands(self) -> tuple[Node, ...]:
        return self.arguments


@dataclass(frozen=True, eq=False)
class Total(Node):
    function: str
    rows: Name
    term: Node | None
    test: Node | None = None
    run_length: int = 0

    @property
    def inner(self) -> tuple[Node, ...]:
        """What is worked out for each of the rows."""
        return tuple(node for node in (self.term, self.test) if node)


@dataclass(frozen=True, eq=False)
class Recall(Node):
    """`previous`, `last_season` or `so_far`."""

    function: str
    of: Name
    first: Node | None = None

    @property
    def operands(self) -> tuple[Node, ...]:
        return (self.first,) if self.first else ()


def walk(node: Node) -> Iterator[Node]:
    """The node and all that is worked out for the same row, from left to right."""
    waiting = [node]
    while waiting:
        yield (each := waiting.pop())
        waiting += reversed(each.operands)


def fits(number: Decimal) -> bool:
    if not number.is_finite():
        return False
    digits, exponent = "".join(map(str, number.as_tuple().digits)), int(number.as_tuple().exponent)
    decimals = -exponent - (len(digits) - len(digits.rstrip("0")))
    return abs(exponent) < 100 and number.adjusted() < MOST_DIGITS and (not number or decimals <= MOST_DECIMALS)


def parse(formula: str) -> Node:
    """The formula's tree, or a `Mistake` with its place."""
    if len(formula) > MOST_CHARACTERS:
        raise Mistake(f"A formula has at most {MOST_CHARACTERS:,} characters. Move part of it into a figure.")
    return _Parser(formula).whole()


class _Token(NamedTuple):
    kind: str
    text: str
    start: int

    @property
    def span(self) -> tuple[int, int]:
        return self.start, self.start + len(self.text)


def _tokens(formula: str) -> Iterator[_Token]:
    for count, found in enumerate(_TOKEN.finditer(formula)):
        token = _Token(found.lastgroup or "", found[0], found.start())
        if count == MOST_TOKENS:
            cause = f"A formula has at most {MOST_TOKENS} names, numbers and signs. Move part of it into a figure."
        elif found["number"] and not fits(Decimal(found["number"])):
            cause = NUMBER_LIMIT
        elif token.kind == "percent":
            cause = f"Write {Decimal(found['number']).scaleb(-2).normalize():f}, not {token.text}."
        elif token.kind == "number" and re.match(r"0[0-9]", token.text):
            cause = "A number cannot start with 0. Write thousands with no comma, and decimals with a point."
        elif token.kind in ("foreign", "other"):
            cause = _SIGN_HINTS.get(token.text, f"{token.text!r} has no meaning in a formula.")
        else:
            yield token
            continue
        raise Mistake(cause, span=token.span)
    yield _Token("end", "", len(formula))


class _Parser:
    """One method for each level of precedence, the loosest first."""

    def __init__(self, formula: str) -> None:
        self.formula, self.tokens = formula, list(_tokens(formula))
        self.position = self.depth = 0

    @property
    def next(self) -> _Token:
        return self.tokens[self.position]

    def take(self, *texts: str) -> _Token | None:
        if self.next.text not in texts:
            return None
        self.position += 1
        return self.tokens[self.position - 1]

    def since(self, start: int) -> tuple[str, int]:
        return self.formula[start : self.tokens[self.position - 1].span[1]], start

    def unexpected(self, wanted: str) -> Mistake:
        token = self.next
        if token.kind == "end":
            return Mistake(f"The formula ends where it needs {wanted}.", span=(max(token.start - 1, 0), token.start))
        if token.text.lower() in KEYWORDS and token.text not in KEYWORDS:
            return Mistake(f"Write {token.text.lower()} in small letters.", span=token.span)
        if token.text == "if":
            return Mistake(f"Write {FUNCTIONS['when']} to choose.", span=token.span)
        return Mistake(f"{token.text} stands where the formula needs {wanted}.", span=token.span)

    def whole(self) -> Node:
        node = self.either()
        if self.next.kind != "end":
            raise self.unexpected("a sign such as + or *")
        return node

    def nested(self, level: Callable[[], Node]) -> Node:
        self.depth += 1
        if self.depth > MOST_DEPTH:
            raise Mistake(f"A formula nests at most {MOST_DEPTH} deep. Move part into a figure.", span=self.next.span)
        node = level()
        self.depth -= 1
        return node

    def series(self, level: Callable[[], Node], *signs: str) -> Node:
        start, node = self.next.start, level()
        while sign := self.take(*signs):
            right = level()
            node = Operation(*self.since(start), sign.text, (node, right))
        return node

    def either(self) -> Node:
        return self.series(self.both, "or")

    def both(self) -> Node:
        return self.series(self.negation, "and")

    def negation(self) -> Node:
        if word := self.take("not"):
            operand = self.nested(self.negation)
            return Operation(*self.since(word.start), "not", (operand,))
        return self.comparison()

    def comparison(self) -> Node:
        start, node = self.next.start, self.addition()
        if sign := self.take(*COMPARISONS):
            right = self.addition()
            node = Operation(*self.since(start), sign.text, (node, right))
            if self.next.text in COMPARISONS:
                raise Mistake("Comparisons do not chain. Write a < b and b < c.", span=self.next.span)
        return node

    def addition(self) -> Node:
        return self.series(self.product, "+", "-")

    def product(self) -> Node:
        return self.series(self.signed, "*", "/")

    def signed(self) -> Node:
        if sign := self.take("-", "+"):
            operand = self.nested(self.signed)
            return Operation(*self.since(sign.start), "negate" if sign.text == "-" else "plus", (operand,))
        return self.atom()

    def atom(self) -> Node:
        token = self.next
        if self.take("("):
            node = self.nested(self.either)
            if not self.take(")"):
                raise self.unexpected("a closing bracket")
            return node
        if token.kind in ("sign", "end") or token.text in KEYWORDS:
            raise self.unexpected("a number or a name")
        self.position += 1
        if token.kind == "number":
            return Number(token.text, token.start, Decimal(token.text))
        if token.kind == "text":
            return Text(token.text, token.start, token.text[1:-1])
        return self.call(token) if self.take("(") else Name(token.text, token.start, token.text)

    def call(self, function: _Token) -> Node:
        name, arguments = function.text, []
        if name not in FUNCTIONS:
            raise Mistake(f"There is no function {name}. {_function_hint(name)}", span=function.span)
        while not self.take(")"):
            arguments.append(self.nested(self.either))
            if self.next.text != ")" and not self.take(","):
                raise self.unexpected("a comma or a closing bracket")
        place = self.since(function.start)
        if len(arguments) not in _ARGUMENTS[name]:
            raise Mistake(f"Write {FUNCTIONS[name]}.{_argument_hint(name)}", span=Node(*place).span)
        if name in TOTALS:
            return _total(place, name, arguments)
        if name not in RECALLS:
            return Operation(*place, name, tuple(arguments))
        if not isinstance(of := arguments[0], Name):
            raise Mistake(f"{name} takes the name of a monthly figure or charge.", span=of.span)
        return Recall(*place, name, of, *arguments[1:])


def _function_hint(name: str) -> str:
    if name.lower() in KEYWORDS:
        return "Write a and b, a or b, or not a."
    if ours := _SPREADSHEET_FUNCTIONS.get(name.lower()):
        return f"Write {FUNCTIONS[ours]}."
    return nearest(name, FUNCTIONS)


def _argument_hint(name: str) -> str:
    return " The last value is for when no test holds." if name == "when" else ""


def _total(place: tuple[str, int], function: str, arguments: list[Node]) -> Total:
    rows, *rest = arguments
    words = ["hours"] if function == "best_run" else list(ROWS)
    if not (isinstance(rows, Name) and rows.name in words):
        raise Mistake(f"{function} starts with the rows that it covers: {listed(words, 'or')}.", span=rows.span)
    if function == "count":
        return Total(*place, function, rows, None, rest[0] if rest else None)
    if function != "best_run":
        return Total(*place, function, rows, rest[0], rest[1] if rest[1:] else None)
    term, length = rest
    if not (isinstance(length, Number) and length.value >= 1 and length.value == int(length.value)):
        raise Mistake("Write the run's length in hours as a whole number, such as 4.", span=length.span)
    return Total(*place, function, rows, term, run_length=int(length.value))
