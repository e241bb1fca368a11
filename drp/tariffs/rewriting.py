"""Changing a tariff file's values, while its comments, its order and its other lines stay as they are."""

import json
import re
from collections.abc import Mapping, MutableMapping
from decimal import Decimal
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable, Item

from drp.common.refusals import Refusal
from drp.tariffs.mistakes import BadTariff
from drp.tariffs.reading import MOST_BYTES, TOO_LARGE, read_tables

# The tables that hold one table for each name.
NAMED = ("fields", "parameters", "inputs", "events", "baselines", "figures", "charges")
_NAME_OR_TEXT = re.compile(r""""[^"\n]*"|'[^'\n]*'|\b[^\W0-9]\w*\b(?!\s*\()""")


def rewritten(text: str, tables: Mapping[str, Any]) -> str:
    """The text, changed only where `tables` differ from what it says."""
    try:
        document = tomlkit.parse(text)
        _bring_into_line(document, read_tables(text), tables, ())
        changed = tomlkit.dumps(document)
        if len(changed.encode()) > MOST_BYTES:
            raise Refusal("bad-file", TOO_LARGE)
        if _without_empty(read_tables(changed)) == _without_empty(tables):
            return changed
    except (TOMLKitError, BadTariff, ValueError):
        pass
    raise Refusal("bad-file", "The file is laid out in a way that this form cannot change. Make the change as text.")


def _without_empty(tables: Mapping[str, Any]) -> dict[str, Any]:
    """A heading such as [parameters] may or may not outlast its last entry."""
    return {key: value for key, value in tables.items() if value or key not in (*NAMED, "examples")}


def _bring_into_line(node: Any, old: Mapping[str, Any], new: Mapping[str, Any], path: tuple[str, ...]) -> None:
    has_lines = any(isinstance(node[key], InlineTable) for key in old)
    for key, value in new.items():
        if key not in old:
            node[key] = _item(value, (*path, key), is_on_a_line=bool(path) and has_lines)
        elif old[key] == value:
            continue
        elif isinstance(value, Mapping) and _has_heading(node[key]):
            _bring_into_line(node[key], old[key], value, (*path, key))
        elif value and isinstance(value, list) and isinstance(node[key], AoT):
            _bring_list_into_line(node[key], old[key], value, (*path, key))
        else:
            node[key] = tomlkit.value(literal(value))
    for key in old.keys() - new.keys():
        del node[key]


def _has_heading(node: Any) -> bool:
    # A table on one line can hold no comment, so it is written afresh.
    return isinstance(node, MutableMapping) and not isinstance(node, InlineTable)


def _bring_list_into_line(node: AoT, old: list[Any], new: list[Any], path: tuple[str, ...]) -> None:
    old = list(old)
    while len(old) > len(new):
        gone = next((number for number, each in enumerate(new) if each != old[number]), len(new))
        del node[gone], old[gone]
    for table, before, after in zip(node, old, new, strict=False):
        _bring_into_line(table, before, after, (*path, ""))
    for after in new[len(old) :]:
        table = _item(after, (*path, ""))
        table.trivia.indent = "\n"
        node.append(table)


def _item(value: Any, path: tuple[str, ...], *, is_on_a_line: bool = False) -> Item:
    if path == ("examples",):
        return AoT([_item(each, (*path, "")) for each in value])  # type: ignore[misc]
    depth = 2 if path[0] in (*NAMED, "examples") else 1
    if not isinstance(value, Mapping) or len(path) > depth or is_on_a_line:
        return tomlkit.value(literal(value))
    table = tomlkit.table(is_super_table=len(path) < depth and bool(value))
    for key, each in value.items():
        table[key] = _item(each, (*path, key))
    return table


def literal(value: Any) -> str:
    """As TOML. A decimal is written digit for digit."""
    if isinstance(value, Mapping):
        keys = (key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else literal(key) for key in value)
        pairs = ", ".join(f"{key} = {literal(each)}" for key, each in zip(keys, value.values(), strict=True))
        return f"{{ {pairs} }}" if value else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, str) and '"' in value and "'" not in value and value.isprintable():
        return f"'{value}'"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


def follow_renaming(tables: dict[str, Any], table: str, old: str, new: str) -> None:
    """Put a new name wherever the rest of the file uses the old one."""

    def rekey(holder: Any, key: str) -> None:
        if isinstance(holder.get(key), dict):
            holder[key] = {new if name == old else name: value for name, value in holder[key].items()}

    def swap(holder: Any, key: str) -> None:
        if holder.get(key) == old:
            holder[key] = new

    def in_formula(formula: str) -> str:
        if table == "events":
            return re.sub(rf"""(\bkind\s*[=!]=\s*(["'])){re.escape(old)}(?=\2)""", lambda at: at[1] + new, formula)
        return _NAME_OR_TEXT.sub(lambda found: new if found[0] == old else found[0], formula)

    if table == "baselines":
        return
    for figure in (*tables.get("figures", {}).values(), *tables.get("charges", {}).values()):
        figure["is"] = in_formula(figure["is"])
    for example in tables.get("examples", []):
        if table == "events":
            swap(example.get("given", {}), "kind")
        else:
            rekey(example, "given")
            rekey(example, "expect")
    for parameter in tables.get("parameters", {}).values():
        if table == "events" and parameter.get("by") == "kind":
            rekey(parameter, "value")
        elif table == "fields":
            swap(parameter, "by")
    if table == "fields":
        swap(tables, "baseline_by")
        if "group_by" in tables:
            tables["group_by"] = [new if name == old else name for name in tables["group_by"]]
        for kind in tables["events"].values():
            rekey(kind, "group")
