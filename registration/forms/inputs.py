"""Lays a pydantic class out as flat, named inputs, and puts their values back together.

A web form and a sheet have the same inputs: `block`, or `generators_1_fuel` for a field of a nested list.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from registration.forms.input_types import InputType, label_for, shape_of

SPARE_ROWS = 3


@dataclass(frozen=True)
class Input:
    name: str
    label: str
    kind: str
    help: str = ""
    choices: Sequence[tuple[Any, str]] = ()
    initial: Any = None
    required: bool = False
    nullable: bool = False

    def inputs(self) -> Iterator["Input"]:
        yield self

    def read(self, values: Mapping[str, Any]) -> Any:
        """None if it was left blank."""
        value = values.get(self.name)
        return None if value == "" else value


@dataclass(frozen=True)
class RecordInput:
    name: str
    label: str
    parts: Mapping[str, "Node"]
    help: str = ""
    required: bool = True
    kind: str = field(default="record", init=False)

    def inputs(self) -> Iterator[Input]:
        for part in self.parts.values():
            yield from part.inputs()

    def read(self, values: Mapping[str, Any]) -> dict[str, Any] | None:
        """Blank parts are left out, so that their defaults hold. One that need not be there is None if all blank."""
        found = {name: part.read(values) for name, part in self.parts.items()}
        if not self.required and all(value is False or value in (None, [], {}) for value in found.values()):
            return None
        # A field that was shown and emptied is none, if it can be.
        emptied = [
            name
            for name, part in self.parts.items()
            if isinstance(part, Input) and part.nullable and part.name in values
        ]
        return {name: value for name, value in found.items() if value is not None or name in emptied}


@dataclass(frozen=True)
class RowsInput:
    """A list, or with `keyed` a table by name. The rows after the `filled` ones are spare."""

    name: str
    label: str
    rows: Sequence[RecordInput]
    filled: int
    keyed: bool
    help: str = ""
    kind: str = field(default="rows", init=False)

    def inputs(self) -> Iterator[Input]:
        for row in self.rows:
            yield from row.inputs()

    def read(self, values: Mapping[str, Any]) -> Any:
        if not any(each.name in values for each in self.inputs()):
            return None
        rows = [found for row in self.rows if (found := row.read(values))]
        if not self.keyed:
            return [row.get("", row) for row in rows]
        entries = [(row.get("key", ""), row["value"]) for row in rows if row.get("value") not in (None, [])]
        if len(dict(entries)) < len(entries):
            raise ValueError(f"{self.label} has two rows of one name.")
        return dict(entries)


Node = Input | RecordInput | RowsInput


@dataclass(frozen=True)
class Layout:
    """`rules` are the parameters that a field's hints name. `choices` turns named fields into selections."""

    rules: Mapping[str, Any]
    choices: Mapping[str, Sequence[str] | None] = field(default_factory=dict)
    spare_rows: int = SPARE_ROWS

    def record(self, model: type[BaseModel], values: Mapping[str, Any]) -> RecordInput:
        return RecordInput("", "", self._parts(model, "", values, optional=False))

    def _parts(self, model: type[BaseModel], prefix: str, values: Mapping[str, Any], optional: bool) -> dict[str, Node]:
        parts: dict[str, Node] = {}
        for name, info in model.model_fields.items():
            # Defaults in a spare row would make it look filled in.
            is_blank = info.is_required() or (optional and not values)
            default = None if is_blank else to_jsonable_python(info.get_default(call_default_factory=True))
            hints: dict[str, Any] = info.json_schema_extra if isinstance(info.json_schema_extra, dict) else {}
            head = Input(
                prefix + name,
                info.title or label_for(name),
                "prose" if any((getattr(rule, "max_length", 0) or 0) > 200 for rule in info.metadata) else "text",
                info.description or "",
                initial=values.get(name, default),
                required=info.is_required() and not optional,
            )
            parts[name] = self._node(head, shape_of(info.annotation), hints, optional)
        return parts

    def _node(self, head: Input, shape: InputType, hints: Mapping[str, Any], optional: bool) -> Node:
        if shape.model:
            may_lack = optional or shape.nullable
            parts = self._parts(shape.model, f"{head.name}_", head.initial or {}, may_lack)
            return RecordInput(head.name, head.label, parts, head.help, not may_lack)
        if shape.item:
            return self._rows(head, shape.item, shape.kind == "table", hints)
        names = self.choices.get(head.name, self.rules.get(hints.get("one_of", "")))
        if names is not None:
            kind = "choices" if shape.kind == "words" else "choice"
            return replace(head, kind=kind, choices=[(name, name) for name in names], nullable=shape.nullable)
        return replace(
            head, kind=head.kind if shape.kind == "text" else shape.kind, choices=shape.choices, nullable=shape.nullable
        )

    def _rows(self, head: Input, item: InputType, keyed: bool, hints: Mapping[str, Any]) -> RowsInput:
        given = head.initial or {}
        if keyed:
            entries = list((dict.fromkeys(self.rules.get(hints.get("keys_of", ""), ())) | given).items())
        else:
            entries = [(None, value) for value in given]
        key_label, value_label = hints.get("columns", ("Name", "Value"))
        rows = []
        for number, (key, value) in enumerate([*entries, *[(None, None)] * self.spare_rows], 1):
            name, label = f"{head.name}_{number}", f"{head.label} {number}"
            node = self._node(Input(name, value_label, "text", initial=value), item, {}, optional=True)
            if keyed:
                parts = {"key": Input(f"{name}_name", key_label, "text", initial=key), "value": node}
            else:
                parts = dict(node.parts) if isinstance(node, RecordInput) else {"": node}
            rows.append(RecordInput(name, label, parts, required=False))
        return RowsInput(head.name, head.label, rows, len(entries), keyed, head.help)
