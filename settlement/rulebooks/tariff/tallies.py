"""Resources' totals over facilities, as JSON that parts give and combining joins.

By total, and then by row: the billionths, the number of terms, and the cause of no value or "".
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from drp.common.exact import Exact
from drp.tariffs.evaluation import Evaluation
from drp.tariffs.tariff import Crossing, Tariff
from drp.tariffs.totals import Tally, gathered
from drp.tariffs.values import Words
from settlement.rulebooks.tariff.rows import MonthRows

Tallies = dict[str, dict[str, Any]]
_NONE = ("0", 0, "")


def _written(tally: Tally, keys: Sequence[str], words: Words) -> dict[str, Any]:
    rows = zip(keys, *(column.tolist() for column in tally), strict=True)
    return {key: (str(units), count, words.texts[cause]) for key, units, count, cause in rows if count or cause}


def _read(rows: Sequence[Any], words: Words) -> Tally:
    causes = [words.number(cause) if cause else 0 for _, _, cause in rows]
    counts = np.array([count for _, count, _ in rows], np.int64)
    return Tally(Exact.of(int(units) for units, _, _ in rows).top, counts, np.array(causes, np.int64))


def part_tallies(evaluation: Evaluation, rows: MonthRows, crossings: Iterable[Crossing]) -> Tallies:
    return {
        each.key: _written(evaluation.tally(each.total, each.grain), rows.keys(each.grain), evaluation.words)
        for each in crossings
    }


def joined(tariff: Tariff, parts: Sequence[Tallies]) -> Tallies:
    words, found = Words(), {}
    for name in parts[0]:
        rows = [row for part in parts for row in part[name].items()]
        keys, groups = np.unique(np.array([key for key, _ in rows], str), return_inverse=True)
        whole = gathered(
            tariff.crossings[name].total.function, _read([each for _, each in rows], words), groups, len(keys)
        )
        found[name] = _written(whole, keys.tolist(), words)
    return found


def give_tallies(evaluation: Evaluation, rows: MonthRows, tallies: Mapping[str, Mapping[str, Any]]) -> None:
    for name, by_row in tallies.items():
        keys = rows.keys(evaluation.tariff.crossings[name].grain)
        evaluation.tallies[name] = _read([by_row.get(key, _NONE) for key in keys], evaluation.words)
