"""How slow work says how far it is."""

from collections.abc import Callable

# Called with a fraction from 0 to 1, possibly inside a read-only transaction.
Progress = Callable[[float], None]


def unwatched(fraction: float) -> None:
    """For work whose progress nobody is shown."""


def stage(progress: Progress, start: float, end: float) -> Progress:
    """For a step that takes the whole from `start` to `end`."""
    return lambda fraction: progress(start + fraction * (end - start))
