"""A tariff's inputs: the lines that are loaded, a table's upload, and one line by hand."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from drp.common.asking import ask_first
from drp.common.exact import plain
from drp.common.forms import DateInput, refusals_on
from drp.common.hours import REPEATED_HOUR
from drp.common.listing import Column, Listing
from drp.common.pages import posted
from drp.common.refusals import BadFile
from drp.common.spreadsheets import csv_download
from drp.workflows.prices.input_changes import effect_of, scoped
from drp.workflows.prices.input_files import INPUTS, MOST_LINES, add_line
from drp.workflows.prices.series_pages import UploadForm, kept_upload, preview_upload
from markets.models import InputLine
from markets.prices.input_lines import OPTIONAL_COLUMNS, REQUIRED_COLUMNS
from markets.rulebook import facility_zones, market_rules
from metering.models import SeriesUpload
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.approvals.proposing import ASK, waiting_note
from registration.models import Participant, Program
from registration.parties.participants import for_a_picker
from registration.roles import OVERSEERS, Role

READERS = [*OVERSEERS, Role.ISO, Role.AGGREGATOR]


def has_inputs(program: Program) -> bool:
    return bool(market_rules(program).inputs(program))


def _hour(program: Program, hour: int | None) -> str:
    return "" if hour is None else program.notation.hour(hour)


@page(READERS, writers=[Role.OPERATOR], menu=Menu("Inputs", "Meter data", 35), offered=has_inputs)
def inputs(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    program, grains = actor.program, market_rules(actor.program).inputs(actor.program)
    if "template" in request.GET:
        blank = [""] * (len(OPTIONAL_COLUMNS) + 1)
        return csv_download("inputs.csv", [*REQUIRED_COLUMNS, *OPTIONAL_COLUMNS], [[name, *blank] for name in grains])
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    form.fields["file"].help_text = (
        f"CSV or Excel, of at most {MOST_LINES:,} lines, with the columns input and value, and any of "
        f"{', '.join(OPTIONAL_COLUMNS)}. Write an hour by its end: 17 is 4 to 5 pm."
    )
    if form.is_valid():
        with refusals_on(form):
            upload = kept_upload(actor, INPUTS, form.cleaned_data["file"])
            return redirect(page_url(program, "inputs-file", upload.pk))
    columns = [
        Column("Input", "input"),
        Column("Value", lambda line: plain(line.value), "number", "value"),
        Column("Month", lambda line: line.month and f"{line.month:%B %Y}", sort="month"),
        Column("Day", "day"),
        Column("Hour", lambda line: _hour(program, line.hour), sort="hour"),
        Column("Zone", "zone"),
        Column("Aggregator", "aggregator__name"),
        Column("Facility", "facility__name"),
        Column("Loaded", "arrived_at"),
        *[Column("From", "file")] * actor.sees_all,
    ]
    rows = InputLine.visible_to(actor).select_related("aggregator", "facility").order_by("-pk")
    search = ["input", "zone", "aggregator__name", "facility__name"]
    listing = Listing(request, "inputs", rows, columns, search, "No lines yet. The operator loads them.")
    context = {
        "title": "Inputs",
        "lead": "Numbers from outside that the tariff's formulas use. A line applies to every row that agrees with "
        "all its filled cells. The newest is at the top, and wins.",
        "form": actor.role == Role.OPERATOR and actor.may_move_money and form,
        "grains": grains,
    }
    return listing.respond("markets/inputs.html", context)


@page(OVERSEERS, writers=[Role.OPERATOR], offered=has_inputs)
def inputs_file(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    upload = get_object_or_404(SeriesUpload.visible_to(actor), series=INPUTS.stem, pk=pk)
    context = {"title": "Inputs", "back": page_url(actor.program, "inputs")}
    return preview_upload(request, actor, INPUTS, upload, context)


class LineForm(forms.Form):
    input = forms.ChoiceField()
    value = forms.DecimalField(max_digits=27)
    month = forms.ChoiceField(required=False)
    day = forms.DateField(required=False, widget=DateInput, help_text="Empty for every day.")
    hour = forms.ChoiceField(required=False)
    zone = forms.ChoiceField(required=False)
    aggregator = forms.ChoiceField(required=False)
    facility = forms.CharField(required=False, max_length=200, help_text="Its name. Empty for every facility.")

    def __init__(self, data: Any, program: Program) -> None:
        super().__init__(data)
        grains, every = market_rules(program).inputs(program), [("", "All")]
        aggregators = for_a_picker(Participant.of(program)).filter(role=Role.AGGREGATOR).order_by("name")
        choices = {
            "input": [(name, f"{name}, for each {grain}") for name, grain in grains.items()],
            "month": every + [(f"{month:%Y-%m}", f"{month:%B %Y}") for month in program.calendar.months()],
            "hour": every + [(str(hour), _hour(program, hour)) for hour in range(1, REPEATED_HOUR + 1)],
            "zone": every + [(zone, zone) for zone in sorted(facility_zones(program))],
            "aggregator": every + list(aggregators.values_list("name", "name")),
        }
        for name, offered in choices.items():
            self.fields[name].choices = offered  # type: ignore[attr-defined]
        if not any(grain.span == "hour" for grain in grains.values()):
            del self.fields["hour"]

    @property
    def cells(self) -> dict[str, str]:
        given = self.cleaned_data | {"value": f"{self.cleaned_data['value']:f}"}
        return {name: str(cell or "") for name, cell in given.items()}

    def summary(self) -> str:
        shown = [
            dict(getattr(self.fields[name], "choices", ())).get(cell, cell)
            for name, cell in self.cells.items()
            if cell and name in OPTIONAL_COLUMNS
        ]
        return f"Sets {self.cells['input']} to {self.cells['value']} for {', '.join(shown) or 'every row'}."


@page([Role.OPERATOR], writers=[Role.OPERATOR], holds_lock=True, offered=has_inputs)
def new_input(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    program = actor.program
    form = LineForm(posted(request), program)
    if form.is_valid() and "change" not in request.POST:
        try:
            lines = INPUTS.one_line(program, form.cells).rows
        except BadFile as fault:
            form.add_error(None, f"Nothing was stored: {fault.cause.removesuffix('.')}.")
        else:
            effect = effect_of(program, scoped(lines))
            effects, template = [form.summary(), *effect.sentences()], "markets/confirm.html"
            waits = waiting_note(actor, "enter-input", cells=form.cells)
            effects, button = [*effects, *waits], ASK if waits else "Add the line"
            if question := ask_first(request, "Add this line?", effects, button=button, template=template):
                return question
            with refusals_on(form):
                add_line(actor, form.cells)
                messages.success(request, " ".join(effect.sentences(is_done=True)))
                return redirect(page_url(program, "inputs"))
    lead = "It takes the place of earlier lines on the rows that agree with all that you fill in."
    context = {"title": "Enter an input", "lead": lead, "form": form, "submit": "Review the line"}
    return render(request, "common/form_page.html", context)


program_pages = [
    path("inputs/", inputs, name="inputs"),
    path("inputs/new/", new_input, name="new-input"),
    path("inputs/files/<int:pk>/", inputs_file, name="inputs-file"),
]
