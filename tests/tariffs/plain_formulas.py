"""Formulas worked out one row at a time, in fractions, through Python's own parser. It shares no code with drp."""

import ast
import operator
from fractions import Fraction

SIGNS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.USub: operator.neg,
    ast.Not: operator.not_,
}


class NoValueError(Exception):
    pass


def rounded(number, places=0):
    scale = Fraction(10) ** places
    return (1 if number >= 0 else -1) * int(abs(number) * scale + Fraction(1, 2)) / scale


def attempt(work, *arguments):
    """None for no value."""
    try:
        return work(*arguments)
    except (NoValueError, ZeroDivisionError):
        return None


def needed(value):
    if value is None:
        raise NoValueError
    return value


def work_out(formula, row):
    """A row has `value(name)`, `rows(word)` and `recall(function, name)`, which gives the earlier values as a list."""
    return _node(ast.parse(formula.strip(), mode="eval").body, row)


def _node(node, row):
    if isinstance(node, ast.Constant):
        return node.value if isinstance(node.value, str) else Fraction(str(node.value))
    if isinstance(node, ast.Name):
        return needed(row.value(node.id))
    if isinstance(node, ast.BinOp):
        return SIGNS[type(node.op)](_node(node.left, row), _node(node.right, row))
    if isinstance(node, ast.UnaryOp):
        return Fraction(SIGNS[type(node.op)](_node(node.operand, row)))
    if isinstance(node, ast.Compare):
        return Fraction(SIGNS[type(node.ops[0])](_node(node.left, row), _node(node.comparators[0], row)))
    if isinstance(node, ast.BoolOp):
        sides = [_node(each, row) for each in node.values]
        return Fraction(all(sides) if isinstance(node.op, ast.And) else any(sides))
    return _call(node.func.id, node.args, row)


def _call(name, arguments, row):
    if name == "when":
        for test, value in zip(arguments[::2], arguments[1::2], strict=False):
            if _node(test, row):
                return _node(value, row)
        return _node(arguments[-1], row)
    if name == "otherwise":
        first = attempt(_node, arguments[0], row)
        return _node(arguments[1], row) if first is None else first
    if name in ("previous", "last_season", "so_far"):
        earlier = row.recall(name, arguments[0].id)
        if name == "so_far":
            return sum(map(needed, earlier)) + _node(arguments[0], row)
        return needed(earlier[-1]) if earlier else _node(arguments[1], row)
    if name in ("sum", "mean", "lowest", "highest", "count", "best_run"):
        return _total(name, row.rows(arguments[0].id), arguments[1:])
    values = [_node(each, row) for each in arguments]
    return {"min": min, "max": max, "abs": abs, "round": rounded}[name](*values)


def _total(name, rows, arguments):
    if name == "count":
        return Fraction(sum(bool(_node(arguments[0], row)) for row in rows) if arguments else len(rows))
    test = arguments[1] if arguments[1:] and name != "best_run" else None
    terms = [rounded(_node(arguments[0], row), 9) for row in rows if test is None or _node(test, row)]
    if name == "sum":
        return Fraction(sum(terms))
    if not terms:
        raise NoValueError
    if name == "best_run":
        width = min(arguments[1].value, len(terms))
        return max(sum(terms[at : at + width]) / width for at in range(len(terms) - width + 1))
    return {"mean": lambda: sum(terms) / len(terms), "lowest": lambda: min(terms), "highest": lambda: max(terms)}[
        name
    ]()
