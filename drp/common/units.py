"""Energy is whole watt-hours, and an order's MW has at most three decimals."""

from decimal import Decimal

from drp.common.exact import plain
from drp.common.refusals import Refusal

WH_PER_MWH = 1_000_000
MOST_MW = 100_000


def checked_mw(mw: Decimal) -> Decimal:
    """The MW of an order, or a `bad-quantity` refusal."""
    if not (mw.is_finite() and 0 <= mw <= MOST_MW and mw == mw.quantize(Decimal("0.001"))):
        raise Refusal("bad-quantity", f"Give MW from 0 to {MOST_MW:,} with at most three decimals, not {mw}.")
    return mw


def kwh(wh: int) -> Decimal:
    return Decimal(wh).scaleb(-3)


def mwh(wh: int) -> Decimal:
    return Decimal(wh).scaleb(-6)


def describe_mw(mw: Decimal | int) -> str:
    """Three decimals, or as many more as the figure has."""
    number = plain(Decimal(mw))
    return f"{number:,.3f}" if number == round(number, 3) else f"{number:,f}"


def describe_kw(kw: Decimal | int) -> str:
    """With no more decimals than it has."""
    return f"{plain(Decimal(kw)):,f}"
