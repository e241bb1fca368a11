"""Changing a rate's value, or a statement's days, from a month and with no new version."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from drp.common.forms import refusals_on
from drp.common.refusals import Refusal
from drp.common.seen import editing
from drp.designer import versions
from drp.designer.forms.keys import Group, Key, Number
from drp.designer.pages.frame import designer_page
from drp.designer.pages.publishing import day_field
from drp.tariffs.differences import key_words
from registration.access import page_url
from registration.actors import Actor
from registration.forms.input_types import label_for
from registration.pages.confirming import try_and_ask
from registration.rulebooks.tariff import Rules, month_rules


class RatesForm(forms.Form):
    template_name = "designer/form.html"

    def __init__(self, data: Any, rules: Rules) -> None:
        super().__init__(data)
        self.groups = [self._rate(rules, name) for name in rules.terms.file.parameters]
        days = [Key((name,), {name: self._days(rules, name)}) for name in rules.monthly_settings]
        self.groups.append(Group("Statements and invoices", days))
        self.keys = {name: each for group in self.groups for each in group.keys for name in each.inputs}
        self.fields.update({name: each.inputs[name] for name, each in self.keys.items()})
        for group in self.groups:
            group.fields.extend(self[name] for each in group.keys for name in each.inputs)

    def _rate(self, rules: Rules, name: str) -> Group:
        parameter, value = rules.terms.file.parameters[name], rules.value_of(name)
        if isinstance(value, Mapping):
            keys = [
                Key((name, key), {f"rate-{name}-{key}": Number(key_words(parameter.by, key), each, required=True)})
                for key, each in value.items()
            ]
        else:
            keys = [Key((name,), {f"rate-{name}": Number("Value", value, required=True)})]
        return Group(f"{name} ({parameter.unit})" if parameter.unit else name, keys, parameter.about, is_compact=True)

    def _days(self, rules: Rules, name: str) -> forms.Field:
        hint = Rules.model_fields[name].description or ""
        return forms.IntegerField(label=label_for(name), initial=rules.value_of(name), help_text=hint, min_value=1)

    def overrides(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for cell in self.changed_data:
            (name, *key), value = self.keys[cell].path, self.cleaned_data[cell]
            found[name] = found.get(name, {}) | {key[0]: value} if key else value
        return found


@designer_page(holds_lock=True)
def tariff_rates(request: HttpRequest, actor: Actor) -> HttpResponse:
    program = actor.program
    if not (days := versions.starting_days(program, may_restart=False)):
        return render(request, "designer/rates.html")
    choice = forms.Form({"day": request.GET.get("day") or str(days[0])})
    choice.fields["day"] = day_field(program, "From", days)
    if not choice.is_valid():
        return render(request, "designer/rates.html", {"choice": choice})
    day = choice.cleaned_data["day"]
    form = editing(request, lambda data: RatesForm(data, month_rules(program.calendar, day)))
    if form.is_valid():
        with refusals_on(form):
            if not (overrides := form.overrides()):
                raise Refusal("bad-setting", "Nothing below differs from what was shown.")
            question = try_and_ask(
                request,
                program,
                "Make this change?",
                lambda: versions.change_rates(actor, day, overrides),
                button="Make the change",
            )
            if question:
                return question
            messages.success(request, f"The change is saved, from {day:%B %Y}.")
            return redirect(page_url(program, "rules", day=day))
    return render(request, "designer/rates.html", {"choice": choice, "form": form, "day": day})
