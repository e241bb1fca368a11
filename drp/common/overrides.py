"""Parameters given as `NAME=VALUE`."""

import tomllib
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from drp.common.refusals import Refusal


def parse_overrides(assignments: Iterable[str]) -> dict[str, Any]:
    """`NAME=VALUE` or `NAME.KEY=VALUE`, where the value is TOML or plain text."""
    overrides: dict[str, Any] = {}
    for assignment in assignments:
        path, equals, text = assignment.partition("=")
        name, _, key = path.strip().partition(".")
        if not (name and equals):
            raise Refusal("bad-option", f"Write NAME=VALUE, such as pass_share=0.9, not {assignment[:80]!r}.")
        try:
            value = tomllib.loads(f"value = {text}", parse_float=Decimal)["value"]
        except (tomllib.TOMLDecodeError, RecursionError):
            value = text.strip()
        table = overrides.get(name)
        overrides[name] = (table if isinstance(table, dict) else {}) | {key.strip("\"'"): value} if key else value
    return overrides
