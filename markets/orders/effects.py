"""The sentences in which orders of any rulebook say what they cancel or replace."""

from collections.abc import Collection, Sequence

from drp.common.hours import describe_hours
from markets.models import Order

MOST_NAMED = 5


def note_replacement(order: Order, place: str, thing: str, old: str, new: str, *, is_warning: bool = False) -> None:
    """`old` and `new` are the terms of a bid or a nomination, and blank for none."""
    if not (old or new):
        order.warn(f"{place}: there is no {thing} to withdraw.")
    elif not new:
        order.note(f"{place}: withdraws the {thing} of {old}.")
    elif old == new:
        order.warn(f"{place}: the {thing} of {old} already stands, so this changes nothing.")
    elif old:
        order.note(f"{place}: replaces the {thing} of {old} with {new}.", is_warning=is_warning)


def note_hours(order: Order, place: str, thing: str, old: Collection[int], new: Collection[int]) -> None:
    """For an order that lists all of a day's hours. Dropping some by leaving them out is a warning."""
    dropped, stood = set(old) - set(new), describe_hours(old)
    if not (old or new):
        order.warn(f"{place}: there is no {thing} to cancel.")
    elif not new:
        order.note(f"{place}: cancels the {thing} of {stood}.")
    elif set(old) == set(new):
        order.warn(f"{place}: the {thing} of {stood} already stands, so this changes nothing.")
    elif dropped:
        order.warn(f"{place}: cancels {describe_hours(dropped)}. The {thing} of {stood} becomes {describe_hours(new)}.")
    elif old:
        order.note(f"{place}: extends the {thing} of {stood} to cover {describe_hours(new)}.")


def describe_names(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
