"""An order's form, less its month or day."""

import json
from collections.abc import Mapping
from typing import Any

from django import forms
from pydantic.fields import FieldInfo

from markets.pages.order_form import OrderForm
from markets.rulebook import Action, Repeat, market_rules
from markets.standing.repeating import resource_name
from markets.standing.schedule import still_to_close, windows_of
from registration.actors import Actor
from registration.models import Enrolment

MOST_LISTED = 500


class StandingForm(OrderForm):
    """Once it is valid, `given` holds the fields that `set_standing` takes."""

    def __init__(self, data: Any, actor: Actor, action: Action, repeat: Repeat, initial: Mapping[str, Any]) -> None:
        self._repeat = repeat
        by_hour = {f"he{hour}": mw for hour, mw in initial.get("mw", {}).items()} if repeat.hours else {}
        super().__init__(data, actor, action.fields, {**initial, **by_hour, "resource": _resource_key(initial)})
        dropped = {repeat.period, "zone", "group", *(["facility"] * repeat.by_resource), *(["mw"] * bool(repeat.hours))}
        self.fields = {name: field for name, field in self.fields.items() if name not in dropped}
        for name, unit in (("mw", "MW"), ("kw", "kW")):
            if name in self.fields and self.fields[name].label == name.capitalize():
                self.fields[name].label = unit
        if repeat.by_resource:
            self.fields = {"resource": forms.ChoiceField(choices=self._resources())} | self.fields
        for hour in repeat.hours:
            self.fields[f"he{hour}"] = forms.DecimalField(label=f"MW in HE{hour}", required=False)
        if repeat.period == "day":
            self.fields["business_days_only"] = forms.BooleanField(required=False)

    def _field(self, name: str, spec: FieldInfo) -> forms.Field:
        if name != "facility":
            return super()._field(name, spec)
        own = Enrolment.visible_to(self._actor).filter(status=Enrolment.Status.CLEARED)
        names = list(own.order_by("facility__name").values_list("facility__name", flat=True).distinct()[:MOST_LISTED])
        if len(names) == MOST_LISTED:
            return forms.CharField(help_text="Its name.")
        choices = [("", "Choose")] * (len(names) != 1) + [(each, each) for each in names]
        return forms.ChoiceField(choices=choices, error_messages={"invalid_choice": "Choose one of those listed."})

    def _resources(self) -> list[tuple[str, str]]:
        program = self._actor.program
        days = [each.day for each in still_to_close(program, windows_of(program, self._repeat))]
        states = market_rules(program).resources(self._actor, max([*days[:1], program.first_date, program.today()]))
        places = [{"zone": each.zone, "group": dict(each.group)} for each in states]
        return [(_resource_key(each), resource_name(each)) for each in places]

    def clean(self) -> None:
        given = {name: value for name, value in self.cleaned_data.items() if value not in (None, "", [])}
        given.pop("business_days_only", None)
        if self._repeat.hours:
            given["mw"] = {hour: given.pop(f"he{hour}") for hour in self._repeat.hours if f"he{hour}" in given}
        place = json.loads(given.pop("resource", "{}"))
        self.given = given | place


def _resource_key(fields: Mapping[str, Any]) -> str:
    return json.dumps({"zone": fields.get("zone"), "group": fields.get("group") or {}}, sort_keys=True)
