"""The part of a form that chooses resources: by zone, and by the tariff's choices."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms


class WhereForm(forms.Form):
    """It asks only where there is something to choose between."""

    def ask_where(self, zones: Sequence[str], groups: Mapping[str, Sequence[str]]) -> None:
        self.zones = zones
        self.groups = [name for name, choices in groups.items() if len(choices) > 1]
        if len(zones) > 1:
            self.fields["zones"] = forms.MultipleChoiceField(
                choices=[(zone, zone) for zone in zones],
                initial=zones,
                widget=forms.CheckboxSelectMultiple,
                error_messages={"required": "Tick at least one zone."},
            )
        for name in self.groups:
            self.fields[f"group-{name}"] = forms.ChoiceField(
                label=name.replace("_", " ").capitalize(),
                choices=[("", "All"), *((choice, choice) for choice in groups[name])],
                required=False,
            )

    def where_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name == "zones" or field.name.startswith("group-")]

    @property
    def where(self) -> dict[str, Any]:
        """An order's `zones` and `group`, each None for all."""
        zones = self.cleaned_data.get("zones", self.zones)
        group = {name: choice for name in self.groups if (choice := self.cleaned_data[f"group-{name}"])}
        return {"zones": None if set(zones) == set(self.zones) else zones, "group": group or None}
