"""The forms for what formulas are given: facility fields, rates and inputs."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any

from django import forms

from drp.designer.forms.keys import EntryForm, Group, Key, Lines, Number, Tables, key, line, one_of, prose
from drp.designer.forms.program import choice_fields
from drp.tariffs.agreement import keys_of
from drp.tariffs.differences import key_words
from drp.tariffs.formulas import KEYWORDS
from drp.tariffs.grains import Grain
from drp.tariffs.review import names_in
from drp.tariffs.tables import OTHER, FacilityField, Input, Parameter

GRAINS = [(grain, f"Each {grain.owner}, each {grain.span}") for grain in Grain]


class NameForm(EntryForm):
    """For an entry whose name formulas use."""

    def taken_names(self) -> Iterable[str]:
        return [*names_in(self.file), *KEYWORDS]


class FieldForm(NameForm):
    table, blank = "fields", FacilityField()
    name_hint = "It is a column of each facility, and formulas use it. Letters, digits and _, with no spaces."

    def layout(self) -> Iterable[Group]:
        field: FacilityField = self.entry
        kinds = {"choice": "One of a list of choices", "number": "A number"}
        kind = one_of("It is", "choice" if field.choices else "number", kinds.items(), radios=True)
        about = prose("Description", field.about, "Aggregators read this as they enrol a facility.")
        yield Group("", [self.name_key(), key("about", about), Key((), {"kind": kind})])
        shown = "\n".join(field.choices or ())
        choices = Lines(label="Choices", initial=shown, required=False, help_text="One to a line.")
        yield Group("", [key("choices", choices)], when=["kind", "choice"])
        yield Group("", [key("unit", line("Unit", field.unit, "Such as kW."))], when=["kind", "number"])
        hint = "With none, every facility must give it. Facilities that are already enrolled need a default."
        default = f"{field.default:f}" if isinstance(field.default, Decimal) else field.default
        yield Group("", [key("default", line("Default", default, hint))])

    def finish(self, table: Tables) -> None:
        if self.cleaned_data["kind"] == "choice":
            if not table.get("choices"):
                self.add_error("choices", "Give the choices, one to a line.")
            elif "default" in table:
                table["default"] = self.cleaned_data["default"]
            return
        table.pop("choices", None)
        if isinstance(table.get("default"), str):
            try:
                table["default"] = Number("", None).clean(table["default"])
            except forms.ValidationError as error:
                del table["default"]
                self.add_error("default", error)


class RateForm(NameForm):
    table, blank = "parameters", Parameter(value=Decimal(0))

    def layout(self) -> Iterable[Group]:
        rate: Parameter = self.entry
        ways = {"month": "The month", "zone": "The zone", "kind": "The kind of event"}
        ways |= {name: f"A facility's {name}" for name, _ in choice_fields(self.file)}
        by = one_of("It depends on", rate.by, [("", "Nothing: it has one value"), *ways.items()])
        unit = line("Unit", rate.unit, "Such as $/kW-month or $/kWh. It is for readers, and converts nothing.")
        yield Group("", [self.name_key(), key("by", by)])
        single = rate.value if self.subject.name and isinstance(rate.value, Decimal) else None
        yield Group("", [Key((), {"value": Number("Value", single)})], when=["by", ""])
        self.cells: dict[str, dict[str, str]] = {}
        for way in dict.fromkeys([*ways, *filter(None, [rate.by])]):
            hint = f"One that is blank takes the value for any other {way}."
            yield Group(f"Values by {way}", list(self._cells(way, rate)), hint, when=["by", way], is_compact=True)
        hint = "Where the value comes from, such as a tariff sheet. With no source it is shown as unchecked."
        source = prose("Source", rate.source, hint)
        yield Group("", [key("unit", unit), key("about", prose("Description", rate.about)), key("source", source)])

    def _cells(self, way: str, rate: Parameter) -> Iterator[Key]:
        values = rate.value if isinstance(rate.value, Mapping) and rate.by == way else {}
        known = self.subject.zones if way == "zone" else keys_of(self.file, way) or []
        names = [*(each for each in dict.fromkeys([*known, *values]) if each != OTHER), OTHER]
        self.cells[way] = {f"{way}-{name}": name for name in names}
        for cell, name in self.cells[way].items():
            label = key_words(way, name)
            yield Key((), {cell: Number(label.capitalize() if name == OTHER else label, values.get(name))})
        if way == "zone":
            yield Key((), {"new_zone": line("One more zone", ""), "new_zone_value": Number("Its value", None)})

    def finish(self, table: Tables) -> None:
        given: dict[str, Any] = self.cleaned_data
        if not (way := given["by"]):
            table["value"] = given["value"] or Decimal(0)
            if given["value"] is None:
                self.add_error("value", "Give the value.")
            return
        values = {name: given[cell] for cell, name in self.cells[way].items() if given[cell] is not None}
        if way == "zone" and (given["new_zone"] or given["new_zone_value"] is not None):
            if given["new_zone"] and given["new_zone_value"] is not None:
                values[given["new_zone"]] = given["new_zone_value"]
            else:
                self.add_error("new_zone", "Give both the zone and its value.")
        if not values:
            self.add_error("by", f"Give a value for each {way}, or one for any other.")
        table["value"] = values


class InputForm(NameForm):
    table, blank = "inputs", Input(per=Grain.FACILITY_MONTH)

    def layout(self) -> Iterable[Group]:
        each: Input = self.entry
        default = Number("Default", each.default, "With none, the money that uses it waits until it is loaded.")
        keys = [
            self.name_key(),
            key("about", prose("Description", each.about)),
            key("per", one_of("It has a value for", each.per, GRAINS)),
            key("unit", line("Unit", each.unit)),
            key("default", default),
        ]
        yield Group("", keys)
