"""A month under other rules, beside the real one."""

import json
from datetime import date
from itertools import groupby
from typing import Any

from django import forms
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render

from drp.common.forms import refusals_on
from drp.common.overrides import parse_overrides
from registration.access import page
from registration.actors import Actor
from registration.models import Program
from registration.roles import EVERYONE, OVERSEERS
from settlement.analysis.what_if import WhatIf, what_if
from settlement.baselines.registry import all_methods
from settlement.documents import Cell, Cents, Document, Table
from settlement.downloads import FORMATS
from settlement.ledger import current_settlements
from settlement.pages.navigation import MONEY_TABS, download, tabbed
from settlement.pages.statements import statement_seen
from settlement.rulebook import settlement_rules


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


def _document(result: WhatIf, other: str, lead: str) -> Document:
    headings, tables = ["As settled", other, "Change"], []
    totals: list[list[Cell]] = []
    for participant, group in groupby(result.rows, lambda row: row.participant):
        rows = [(row.charge.title, row.real_cents, row.other_cents, row.change) for row in group]
        total = [Cents(sum(column)) for column in list(zip(*rows, strict=True))[1:]]
        cells: list[list[Cell]] = [[title, *map(Cents, amounts)] for title, *amounts in rows]
        tables.append(Table(participant.name, ["Charge", *headings], cells, ["Total", *total]))
        totals.append([participant.name, *total])
    if len(tables) != 1:
        tables.insert(0, Table("By participant", ["Participant", *headings], totals))
    return Document(f"{other}: {result.month:%B %Y}", " ".join([lead, *result.missing[:3]]), tables)


@page(OVERSEERS)
def try_rules(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    program, document = actor.program, None
    form = WhatIfForm(program, request.GET if "month" in request.GET else None)
    if form.is_valid():
        with refusals_on(form):
            given = form.cleaned_data
            assignments = [line.strip() for line in given["rules"].splitlines() if line.strip()]
            result = what_if(actor, given["month"], parse_overrides(assignments), given["method"])
            changes = [*assignments, *([f"the {given['method']} baseline"] if given["method"] else [])]
            document = _document(result, "What if", f"With {'; '.join(changes) or 'no change'}.")
    if document and (ending := request.GET.get("download", "")) in FORMATS:
        return download(document, "what-if", ending)
    rules = program.rules(program.today())
    parameters = [
        (name, json.dumps(value).replace('"', ""), type(rules).model_fields[name].description)
        for name, value in rules.model_dump(mode="json").items()
    ]
    lead = "Settle a month again under other rules. The orders stay as they were given, and nothing is stored."
    context = {"form": form, "document": document, "parameters": parameters}
    return render(request, "settlement/what_if.html", tabbed(actor, MONEY_TABS, "what-if", lead) | context)


@page(EVERYONE, offered=lambda program: bool(settlement_rules(program).comparisons))
def comparison(request: HttpRequest, actor: Actor, pk: int, number: int) -> HttpResponseBase:
    statement, offered = statement_seen(actor, pk), list(settlement_rules(actor.program).comparisons.items())
    if not 1 <= number <= len(offered):
        raise Http404
    title, overrides = offered[number - 1]
    result = what_if(Actor(actor.program, statement.participant, actor.via), statement.month, overrides)
    result.rows[:] = [row for row in result.rows if row.participant == statement.participant]
    document = _document(result, title, "The month as it now stands, and as it would be. No statement is changed.")
    if (ending := request.GET.get("download", "")) in FORMATS:
        return download(document, "comparison", ending)
    return render(request, "settlement/report.html", {"document": document, "statement": statement})
