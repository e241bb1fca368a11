"""The forms of the operator's exceptions."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, get_args, get_origin

from django import forms
from django.utils import timezone
from pydantic.fields import FieldInfo

from drp.common.forms import DateInput
from markets.exceptions.extensions import extendable
from markets.pages.order_form import OrderForm, bare
from markets.rulebook import OrderFields
from registration.actors import Actor
from registration.approvals.deciding import MOST_CHARACTERS
from registration.models import Facility, Participant, Program
from registration.parties.facility_names import named
from registration.parties.participants import for_a_picker

_UNITS = {"mw": "MW", "kw": "kW"}
_PAIRS = {"mw": "An hour ending and its MW on each line, as 16: 0.25.", "hours": "A block on each line, as 1-3: 16 17."}


def _reason() -> forms.Field:
    return forms.CharField(
        label="Reason for the exception",
        max_length=MOST_CHARACTERS,
        widget=forms.Textarea(attrs={"rows": 3}),
        help_text="It stays on record, and the party reads it.",
    )


def _time(label: str, help_text: str, **options: Any) -> forms.Field:
    widget = forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M")
    return forms.DateTimeField(label=label, help_text=help_text, widget=widget, **options)


class LinesField(forms.CharField):
    """A list, with an item on each line."""

    widget = forms.Textarea(attrs={"rows": 3})

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> Any:
        return [line.strip() for line in super().clean(value).splitlines() if line.strip()]


class PairsField(LinesField):
    """A table, with `key: value` on each line."""

    def __init__(self, *, of_lists: bool, is_optional: bool, **options: Any) -> None:
        super().__init__(**options)
        self.of_lists, self.is_optional = of_lists, is_optional

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        return "\n".join(f"{key}: {' '.join(map(str, own)) if self.of_lists else own}" for key, own in value.items())

    def clean(self, value: Any) -> Any:
        pairs: dict[str, Any] = {}
        for line in super().clean(value):
            key, colon, own = (part.strip() for part in line.partition(":"))
            if not colon or key in pairs:
                raise forms.ValidationError(f"Write each once, with a colon before its value, not “{line[:60]}”.")
            pairs[key] = own.replace(",", " ").split() if self.of_lists else own
        return None if self.is_optional and not pairs else pairs


class PartysOrderForm(OrderForm):
    """Any order, typed for a party. Facilities are named, not listed, since the operator sees them all."""

    def __init__(
        self, data: Any, actor: Actor, kind: type[OrderFields], initial: Mapping[str, Any], *, asks_when: bool = False
    ) -> None:
        local = {name: _local(value) for name, value in initial.items() if isinstance(value, datetime)}
        super().__init__(data, actor, kind, {**initial, **local})
        if asks_when:
            about = "When the party gave it. The market must have been open for it then."
            self.fields["given_at"] = _time("Given at", about, initial=actor.program.now())
        self.fields["why"] = _reason()

    def _field(self, name: str, spec: FieldInfo) -> forms.Field:
        kind, label = bare(spec.annotation), spec.title or _UNITS.get(name) or name.capitalize()
        if name == "facility":
            return forms.CharField(label=label, required=spec.is_required(), max_length=200)
        if name in ("facilities", "zones"):
            return LinesField(label=label, required=False, help_text=f"One on each line. {spec.description or ''}")
        if get_origin(kind) is dict:
            return PairsField(
                of_lists=get_origin(bare(get_args(kind)[1])) is list,
                is_optional=not spec.is_required(),
                label=label,
                required=False,
                help_text=_PAIRS.get(name, "A name and its value on each line, as product: 4-hour."),
            )
        field = super()._field(name, spec)
        field.label = label if name in _UNITS else field.label
        if name == "hours":
            # With none, a curtailment is cancelled.
            field.required = False
        return field


def _local(moment: datetime) -> datetime:
    return timezone.make_naive(moment) if moment.tzinfo else moment


class ReasonForm(forms.Form):
    why = _reason()


class LastDayForm(forms.Form):
    last_date = forms.DateField(label="Its last day", widget=DateInput)
    why = _reason()


class ClosureForm(LastDayForm):
    facility = forms.CharField(max_length=200, help_text="Its name.")
    field_order = ("facility",)

    def __init__(self, data: Any, program: Program, initial: Mapping[str, Any]) -> None:
        super().__init__(data, initial=dict(initial))
        self._program = program

    def clean_facility(self) -> Facility:
        if found := Facility.of(self._program).filter(named(self.cleaned_data["facility"])).first():
            return found
        raise forms.ValidationError("The program has no facility of that name.")


class ExtensionForm(forms.Form):
    window = forms.ChoiceField(label="Market")
    closes_at = _time("Closes at", "No later than the step that uses its orders.")
    participant = forms.ModelChoiceField(None, required=False, empty_label="Everyone", label="For")  # type: ignore[var-annotated]
    why = _reason()

    def __init__(self, data: Any, program: Program) -> None:
        super().__init__(data)
        found, describe = sorted(extendable(program), key=lambda each: each[0].closes_at), program.calendar.describe
        self.fields["window"].choices = [("", "Choose")] + [  # type: ignore[attr-defined]
            (f"{each.market} {each.day}", f"{each.title} for {each.period}, until {describe(limit)} at most")
            for each, limit in found
        ]
        if not found:
            self.fields["window"].help_text = "None can be extended now."
        givers = Participant.of(program).filter(role__in={role for each, _ in found for role in each.roles})
        self.fields["participant"].queryset = for_a_picker(givers).order_by("name")  # type: ignore[attr-defined]
