"""Adding exact amounts up, and sharing them out."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import TypeVar

import numpy as np

from drp.common.exact import Exact, Integers

# An id beside a name tells apart two parties that have held the same one.
Name = TypeVar("Name", str, tuple[str, int])


def fractions(values: Exact) -> list[Fraction]:
    tops, bottoms = np.broadcast_arrays(values.top, values.bottom)
    return [Fraction(top, bottom) for top, bottom in zip(tops.tolist(), bottoms.tolist(), strict=True)]


def from_fractions(values: list[Fraction]) -> Exact:
    """For fractions whose denominators have little in common."""
    return Exact(*(np.array([getattr(each, part) for each in values], object) for part in ("numerator", "denominator")))


def totals(values: Exact, groups: Integers, count: int) -> Exact:
    """The sum for each of `count` groups. `groups` has each value's, or -1 if it is in none."""
    if values.bottom.ndim:
        sums = [Fraction()] * (count + 1)
        for group, value in zip(groups.tolist(), fractions(values), strict=True):
            sums[group] += value
        return from_fractions(sums[:count])
    tops = np.zeros(count + 1, dtype=object)
    np.add.at(tops, groups, values.top.astype(object))
    return Exact(tops[:count], values.bottom)


def share_out(cents: int, weights: Mapping[Name, Decimal]) -> dict[Name, int]:
    """Whole cents in proportion, by largest remainder, with ties going to the name that sorts first."""
    scale = Exact.of(weights.values()).top.tolist()
    whole = sum(scale)
    parts = {name: divmod(abs(cents) * weight, whole) for name, weight in zip(weights, scale, strict=True)}
    spare = abs(cents) - sum(part for part, _ in parts.values())
    favoured = set(sorted(parts, key=lambda name: (-parts[name][1], name))[:spare])
    return {name: (part + (name in favoured)) * (-1 if cents < 0 else 1) for name, (part, _) in parts.items()}
