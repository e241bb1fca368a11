"""Totals over groups of rows. A tally of some rows can be joined with the tallies of the others."""

from typing import NamedTuple

import numpy as np

from drp.common.exact import Exact, Integers
from drp.tariffs.formulas import Total
from drp.tariffs.values import PLACES, Indexes, Values, Words

_SAFE = 2**62
_GATHER = {"lowest": np.minimum, "highest": np.maximum, "best_run": np.maximum}


class Tally(NamedTuple):
    """For each row or group: the sum or extreme of its terms in billionths, how many there are, and any cause."""

    units: Integers
    counts: Indexes
    causes: Indexes


def terms_of(term: Values, test: Values) -> Tally:
    """A row that fails the test is no term, whether or not it has a value."""
    causes = np.where(test.causes != 0, test.causes, np.where(test.holds, term.causes, 0))
    return Tally(term.numbers.units(PLACES), (test.holds & (causes == 0)).astype(np.int64), causes)


def _roomy(units: Integers) -> Integers:
    """In Python's integers, if their sum could pass 64 bits."""
    return units.astype(object) if len(units) * int(abs(units).max(initial=0)) >= _SAFE else units


def gathered(function: str, tally: Tally, groups: Indexes, size: int) -> Tally:
    """`groups` has each row's group. A group takes the cause of its first row that has one."""
    counted = tally.counts > 0
    units, of = _roomy(tally.units[counted]), groups[counted]
    found, counts, causes = np.zeros(size, units.dtype), np.zeros(size, np.int64), np.zeros(size, np.int64)
    if function in _GATHER:
        found[of] = units
    _GATHER.get(function, np.add).at(found, of, units)
    np.add.at(counts, groups, tally.counts)
    lacking = np.flatnonzero(tally.causes)
    lacking_groups, first = np.unique(groups[lacking], return_index=True)
    causes[lacking_groups] = tally.causes[lacking[first]]
    return Tally(found, counts, causes)


def finished(total: Total, tally: Tally, words: Words) -> Values:
    if total.function == "count":
        return Values(Exact(tally.counts), tally.causes)
    found = Values(Exact(tally.units, 10**PLACES).reduced(), tally.causes)
    if total.function == "sum":
        return found
    if total.function == "mean":
        found = Values(found.numbers / np.maximum(tally.counts, 1), found.causes)
    return found.lacking(tally.counts == 0, words.number(f"{' '.join(total.source.split())} has no rows"))


def best_runs(total: Total, terms: Tally, events: Indexes, size: int, words: Words) -> Values:
    """Each event's hours are side by side, in order."""
    widths = np.clip(np.bincount(events, minlength=size), 1, total.run_length)
    running = np.concatenate([[0], np.cumsum(_roomy(terms.units))])
    ends = np.arange(1, len(events) + 1)
    starts = np.maximum(ends - widths[events], 0)
    is_whole = (ends >= widths[events]) & (events[starts] == events)
    runs = Tally(running[ends] - running[starts], is_whole.astype(np.int64), terms.causes)
    best = finished(total, gathered(total.function, runs, events, size), words)
    return Values(best.numbers / widths, best.causes)
