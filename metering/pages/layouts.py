"""The page on which a user shows how a table is laid out, and sees what that gives."""

from contextlib import suppress
from typing import Any

from django.http import HttpRequest, QueryDict
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from drp.common.forms import refusals_on
from drp.common.refusals import BadFile, Refusal
from drp.common.units import kwh
from metering.formats import Layout, ReadOptions, read_meter_file
from metering.formats.marks import MarkedTable, marked_tables
from metering.formats.previews import TablePreview, guess_layout
from metering.formats.readings import instant_of
from metering.imports import uploads
from metering.imports.first_rows import kept_tables, trial_data
from metering.imports.meter_files import LOADERS
from metering.imports.senders import remembered_layouts
from metering.models import Source
from metering.pages.files import FILE_READERS
from metering.pages.layout_form import MOST_COLUMNS, LayoutForm
from registration.access import page, page_url
from registration.actors import Actor

MOST_SHOWN = 5


@page(FILE_READERS, writers=LOADERS)
def layout(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    source = get_object_or_404(Source.visible_to(actor).select_related("participant", "original"), pk=pk)
    back, tables = page_url(actor.program, "meter-file", source.pk), kept_tables(source)
    if not tables:
        return render(request, "metering/layout.html", {"source": source})
    data, is_whole = trial_data(source)
    sent = request.POST if request.method == "POST" else None
    # A form carries the layout that it started from, so nothing that happens in another tab changes its meaning.
    start = _carried(sent) if sent else _first_layout(source, tables, data)
    choices = marked_tables(tables, start)
    at = _position(request.POST.get("table"), choices)
    form = LayoutForm(sent, source, choices[at], data)
    result = _result(source, form, data)
    if "show" in request.POST and ("answers" in result or not form.marked.entry):
        wanted = choices[_position(request.POST["show"], choices)]
        form, choices, at = _turned(form, source, result.get("answers", {}), tables, wanted, data)
        result = _result(source, form, data)
    elif request.POST.get("action") == "preview" and "answers" in result and not (is_whole and "mistake" in result):
        with refusals_on(form):
            uploads.answer(actor, source, result["answers"], remember=form.cleaned_data["remember"])
            return redirect(back)
    is_draft = source.status in Source.WITHOUT_READINGS
    context = {
        "source": source,
        "form": form,
        "result": result,
        "is_whole": is_whole,
        "start": form.marked.layout or "",
        "choices": choices,
        "at": at,
        "hidden_columns": max(form.width - MOST_COLUMNS, 0),
        "may_continue": is_draft and actor.may_write and uploads.may_continue(actor, source),
    }
    is_live = "HX-Request" in request.headers
    return render(request, "metering/layout_redrawn.html" if is_live else "metering/layout.html", context)


def _first_layout(source: Source, tables: list[TablePreview], data: bytes) -> Layout | None:
    """The one that the file was given or read by, else the nearest that is remembered, else the guess."""
    if used := source.answers.get("layout") or source.summary.get("layout"):
        return Layout.parse(used)
    known = remembered_layouts(source.actor(), source.sender)
    if near := [each for each in known if each.fits(tables)] or [each for each in known if each.resembles(tables)]:
        return near[-1].layout
    with suppress(BadFile):
        return guess_layout(source.name, data, ReadOptions(source.program.zone).answered(source.answers))
    return None


def _carried(sent: QueryDict) -> Layout | None:
    with suppress(Refusal):
        return Layout.parse(sent.get("start", ""))
    return None


def _position(text: str | None, choices: list[MarkedTable]) -> int:
    return next((at for at in range(len(choices)) if str(at) == text), 0)


def _turned(
    form: LayoutForm,
    source: Source,
    answers: dict[str, str],
    tables: list[TablePreview],
    wanted: MarkedTable,
    data: bytes,
) -> tuple[LayoutForm, list[MarkedTable], int]:
    """The form for another of the file's tables, which starts from what is marked so far."""
    choices = marked_tables(tables, form.layout() if answers else form.marked.layout)
    own = [at for at, each in enumerate(choices) if each.table is wanted.table]
    at = next((at for at in own if choices[at].place == wanted.place), own[0])
    turned = LayoutForm(None, source, choices[at], data)
    turned.initial.update(answers, unit=turned.initial.get("unit"), remember=form["remember"].value())
    return turned, choices, at


def _result(source: Source, form: LayoutForm, data: bytes) -> dict[str, Any]:
    """What the file reads as under the form, or the `mistake`. It has `answers` if the marks make a layout."""
    form = form.as_sent()
    if not form.is_valid():
        return {"mistake": " ".join(str(error) for errors in form.errors.values() for error in errors)}
    result: dict[str, Any] = {}
    try:
        options = ReadOptions(source.program.zone).answered(answers := form.answers())
        result["answers"] = answers
        file = read_meter_file(source.name, data, options)
    except Refusal as refusal:
        return result | {"mistake": refusal.message}
    delivered, received = file.batches.contents
    is_received, readings = next(iter(file.batches)).channels()[0]
    first = [
        (
            readings.names[readings.meter[at]],
            instant_of(readings.start[at]),
            readings.minutes[at],
            _kwh(readings.wh[at]),
        )
        for at in range(min(len(readings), MOST_SHOWN))
    ]
    return result | {
        "file": file,
        "meters": file.meters[:MOST_SHOWN],
        "more_meters": max(len(file.meters) - MOST_SHOWN, 0),
        "readings": f"{delivered.count or received.count:,}",
        "total_kwh": _kwh(delivered.total_wh),
        "received_kwh": _kwh(received.total_wh) if received.count else None,
        "first": first,
        "are_first_received": is_received,
    }


def _kwh(wh: Any) -> str:
    return f"{kwh(int(wh)):,}"
