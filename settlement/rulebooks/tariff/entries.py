"""From a month's values to what is stored: entries, the workings behind them, and what is missing."""

from collections.abc import Iterator
from datetime import date
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from drp.common.columns import as_json, decimal_texts, for_each_distinct, joined, json_objects, table_of
from drp.common.hours import clock_hours
from drp.tariffs.evaluation import Evaluation
from drp.tariffs.formulas import Name, Node, Recall, Total, walk
from drp.tariffs.grains import Grain
from drp.tariffs.tariff import Tariff, rows_of
from drp.tariffs.values import Values, Words
from markets.rulebooks.tariff.resources import first_day
from registration.models import Participant, Program
from registration.parties.participation import ious_of, ious_on
from settlement.charges import LINES, Lines
from settlement.rulebook import WORKINGS, Outcome
from settlement.rulebooks.tariff.carrying import NO_VALUE
from settlement.rulebooks.tariff.charges import term_name, terms_in
from settlement.rulebooks.tariff.rows import MonthRows

# For each charge in each part.
MOST_MISSING_TOLD = 20


def outcome_of(evaluation: Evaluation, rows: MonthRows, grains: list[Grain]) -> Outcome:
    outcome, called = Outcome(), rows.called
    for grain in (each for each in grains if rows.by_grain[each].size):
        subjects = rows.subjects(grain)
        members = {key: _as_json(evaluation, node, grain) for key, node in shown_in(called.tariff)[grain].items()}
        outcome.workings.append(
            table_of(WORKINGS, subjects.append_column("values", json_objects(len(subjects), members)))
        )
        for name in (name for name, charge in called.tariff.file.charges.items() if charge.per == grain):
            outcome.lines += _lines(evaluation, rows, name, subjects)
            # Nothing is late for a month that has not begun.
            if called.last >= called.first:
                outcome.missing += _missing(evaluation, called.program, name, subjects)
    return outcome


@lru_cache(maxsize=64)
def shown_in(tariff: Tariff) -> dict[Grain, dict[str, Node]]:
    """By grain, what its workings have: each name and each call that a formula uses, as the formula writes it."""
    shown: dict[Grain, dict[str, Node]] = {grain: {} for grain in Grain}

    def add(root: Node, grain: Grain) -> None:
        for node in walk(root):
            if isinstance(node, Name):
                is_facilitys = grain.is_facility and node.name == "last_month"
                shown[Grain.FACILITY_MONTH if is_facilitys else tariff.names[node.name].grain][node.name] = node
            elif isinstance(node, Total | Recall):
                shown[grain][node.source] = node
            if isinstance(node, Name) and node.name == "reduction":
                # So that it can be opened to what it is made of.
                shown[Grain.FACILITY_HOUR] |= {name: Name(name, 0, name) for name in ("baseline", "load")}
            for inner in node.inner if isinstance(node, Total) else ():
                add(inner, rows_of(node, grain))  # type: ignore[arg-type]

    for name, root in tariff.formulas.items():
        add(Name(name, 0, name), tariff.names[name].grain)
        add(root, tariff.names[name].grain)
    return shown


def _texts(values: Values, words: Words, *, is_text: bool) -> pa.Array:
    """As JSON, whether or not a row has a value."""
    if not is_text:
        return joined('"', decimal_texts(values.numbers), '"')
    codes, which = np.unique(values.numbers.rounded(), return_inverse=True)
    return pa.array([as_json(words.texts[code]) for code in codes.tolist()], pa.string()).take(which)


def _is_text(tariff: Tariff, node: Node) -> bool:
    return isinstance(node, Name) and tariff.names[node.name].is_text


def _as_json(evaluation: Evaluation, node: Node, grain: Grain) -> pa.Array:
    values, words = evaluation.work_out(node, grain), evaluation.words
    codes, which = np.unique(values.causes, return_inverse=True)
    causes = pa.array([as_json({NO_VALUE: words.texts[code]}) for code in codes.tolist()]).take(which)
    return pc.if_else(values.causes == 0, _texts(values, words, is_text=_is_text(evaluation.tariff, node)), causes)


def _lines(evaluation: Evaluation, rows: MonthRows, name: str, subjects: pa.Table) -> Iterator[Lines]:
    tariff, grain = evaluation.tariff, evaluation.tariff.names[name].grain
    cents = evaluation.value(name).numbers.rounded(2)
    kept = np.flatnonzero(cents)
    if not len(kept):
        return
    terms = {}
    for node in terms_in(tariff.formulas[name]):
        values = evaluation.work_out(node, grain).at(kept)
        texts = _texts(values, evaluation.words, is_text=_is_text(tariff, node))
        terms[term_name(node)] = pc.if_else(values.causes == 0, texts, '"no value"')
    lines = subjects.take(kept)
    if tariff.file.paid_by == "iou":
        lines = lines.append_column("payer_id", _payers(rows.called.program, rows.called.first, lines))
    lines = lines.drop_columns(["resource", "zone"]) if grain.is_facility else lines
    for column, cells in {"charge": pa.repeat(name, len(kept)), "cents": pa.array(cents[kept])}.items():
        lines = lines.append_column(column, cells)
    yield table_of(LINES, lines.append_column("terms", json_objects(len(kept), terms)))


def payer(ious: list[Participant], zone: str, day: date) -> int | None:
    iou = ious_on(ious, day).get(zone)
    return iou.pk if iou else None


def _payers(program: Program, month: date, lines: pa.Table) -> pa.Array:
    """The zone's IOU on the entry's day, or for a monthly charge on the month's first."""
    ious, first = ious_of(program), first_day(program, month)
    columns = [name for name in ("zone", "day") if name in lines.column_names]
    payers, which = for_each_distinct(lines, lambda zone, day=first: payer(ious, zone, day), *columns)
    return pa.array(payers, pa.int64()).take(which)


def _missing(evaluation: Evaluation, program: Program, name: str, subjects: pa.Table) -> Iterator[str]:
    title, causes = evaluation.tariff.file.charges[name].title, evaluation.value(name).causes
    lacking = np.flatnonzero(causes)
    told = lacking[:MOST_MISSING_TOLD]
    for row, cause in zip(subjects.take(told).to_pylist(), causes[told].tolist(), strict=True):
        whose = row.get("facility") or f"{Participant.of(program).get(pk=row['participant_id'])} in {row['resource']}"
        when = [*([clock_hours([row["hour"]])] if "hour" in row else []), *([str(row["day"])] if "day" in row else [])]
        yield f"{title} ({name}) has no value for {', '.join([whose, *when])}: {evaluation.words.texts[cause]}."
    if more := len(lacking) - len(told):
        yield f"{title} ({name}) has no value for {more:,} more."
