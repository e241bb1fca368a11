"""A form for any order, made from its typed fields.

A field's type chooses its input, but `facility`, `facilities`, `zone`, `hours` and `month` get pickers by name.
"""

import json
from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from django import forms
from django.http import QueryDict
from pydantic import ValidationError
from pydantic.fields import FieldInfo

from drp.common.forms import DateInput
from drp.common.hours import DAY, REPEATED_HOUR, days_from, hour_starts
from markets.rulebook import OrderFields
from registration.actors import Actor
from registration.models import Enrolment
from registration.parties.facility_names import current_names

MOST_BOXES = 40
# How far either side of today the repeated hour of a change of clocks is offered.
NEAR_DAYS = 45


class WallTimeField(forms.DateTimeField):
    """Keeps the time as it was typed, which an order reads in the program's time zone."""

    def to_python(self, value: Any) -> datetime | None:
        moment = super().to_python(value)
        return moment.replace(tzinfo=None) if moment and "+" not in str(value) else moment


def bare(annotation: Any) -> Any:
    """A type less its constraints and its None."""
    parts = [part for part in get_args(annotation) if part is not NoneType]
    if get_origin(annotation) is Annotated or (get_origin(annotation) in (Union, UnionType) and len(parts) == 1):
        return bare(parts[0])
    return annotation


class OrderForm(forms.Form):
    """Once it is valid, `given` holds what `give_order` takes."""

    def __init__(self, data: Any, actor: Actor, kind: type[OrderFields], initial: Mapping[str, Any]) -> None:
        initial = dict(initial)
        # A tab or a link may be older than a rename.
        if "facility" in initial:
            initial["facility"] = current_names(actor, [str(initial["facility"])])[0]
        if isinstance(initial.get("facilities"), list):
            initial["facilities"] = current_names(actor, initial["facilities"])
        if isinstance(data, QueryDict):
            data = data.copy()
            for name in data.keys() & {"facility", "facilities"}:
                data.setlist(name, current_names(actor, data.getlist(name)))
        super().__init__(data, initial=initial)
        self._actor, self._kind = actor, kind
        self.given: dict[str, Any] = {}
        # What the order is for comes first, whichever class declared it.
        for name in sorted(kind.model_fields, key=lambda name: name not in ("facility", "zone")):
            self.fields[name] = self._field(name, kind.model_fields[name])

    def _field(self, name: str, spec: FieldInfo) -> forms.Field:
        common: dict[str, Any] = {
            "label": spec.title or name.replace("_", " ").capitalize(),
            "help_text": spec.description or "",
            "required": spec.is_required(),
        }
        kind = bare(spec.annotation)
        if name == "hours" and get_origin(kind) is list:
            boxes = forms.CheckboxSelectMultiple(attrs={"class": "hour-picker"})
            common["help_text"] += f" Times are {self._actor.program.time_zone}."
            return forms.TypedMultipleChoiceField(choices=self._hours(), coerce=int, widget=boxes, **common)
        if name == "facilities":
            names = self._names("facility__name")
            few = forms.CheckboxSelectMultiple(attrs={"class": "facility-picker"})
            widget = few if len(names) <= MOST_BOXES else forms.SelectMultiple(attrs={"size": 12})
            return forms.MultipleChoiceField(choices=names, widget=widget, **common)
        if (choices := self._choices(name, kind)) is not None:
            only = len(choices) == 1 and common["required"]
            if not choices:
                common["help_text"] = "There is none to choose until a facility is cleared."
            common["error_messages"] = {"invalid_choice": "Choose one of those listed."}
            return forms.ChoiceField(choices=choices if only else [("", "Choose"), *choices], **common)
        if kind is bool:
            return forms.BooleanField(label=common["label"], help_text=common["help_text"], required=False)
        if kind is datetime:
            common["help_text"] = f"{common['help_text']} In {self._actor.program.time_zone} time.".strip()
            return WallTimeField(widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M"), **common)
        if kind is date:
            return forms.DateField(widget=DateInput, **common)
        by_type: dict[Any, type[forms.Field]] = {
            Decimal: forms.DecimalField,
            int: forms.IntegerField,
            str: forms.CharField,
        }
        return by_type[kind](**common) if kind in by_type else forms.JSONField(decoder=_ExactDecoder, **common)

    def _choices(self, name: str, kind: Any) -> list[tuple[str, str]] | None:
        if name in ("facility", "zone"):
            return self._names("facility__name" if name == "facility" else "zone")
        if name == "month":
            return [(f"{month:%Y-%m}", f"{month:%B %Y}") for month in self._actor.program.calendar.months()]
        if get_origin(kind) is Literal:
            return [(value, value.replace("-", " ").capitalize()) for value in get_args(kind)]
        return None

    def _names(self, column: str) -> list[tuple[str, str]]:
        cleared = Enrolment.visible_to(self._actor).filter(status=Enrolment.Status.CLEARED)
        return list(cleared.order_by(column).values_list(column, column).distinct())

    def _hours(self) -> list[tuple[int, str]]:
        program = self._actor.program
        hours = [(hour, f"HE{hour} {hour - 1:02}–{hour:02}") for hour in range(1, 25)]
        for day in days_from(program.today() - NEAR_DAYS * DAY, program.today() + NEAR_DAYS * DAY):
            if REPEATED_HOUR in hour_starts(day, program.zone):
                hours.append((REPEATED_HOUR, f"HE{REPEATED_HOUR}, repeated on {day.day} {day:%b}"))
        return hours

    def clean(self) -> None:
        if self.errors:
            return
        typed = ((name, self.cleaned_data[name], spec) for name, spec in self._kind.model_fields.items())
        self.given = {name: value for name, value, spec in typed if value not in (None, "", []) or spec.is_required()}
        try:
            self._kind.model_validate(self.given)
        except ValidationError as error:
            for fault in error.errors():
                name = str(fault["loc"][0]) if fault["loc"] else None
                self.add_error(name, fault["msg"].removeprefix("Value error, ").rstrip(".") + ".")


class _ExactDecoder(json.JSONDecoder):
    def __init__(self) -> None:
        super().__init__(parse_float=str)
