"""The two steps of asking for a trial: its months and where its events come from, and then the rest."""

from collections.abc import Sequence
from datetime import date, time
from typing import Any

from django import forms

from drp.common.forms import refusals_on
from drp.common.hours import clock_time, days_from, month_end, month_of
from drp.designer.trial.plans import MOST_DAYS, Plan, check_months
from drp.tariffs.tariff import Tariff
from registration.models import Program


def _clock(hours: int) -> str:
    return clock_time(time(hours % 24))


class MonthsForm(forms.Form):
    first = forms.TypedChoiceField(label="First month", coerce=date.fromisoformat)
    last = forms.TypedChoiceField(label="Last month", coerce=date.fromisoformat)
    source = forms.ChoiceField(label="Events", required=False)

    def __init__(self, data: Any, months: Sequence[date], sources: Sequence[Program]) -> None:
        super().__init__(data)
        fields: Any = self.fields
        for name in ("first", "last"):
            fields[name].choices = [(str(each), f"{each:%B %Y}") for each in months]
            fields[name].error_messages["invalid_choice"] = "Choose a month that has meter data."
        called = [(each.slug, f"Those that {each.name} called") for each in sources]
        fields["source"].choices = [("", "Days that I pick on a calendar"), *called]

    def clean(self) -> None:
        if {"first", "last"} <= self.cleaned_data.keys():
            with refusals_on(self):
                check_months(self.cleaned_data["first"], self.cleaned_data["last"])


class TrialForm(forms.Form):
    days = forms.TypedMultipleChoiceField(
        coerce=date.fromisoformat, required=False, error_messages={"invalid_choice": "Tick days of these months."}
    )
    start = forms.TypedChoiceField(label="From", coerce=int, choices=[(at, _clock(at)) for at in range(24)])
    end = forms.TypedChoiceField(label="Until", coerce=int, choices=[(at, _clock(at)) for at in range(1, 25)])
    kind = forms.ChoiceField(label="Kind, in force")
    draft_kind = forms.ChoiceField(label="Kind, in the draft")
    facilities = forms.ChoiceField(choices=[("now", "Those enrolled now"), ("then", "Those enrolled at the time")])
    nominations = forms.ChoiceField(
        choices=[("stood", "Those that stood, or else the share"), ("share", "The share, for every facility")]
    )
    percent = forms.DecimalField(
        label="Share of usual load, in %", min_value=1, max_value=100, decimal_places=1, initial=20
    )

    def __init__(self, data: Any, program: Program, chosen: dict[str, Any], in_force: Tariff, draft: Tariff) -> None:
        kind = next(iter(draft.file.events.values()))
        first_hour = min(kind.hours or [17])
        initial = {
            "start": first_hour - 1,
            "end": min(first_hour - 1 + max(kind.shortest, min(kind.longest, 2)), 24),
            "facilities": "then" if chosen["source"] == program.slug else "now",
            "nominations": "stood" if chosen["first"] >= month_of(program.first_date) else "share",
        }
        super().__init__(data, initial=initial)
        self.chosen = chosen
        fields: Any = self.fields
        fields["days"].choices = [(str(day), "") for day in days_from(chosen["first"], month_end(chosen["last"]))]
        for name, tariff in (("kind", in_force), ("draft_kind", draft)):
            fields[name].choices = [(each, each) for each in tariff.file.events]
        if chosen["source"]:
            del fields["days"], fields["start"], fields["end"]

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("start", 0) >= given.get("end", 24):
            self.add_error("end", "An event ends after it starts, on the same day.")
        if len(given.get("days", ())) > MOST_DAYS:
            self.add_error("days", f"Tick at most {MOST_DAYS} days, not {len(given['days'])}.")

    def plan(self) -> Plan:
        given, chosen = self.cleaned_data, self.chosen
        return Plan(
            first_month=chosen["first"],
            last_month=chosen["last"],
            source=chosen["source"],
            days=given.get("days", []),
            hours=list(range(given.get("start", 0) + 1, given.get("end", 0) + 1)),
            kinds=(given["kind"], given["draft_kind"]),
            **{name: given[name] for name in ("facilities", "nominations", "percent")},
        )
