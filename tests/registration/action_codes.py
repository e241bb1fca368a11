"""The action codes that the source can write to the audit log."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[2]
PACKAGES = ("drp", "markets", "metering", "notifications", "registration", "settlement")


def _calls(node):
    return [each for each in ast.walk(node) if isinstance(each, ast.Call)]


def _action(call, module, recorders):
    """The argument that is the action, if it is a call to a recorder."""
    called = ast.unparse(call.func)
    name = called if called.startswith("audit.") else called.rpartition(".")[2]
    if not (found := recorders.get((module if name.startswith("_") else None, name))):
        return None
    place, keyword = found
    return (
        call.args[place] if place < len(call.args) else next((k.value for k in call.keywords if k.arg == keyword), None)
    )


def _codes(node, constants):
    if isinstance(node, ast.Constant):
        return {node.value}
    if isinstance(node, ast.IfExp):
        return _codes(node.body, constants) | _codes(node.orelse, constants)
    return _codes(constants[node.id], {}) if isinstance(node, ast.Name) and node.id in constants else set()


def action_codes():
    """Those written out, in a call to `audit.record` or to a function that passes its own argument on to one."""
    paths = (path for package in PACKAGES for path in (ROOT / package).rglob("*.py") if "migrations" not in path.parts)
    trees = {path: ast.parse(path.read_text()) for path in paths}
    functions = [
        (path, each, _calls(each))
        for path, tree in trees.items()
        for each in ast.walk(tree)
        if isinstance(each, ast.FunctionDef)
    ]
    recorders, known = {(None, "audit.record"): (1, "action"), (None, "audit.record_each"): (1, "action")}, 0
    while known < (known := len(recorders)):
        for path, function, calls in functions:
            names = [each.arg for each in (*function.args.args, *function.args.kwonlyargs)]
            for action in (_action(call, path, recorders) for call in calls):
                if isinstance(action, ast.Name) and action.id in names:
                    key = (path if function.name.startswith("_") else None, function.name)
                    recorders.setdefault(key, (names.index(action.id), action.id))
    codes = set()
    for path, tree in trees.items():
        assigned = (each for each in ast.walk(tree) if isinstance(each, ast.Assign))
        constants = {ast.unparse(each.targets[0]): each.value for each in assigned}
        codes |= {code for call in _calls(tree) for code in _codes(_action(call, path, recorders), constants)}
    return codes
