"""The arithmetic of the books, in whole cents and whole watts. No database."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from drp.books.models import Terms


@dataclass(slots=True)
class FacilityMonth:
    """A facility's month while it was one customer's. The money is as the aggregator's statement has it."""

    customer_id: int
    facility_id: int
    name: str
    earnings: int = 0
    penalties: int = 0
    committed_w: int = 0
    reduced_w: int = 0
    reduced_wh: int = 0
    short_wh: int = 0


class Line(NamedTuple):
    """A facility on a customer's statement. Its `earnings` and `penalties` are for the aggregator's eyes alone."""

    facility_id: int
    name: str
    watts: int | None
    pay: int
    passed: int
    earnings: int
    penalties: int


def apportion(cents: int, weights: Sequence[int]) -> list[int]:
    """By largest remainders, so that the parts add up. Of equal remainders, the first gets the cent."""
    total, sign = sum(weights), -1 if cents < 0 else 1
    parts = [divmod(abs(cents) * weight, total) for weight in weights]
    spare = abs(cents) - sum(whole for whole, _ in parts)
    raised = set(sorted(range(len(parts)), key=lambda at: -parts[at][1])[:spare])
    return [sign * (whole + (at in raised)) for at, (whole, _) in enumerate(parts)]


def _with_loss_as_penalty(earnings: int, penalties: int) -> tuple[int, int]:
    """Some rules punish by a negative payment, which must not reach a customer who bears no penalties."""
    return max(earnings, 0), penalties + min(earnings, 0)


def split(earnings: int, penalties: int, among: Sequence[FacilityMonth]) -> None:
    """Add a resource's money to its facilities': earnings by kWh reduced, and penalties by kWh short."""
    earnings, penalties = _with_loss_as_penalty(earnings, penalties)
    committed = [each.committed_w for each in among]
    otherwise = committed if any(committed) else [1] * len(among)
    reduced, short = [each.reduced_wh for each in among], [each.short_wh for each in among]
    earned = apportion(earnings, reduced if any(reduced) else otherwise)
    charged = apportion(penalties, short if any(short) else otherwise)
    for each, earning, penalty in zip(among, earned, charged, strict=True):
        each.earnings += earning
        each.penalties += penalty


def _times(count: int, factor: Decimal, divisor: int) -> int:
    """Rounded half away from zero, as the ledger's entries are."""
    top, bottom = factor.as_integer_ratio()
    size = (2 * abs(count) * top + bottom * divisor) // (2 * bottom * divisor)
    return -size if count < 0 else size


def line_of(facility: FacilityMonth, terms: Terms | None, kw_kind: str) -> Line:
    """A share takes the same share of any penalties that pass through. A rate takes them whole."""
    earnings, penalties = _with_loss_as_penalty(facility.earnings, facility.penalties)
    watts, pay, passed = None, 0, 0
    if terms and terms.percent is not None:
        pay, passed = _times(earnings, terms.percent, 100), _times(penalties, terms.percent, 100)
    elif terms and terms.rate is not None:
        watts = facility.committed_w if kw_kind == "committed" else facility.reduced_w
        pay, passed = _times(watts * 100, terms.rate, 1000), penalties
    passed = passed if terms and terms.passes_penalties else 0
    return Line(facility.facility_id, facility.name, watts, pay, passed, earnings, penalties)
