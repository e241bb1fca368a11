"""One order of events: whatever changes a program takes its lock, and reads the clock after taking it."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from django.db import transaction

from registration.models import Program

_CHANGING = ("sandbox_at", "sequence", "calendar_version", "first_date", "last_date")


@contextmanager
def locked(program: Program) -> Iterator[datetime]:
    """A transaction that holds the program's lock and gives its time. Nothing slow belongs inside."""
    with transaction.atomic():
        # NO KEY leaves other transactions free to insert rows that point at the program.
        current = Program.unscoped.select_for_update(no_key=True).values(*_CHANGING).get(pk=program.pk)
        if current["calendar_version"] != program.calendar_version:
            program.forget_calendar()
        for name, value in current.items():
            setattr(program, name, value)
        yield program.now()


def try_lock(program: Program) -> bool:
    """Take the program's lock for the caller's transaction unless another holds it. For work shared by tenants."""
    return Program.unscoped.select_for_update(no_key=True, skip_locked=True).filter(pk=program.pk).exists()
