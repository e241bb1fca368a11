"""The wall clock. Program code asks `program.now()` instead."""

from datetime import UTC, datetime, timedelta

from django.conf import settings


def wall_now() -> datetime:
    return datetime.now(UTC) + timedelta(seconds=settings.CLOCK_SHIFT_SECONDS)
