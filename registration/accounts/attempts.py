"""Lockout after repeated failures."""

from collections.abc import Callable
from datetime import timedelta
from enum import Enum, auto

from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac

from registration.models import Attempts

MOST_FAILURES = 5
LOCKOUT_MINUTES = 15
LOCKED = f"There have been too many failed attempts. Try again in {LOCKOUT_MINUTES} minutes."


class Outcome(Enum):
    PASSED = auto()
    FAILED = auto()
    LOCKED = auto()


def _key(subject: str) -> str:
    # What was typed as a name may be a password, so it is not kept.
    return salted_hmac("drp.attempts", subject, algorithm="sha256").hexdigest()


def attempt(subject: str, check: Callable[[], bool]) -> Outcome:
    """Run `check` unless the subject is locked out. Tries at one subject take turns, so none escapes the count."""
    now = timezone.now()
    forget_at = now + timedelta(minutes=LOCKOUT_MINUTES)
    with transaction.atomic():
        tries, _ = Attempts.objects.select_for_update().get_or_create(
            key=_key(subject), defaults={"forget_at": forget_at}
        )
        failures = tries.count if tries.forget_at > now else 0
        if failures >= MOST_FAILURES:
            return Outcome.LOCKED
        passed = check()
        tries.count, tries.forget_at = 0 if passed else failures + 1, forget_at
        tries.save()
    return Outcome.PASSED if passed else Outcome.FAILED


def within_allowance(subject: str) -> bool:
    """Count one use of something that must not be repeated without end, such as sending an email."""
    return attempt(subject, lambda: False) != Outcome.LOCKED


def forgive(subject: str) -> None:
    Attempts.objects.filter(key=_key(subject)).delete()


def forget_old() -> None:
    Attempts.objects.filter(forget_at__lt=timezone.now() - timedelta(days=1)).delete()
