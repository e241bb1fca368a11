"""A length of time as both versions of the standard write it."""

from datetime import timedelta


def iso_duration(length: timedelta) -> str:
    minutes, seconds = divmod(int(length.total_seconds()), 60)
    return f"PT{minutes}M{f'{seconds}S' if seconds else ''}"
