"""Working out a tariff's formulas for one month's rows, a column at a time."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from drp.common.exact import Exact, Mask
from drp.tariffs import operations, totals
from drp.tariffs.formulas import Name, Node, Number, Operation, Recall, Text, Total
from drp.tariffs.grains import Grain
from drp.tariffs.tables import OTHER
from drp.tariffs.tariff import Crossing, ParameterValues, Tariff, rows_of
from drp.tariffs.values import PLACES, Indexes, NoValue, Values, Words, chosen, first_cause

MOST_FIGURE = 10**18
# Ten million such entries still add up within the ledger's 64 bits.
MOST_DOLLARS = 5 * 10**9


@dataclass
class Rows:
    """The rows of one grain. `parents` has each one's row in every coarser grain, and `given` makes a column."""

    size: int
    parents: Mapping[Grain, Indexes] = field(default_factory=dict)
    given: dict[str, Callable[[], Values]] = field(default_factory=dict)


# Given `previous`, `last_season` or `so_far` and a name: what earlier months left each row, and which have any.
Recollection = Callable[[str, str], tuple[Values, Mask]]


class Evaluation:
    """A resource's totals over facilities are put in `tallies` by the caller, once every part has given its own."""

    def __init__(
        self,
        tariff: Tariff,
        parameters: ParameterValues,
        rows: Mapping[Grain, Rows],
        words: Words,
        recollection: Recollection | None = None,
    ) -> None:
        self.tariff, self.parameters, self.rows, self.words = tariff, parameters, rows, words
        self.recollection = recollection
        self.tallies: dict[str, totals.Tally] = {}
        self._named: dict[tuple[str, Grain], Values] = {}
        self._calls: dict[tuple[str, Grain], Values] = {}

    def value(self, name: str, grain: Grain | None = None) -> Values:
        """For each row of its own grain, or of a finer one."""
        own = self.tariff.names[name].grain
        grain = grain or own
        # A facility's `last_month` is not its resource's.
        if grain.is_facility and name in self.rows[Grain.FACILITY_MONTH].given:
            own = Grain.FACILITY_MONTH
        if (name, own) not in self._named:
            if name in self.rows[own].given:
                self._named[name, own] = self.rows[own].given[name]()
            elif name in self.parameters:
                self._named[name, own] = self._parameter(name, own)
            else:
                self._work_up_to(name)
        return self._spread(self._named[name, own], own, grain)

    def _work_up_to(self, name: str) -> None:
        """In order, so that a long chain of figures needs no deep recursion."""
        for each in self.tariff.needed_for([name]):
            grain = self.tariff.names[each].grain
            if (each, grain) not in self._named and each not in self.rows[grain].given:
                self._named[each, grain] = self._rounded(each, self.work_out(self.tariff.formulas[each], grain))

    def _rounded(self, name: str, found: Values) -> Values:
        places, most = (2, MOST_DOLLARS) if name in self.tariff.file.charges else (PLACES, MOST_FIGURE)
        too_large = (found.numbers >= most) | (found.numbers <= -most)
        found = found.lacking(too_large, self.words.number(f"{name} comes to {most:,} or more"))
        units = np.where(found.causes == 0, found.numbers.units(places), 0)
        return Values(Exact(units, 10**places).reduced(), found.causes)

    def _spread(self, found: Values, own: Grain, grain: Grain) -> Values:
        return found if grain == own else found.at(self.rows[grain].parents[own])

    def _parameter(self, name: str, grain: Grain) -> Values:
        value, by = self.parameters[name], self.tariff.file.parameters[name].by or ""
        if not isinstance(value, Mapping):
            return Values.all(value, self.rows[grain].size)
        chooser = self.value(by, grain)
        codes, which = np.unique(chooser.numbers.rounded(), return_inverse=True)
        keys = [str(code) if by == "month" else self.words.texts[code] for code in codes.tolist()]
        lacks = f"{name} has no value for {by}"
        found = self.words.column(value.get(key, value.get(OTHER, NoValue(f"{lacks} {key}"))) for key in keys).at(which)
        return Values(found.numbers, first_cause(chooser, found))

    def work_out(self, node: Node, grain: Grain) -> Values:
        """A checked formula, or a piece of one, for each row of the grain. Only the terms of totals are rounded."""
        if isinstance(node, Number | Text):
            number = node.value if isinstance(node, Number) else self.words.number(node.value)
            return Values.all(number, self.rows[grain].size)
        if isinstance(node, Name):
            return self.value(node.name, grain)
        if isinstance(node, Operation):
            return operations.apply(node, [self.work_out(each, grain) for each in node.operands], self.words)
        assert isinstance(node, Total | Recall)
        if (node.source, grain) not in self._calls:
            found = self._total(node, grain) if isinstance(node, Total) else self._recall(node, grain)
            self._calls[node.source, grain] = found
        return self._calls[node.source, grain]

    def _terms(self, total: Total, rows: Grain) -> totals.Tally:
        term, test = (
            self.work_out(node, rows) if node else Values.all(1, self.rows[rows].size)
            for node in (total.term, total.test)
        )
        return totals.terms_of(term, test)

    def tally(self, total: Total, grain: Grain) -> totals.Tally:
        """Of the rows that are here."""
        rows = rows_of(total, grain)
        groups = self.rows[rows].parents[grain]
        return totals.gathered(total.function, self._terms(total, rows), groups, self.rows[grain].size)

    def _total(self, total: Total, grain: Grain) -> Values:
        rows = rows_of(total, grain)
        if total.function == "best_run":
            events = self.rows[rows].parents[grain]
            return totals.best_runs(total, self._terms(total, rows), events, self.rows[grain].size, self.words)
        is_crossing = rows.is_facility and not grain.is_facility
        tally = self.tallies[Crossing(total, grain, rows).key] if is_crossing else self.tally(total, grain)
        return totals.finished(total, tally, self.words)

    def _recall(self, node: Recall, grain: Grain) -> Values:
        name = node.of.name
        own = self.tariff.names[name].grain
        earlier, is_there = Values.all(0, self.rows[own].size), np.zeros(self.rows[own].size, bool)
        if self.recollection:
            earlier, is_there = self.recollection(node.function, name)
        if node.first is None:
            now = self.value(name)
            return self._spread(Values(earlier.numbers + now.numbers, first_cause(earlier, now)), own, grain)
        is_there = is_there if grain == own else is_there[self.rows[grain].parents[own]]
        return chosen(is_there, self._spread(earlier, own, grain), self.work_out(node.first, grain))
