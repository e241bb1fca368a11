"""What a month hands to the next, for `previous`, `so_far` and `last_season`.

For `resources` and for `facilities`, by key: the `season`, each name's `last` value and `sum` in it, and its last value
in the season `before`. A value is a decimal in quotes, or `{"no_value": cause}`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from drp.common.exact import Exact, Mask
from drp.tariffs.evaluation import Evaluation
from drp.tariffs.grains import Grain
from drp.tariffs.values import NoValue, Value, Values, Words
from registration.models import Program
from registration.rulebooks.tariff import versions
from settlement.rulebooks.tariff.rows import MonthRows

NO_VALUE = "no_value"
OWNERS = {Grain.RESOURCE_MONTH: "resources", Grain.FACILITY_MONTH: "facilities"}
_KEPT_UNDER = {"previous": "last", "so_far": "sum", "last_season": "before"}


def recalled_names(program: Program) -> list[str]:
    """Those of every version, since a later one may ask for what this one works out."""
    return sorted({name for tariff in versions(program.calendar) for name in tariff.recalled})


def carried_for(carried: Mapping[str, Any], facilities: tuple[int, int]) -> Mapping[str, Any]:
    lowest, highest = facilities
    own = {key: each for key, each in carried.get("facilities", {}).items() if lowest <= int(key) <= highest}
    return {**carried, "facilities": own}


def _stored(value: Decimal | str | NoValue) -> Any:
    return {NO_VALUE: value.cause} if isinstance(value, NoValue) else f"{value:f}"


def _value(stored: Any) -> Value:
    return NoValue(stored[NO_VALUE]) if isinstance(stored, dict) else Decimal(stored)


def _sum(earlier: Any, now: Any) -> Any:
    if lacking := [each for each in (earlier, now) if isinstance(each, dict)]:
        return lacking[0]
    return _stored(Exact.of([Fraction(earlier) + Fraction(now)]).decimals()[0])


@dataclass
class Carried:
    earlier: Mapping[str, Any]
    rows: MonthRows
    words: Words

    def _kept(self, grain: Grain) -> list[dict[str, Any]]:
        """Each row's, as it stands when this month starts."""
        called, found = self.rows.called, []
        season, earlier = called.tariff.season_of(called.first), self.earlier.get(OWNERS[grain], {})
        for key in self.rows.keys(grain):
            kept = earlier.get(key, {})
            if kept.get("season") != season:
                before = kept["last"] if kept.get("season") == season - 1 else {}
                kept = {"season": season, "last": {}, "sum": {}, "before": before}
            found.append(kept)
        return found

    def recall(self, function: str, name: str) -> tuple[Values, Mask]:
        stored = [
            each[_KEPT_UNDER[function]].get(name) for each in self._kept(self.rows.called.tariff.names[name].grain)
        ]
        values = self.words.column(0 if each is None else _value(each) for each in stored)
        return values, np.array([each is not None for each in stored], bool)

    def after(self, evaluation: Evaluation, grain: Grain) -> dict[str, Any]:
        """By key, for the rows of a monthly grain."""
        tariff = evaluation.tariff
        names = recalled_names(self.rows.called.program)
        names = [name for name in names if name in tariff.formulas and tariff.names[name].grain == grain]
        if not names:
            return {}
        columns = [map(_stored, self.words.listed(evaluation.value(name))) for name in names]
        found = {}
        for key, kept, *values in zip(self.rows.keys(grain), self._kept(grain), *columns, strict=True):
            last = dict(zip(names, values, strict=True))
            sums = {
                name: _sum(kept["sum"][name], value) if name in kept["sum"] else value for name, value in last.items()
            }
            found[key] = kept | {"last": last, "sum": kept["sum"] | sums}
        return found
