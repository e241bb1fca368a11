"""A month under other rules, beside the real one."""

import json
from datetime import date
from typing import Any

from django import forms
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render

from registration.access import page
from registration.actors import Actor
from registration.models import Program
from registration.roles import EVERYONE, OVERSEERS
from settlement.background_work import Comparison, WhatIf
from settlement.baselines.registry import all_methods
from settlement.ledger import current_settlements
from settlement.pages.documents import document_or_redirect
from settlement.pages.navigation import MONEY_TABS, tabbed
from settlement.pages.statements import statement_seen
from settlement.rulebook import Setting, settlement_rules


class WhatIfForm(forms.Form):
    month = forms.TypedChoiceField(coerce=date.fromisoformat)
    method = forms.ChoiceField(label="Baseline method", required=False)
    rules = forms.CharField(
        label="Other parameters",
        required=False,
        max_length=4000,
        widget=forms.Textarea({"rows": 3, "spellcheck": "false"}),
        help_text="One on each line, as name = value or name.key = value. The names are listed below.",
    )

    def __init__(self, program: Program, data: Any) -> None:
        super().__init__(data)
        settled = current_settlements(program).filter(month__lte=program.today()).order_by("-month")
        fields: Any = self.fields
        fields["month"].choices = [(str(each.month), f"{each.month:%B %Y}") for each in settled.only("month")]
        others = [(name, f"{name}: {method.title}") for name, method in all_methods().items()]
        fields["method"].choices = [("", "The program's own"), *others]
        self.settings = self._settings(program, [each.month for each in settled])
        if settlement_rules(program).settings:
            del fields["rules"]
        for path, (setting, month) in self.settings.items():
            value = f"{setting.value:f}"
            about = f"Leave it empty to keep {value}, from the tariff in force in {month:%B %Y}. {setting.about}"
            fields[f"set.{path}"] = forms.DecimalField(label=setting.label, required=False, help_text=about)
            fields[f"set.{path}"].widget.attrs["placeholder"] = value

    def _settings(self, program: Program, months: list[date]) -> dict[str, tuple[Setting, date]]:
        """Those of every month that can be chosen, each as the chosen month has it, or else the latest."""
        find, found = settlement_rules(program).settings, dict[str, tuple[Setting, date]]()
        for month in sorted(months, key=lambda each: str(each) != self.data.get("month")):
            for setting in find(program, month) if find else ():
                found.setdefault(setting.path, (setting, month))
        return found

    def assignments(self) -> list[str]:
        given = self.cleaned_data
        numbers = [f"{path} = {number}" for path in self.settings if (number := given[f"set.{path}"]) is not None]
        return [*numbers, *(line.strip() for line in given.get("rules", "").splitlines() if line.strip())]


@page(OVERSEERS)
def try_rules(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    program, document = actor.program, None
    form = WhatIfForm(program, request.GET if "month" in request.GET else None)
    if form.is_valid():
        given = form.cleaned_data
        work = WhatIf(month=given["month"], assignments=form.assignments(), method=given["method"])
        found = document_or_redirect(request, actor, work)
        if not isinstance(found, dict):
            return found
        if "refusal" in found:
            form.add_error(None, found["refusal"])
        document = found.get("document")
    rules = program.rules(program.today())
    parameters = [
        (name, json.dumps(value).replace('"', ""), type(rules).model_fields[name].description)
        for name, value in rules.model_dump(mode="json").items()
        if "rules" in form.fields
    ]
    lead = "Settle a month again under other rules. The orders stay as they were given, and no statement is changed."
    context = {"form": form, "document": document, "parameters": parameters}
    return render(request, "settlement/what_if.html", tabbed(actor, MONEY_TABS, "what-if", lead) | context)


@page(EVERYONE, offered=lambda program: bool(settlement_rules(program).comparisons))
def comparison(request: HttpRequest, actor: Actor, pk: int, number: int) -> HttpResponseBase:
    statement = statement_seen(actor, pk)
    if not 1 <= number <= len(settlement_rules(actor.program).comparisons):
        raise Http404
    found = document_or_redirect(request, actor, Comparison(statement=pk, month=statement.month, number=number))
    if not isinstance(found, dict):
        return found
    return render(request, "settlement/report.html", found | {"statement": statement})
