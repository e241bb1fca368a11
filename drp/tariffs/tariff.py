"""A checked tariff: its tables, its formulas as trees, and the order in which they are worked out."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from graphlib import TopologicalSorter
from typing import NamedTuple

from drp.tariffs.formulas import Name, Node, Recall, Total, walk
from drp.tariffs.grains import Grain
from drp.tariffs.names import Meaning
from drp.tariffs.tables import Baseline, TariffFile

ParameterValues = Mapping[str, Decimal | Mapping[str, Decimal]]


class Crossing(NamedTuple):
    """A resource's total over facilities. They may lie in several parts, each of which tallies its own."""

    total: Total
    grain: Grain
    rows: Grain

    @property
    def key(self) -> str:
        return f"{self.grain}: {self.total.source}"


def rows_of(total: Total, grain: Grain) -> Grain:
    rows = grain.rows(total.rows.name)
    assert rows, "A checked formula totals only finer rows"
    return rows


def uses(node: Node, grain: Grain) -> Iterator[str | Crossing]:
    """What must be known to work a node out in this month."""
    for each in walk(node):
        if isinstance(each, Name):
            yield each.name
        elif isinstance(each, Recall) and each.function == "so_far":
            yield each.of.name
        elif isinstance(each, Total):
            rows = rows_of(each, grain)
            if rows.is_facility and not grain.is_facility:
                yield Crossing(each, grain, rows)
            else:
                yield from (use for inner in each.inner for use in uses(inner, rows))


def inner_uses(crossing: Crossing) -> list[str]:
    # Totals do not nest, so these are all names.
    return [str(use) for inner in crossing.total.inner for use in uses(inner, crossing.rows)]


@dataclass(frozen=True, eq=False)
class Tariff:
    text: str
    file: TariffFile
    names: Mapping[str, Meaning]
    formulas: Mapping[str, Node]

    @property
    def title(self) -> str:
        return self.file.title or "Untitled tariff"

    @cached_property
    def parameter_values(self) -> ParameterValues:
        """As the file gives them, with no override."""
        return {name: parameter.value for name, parameter in self.file.parameters.items()}

    def season_of(self, day: date) -> int:
        """A season is named by the year in which it starts."""
        return day.year - (day.month < self.file.months[0])

    def baseline_name(self, fields: Mapping[str, object]) -> str | None:
        by = self.file.baseline_by
        return str(fields.get(by)) if by else next(iter(self.file.baselines), None)

    def baseline_of(self, fields: Mapping[str, object]) -> Baseline | None:
        found = self.file.baselines.get(self.baseline_name(fields) or "")
        return None if found is None or found.none else found

    @cached_property
    def uses(self) -> dict[str, list[str | Crossing]]:
        return {name: list(uses(root, self.names[name].grain)) for name, root in self.formulas.items()}

    @cached_property
    def crossings(self) -> dict[str, Crossing]:
        return {use.key: use for found in self.uses.values() for use in found if isinstance(use, Crossing)}

    @cached_property
    def named_by(self) -> dict[str, list[str]]:
        """The names that each formula rests on in the same month, within totals too."""
        return {
            name: [each for use in found for each in (inner_uses(use) if isinstance(use, Crossing) else [use])]
            for name, found in self.uses.items()
        }

    @cached_property
    def order(self) -> list[str]:
        """Each figure and charge after those that it names. Raises `graphlib.CycleError`."""
        return [name for name in TopologicalSorter(self.named_by).static_order() if name in self.formulas]

    @cached_property
    def recalled(self) -> list[str]:
        """The names whose values a later month asks for."""
        outer = [node for root in self.formulas.values() for node in walk(root)]
        inner = [node for total in outer if isinstance(total, Total) for root in total.inner for node in walk(root)]
        return sorted({node.of.name for node in (*outer, *inner) if isinstance(node, Recall)})

    def mentions(self, name: str) -> bool:
        return any(name in names for names in self.named_by.values())

    @cached_property
    def _levels(self) -> dict[str, int]:
        levels: dict[str, int] = {}
        for name in self.order:
            levels[name] = max((_level(use, levels) for use in self.uses[name]), default=0)
        return levels

    @cached_property
    def passes(self) -> int:
        """How often the facilities are gone through: once more for each step back from a resource's total."""
        of_facilities = [self._levels[name] + 1 for name in self.formulas if self.names[name].grain.is_facility]
        return max([1, *of_facilities, *(_level(each, self._levels) for each in self.crossings.values())])

    def tallied_in(self, number: int) -> list[Crossing]:
        """The last pass tallies every total, and an earlier one only those that it can and a later one needs."""
        if number == self.passes - 1:
            return list(self.crossings.values())
        wanted = [name for name in self.formulas if self.names[name].grain.is_facility]
        wanted += [name for crossing in self.crossings.values() for name in inner_uses(crossing)]
        needed = {
            use.key: use for name in self.needed_for(wanted) for use in self.uses[name] if not isinstance(use, str)
        }
        return [crossing for crossing in needed.values() if _level(crossing, self._levels) <= number + 1]

    def needed_for(self, names: Iterable[str]) -> list[str]:
        """Those figures and charges and all that they rest on, in order, as far as resources' totals."""
        needed = set(names)
        for name in reversed(self.order):
            if name in needed:
                needed.update(use for use in self.uses[name] if isinstance(use, str))
        return [name for name in self.order if name in needed]


def _level(use: str | Crossing, levels: Mapping[str, int]) -> int:
    """How many passes must be over before it is known."""
    if isinstance(use, str):
        return levels.get(use, 0)
    return 1 + max((levels.get(name, 0) for name in inner_uses(use)), default=0)
