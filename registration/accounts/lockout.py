"""Lockout after repeated failures."""

from collections.abc import Callable, Mapping
from datetime import timedelta
from enum import Enum, auto

from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac

from registration.models import Attempts

MOST_FAILURES = 5
LOCKOUT_MINUTES = 15
LOCKED = f"There have been too many failed attempts. Try again in {LOCKOUT_MINUTES} minutes."


class AttemptResult(Enum):
    PASSED = auto()
    FAILED = auto()
    LOCKED = auto()


def _key(subject: str) -> str:
    # What was typed as a name may be a password, so it is not kept.
    return salted_hmac("drp.attempts", subject, algorithm="sha256").hexdigest()


@transaction.atomic
def attempt(subject: str, check: Callable[[], bool], wider: Mapping[str, int] | None = None) -> AttemptResult:
    """Run `check` unless the subject is locked out. Tries at one subject take turns, so none escapes the count.

    A failure also counts against each `wider` subject, which has a limit of its own and which no success clears.
    """
    now = timezone.now()
    forget_at = now + timedelta(minutes=LOCKOUT_MINUTES)
    limits = {_key(each): most for each, most in {subject: MOST_FAILURES, **(wider or {})}.items()}
    # In one order, so that two tries cannot deadlock.
    counts = [
        Attempts.objects.select_for_update().get_or_create(key=key, defaults={"forget_at": now})[0]
        for key in sorted(limits)
    ]
    if any(tries.forget_at > now and tries.count >= limits[tries.key] for tries in counts):
        # Or a caller who is locked out could fill the table.
        transaction.set_rollback(True)
        return AttemptResult.LOCKED
    if check():
        Attempts.objects.filter(key=_key(subject)).update(count=0)
        return AttemptResult.PASSED
    for tries in counts:
        tries.count, tries.forget_at = tries.count + 1 if tries.forget_at > now else 1, forget_at
        tries.save()
    return AttemptResult.FAILED


def within_allowance(subject: str) -> bool:
    """Count one use of something that must not be repeated without end, such as sending an email."""
    return attempt(subject, lambda: False) != AttemptResult.LOCKED


def is_first_use(subject: str) -> bool:
    """Count one use of something that works once, and is out of date before the count is forgotten."""
    return attempt(subject, lambda: False, {subject: 1}) != AttemptResult.LOCKED


def forget_old() -> None:
    Attempts.objects.filter(forget_at__lt=timezone.now() - timedelta(days=1)).delete()
