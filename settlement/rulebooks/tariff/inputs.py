"""Giving each row the last line of an input that agrees with it."""

from collections import defaultdict
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
from django.db.models import Q, QuerySet

from drp.common.hours import month_end
from drp.tariffs.values import NoValue, Values, Words
from markets.models import InputLine
from registration.models import Program
from settlement.rulebooks.tariff.called import Called

# A line's cell, and the column of the rows that it must agree with.
_CELLS = {"day": "day", "hour": "hour", "zone": "zone", "aggregator": "participant_id", "facility": "facility_id"}


def lines_of(program: Program, month: date) -> QuerySet[InputLine]:
    on_its_days = Q(day=None) | Q(day__range=(month, month_end(month)))
    return InputLine.of(program).filter(Q(month=None) | Q(month=month), on_its_days)


def input_values(called: Called, name: str, subjects: pa.Table, words: Words) -> Values:
    lines = lines_of(called.program, called.first).filter(Q(facility=None) | Q(facility__id__range=called.facilities))
    default = called.tariff.file.inputs[name].default
    values: list[Any] = [NoValue(f"the input {name} has not been loaded") if default is None else default]
    # By the columns that a line fills, and what it has in them: the place of the last such line's value.
    last: dict[tuple[str, ...], dict[tuple[Any, ...], int]] = defaultdict(dict)
    for value, *cells in lines.filter(input=name).order_by("pk").values_list("value", *_CELLS):
        filled = {column: cell for column, cell in zip(_CELLS.values(), cells, strict=True) if cell}
        last[tuple(filled)][tuple(filled.values())] = len(values)
        values.append(value)
    chosen = np.zeros(len(subjects), np.int64)
    for columns, places in last.items():
        if set(columns) <= set(subjects.column_names):
            rows = zip(*subjects.select(columns).to_pydict().values(), strict=True) if columns else [()] * len(subjects)
            chosen = np.maximum(chosen, np.array([places.get(row, 0) for row in rows], np.int64))
    return words.column(values).at(chosen)
