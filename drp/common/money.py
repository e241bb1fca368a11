"""Money is whole cents. A positive amount is paid to the participant."""

from decimal import Decimal


def dollars(cents: int) -> Decimal:
    return Decimal(cents).scaleb(-2)


def describe_money(cents: int) -> str:
    """`-$1,234.50`."""
    return f"{'-' if cents < 0 else ''}${dollars(abs(cents)):,.2f}"
