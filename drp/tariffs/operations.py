"""The signs, and the functions of a row's own values, for whole columns."""

import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from drp.common.exact import Exact, exact, where
from drp.tariffs.formulas import MOST_DECIMALS, Operation
from drp.tariffs.values import Values, Words, chosen, first_cause

_OF_NUMBERS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "negate": operator.neg,
    "plus": lambda a: a,
    "and": lambda a, b: (a != 0) & (b != 0),
    "or": lambda a, b: (a != 0) | (b != 0),
    "not": lambda a: a == 0,
    "abs": lambda a: Exact(abs(a.top), a.bottom),
    "min": lambda *numbers: reduce(Exact.at_most, numbers),
    "max": lambda *numbers: reduce(Exact.at_least, numbers),
}


def apply(node: Operation, operands: Sequence[Values], words: Words) -> Values:
    if node.operator == "when":
        return _when(operands)
    if node.operator == "otherwise":
        return chosen(operands[0].causes == 0, *operands)
    causes, source = first_cause(*operands), " ".join(node.source.split())
    if node.operator == "/":
        top, bottom = operands
        quotient = top.numbers / where(bottom.holds, bottom.numbers, 1)
        return Values(quotient, causes).lacking(~bottom.holds, words.number(f"{source} divides by zero"))
    if node.operator == "round":
        number, places = (each.numbers for each in operands)
        whole = places.at_most(MOST_DECIMALS).at_least(-MOST_DECIMALS).rounded()
        scale = Exact(10 ** np.maximum(whole, 0), 10 ** np.maximum(-whole, 0)).reduced()
        cause = words.number(f"{source} needs a whole number of places, at most {MOST_DECIMALS}")
        return Values(Exact((number * scale).units(0)) / scale, causes).lacking(places != whole, cause)
    return Values(exact(_OF_NUMBERS[node.operator](*(each.numbers for each in operands))).reduced(), causes)


def _when(operands: Sequence[Values]) -> Values:
    """From the last test back, so that the first which holds decides, and one that is not reached has no effect."""
    found = operands[-1]
    for test, value in reversed(list(zip(operands[:-1:2], operands[1::2], strict=True))):
        found = chosen(test.causes != 0, test, chosen(test.holds, value, found))
    return found
