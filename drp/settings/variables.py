"""Reading an environment variable. One that is set and blank counts as unset, as Compose and systemd leave it."""

import os

from django.core.exceptions import ImproperlyConfigured


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def count(name: str, default: int, *, least: int) -> int:
    given = text(name, str(default))
    if not given.isdecimal() or int(given) < least:
        raise ImproperlyConfigured(f"{name} must be a whole number of at least {least}, not {given!r}.")
    return int(given)


def choice(name: str, default: str, *, of: tuple[str, ...]) -> str:
    given = text(name, default)
    if given not in of:
        raise ImproperlyConfigured(f"{name} must be {' or '.join(of)}, not {given!r}.")
    return given
