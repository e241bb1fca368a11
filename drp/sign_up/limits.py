"""Limits that keep the public page from flooding a mailbox or the reviewers. They go by the wall clock."""

from datetime import timedelta
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac

from registration.models import Attempts


class Limit(NamedTuple):
    name: str
    most: int
    hours: int


MAILS_FROM_A_CLIENT = Limit("mails from", 10, 1)
MAILS_TO_A_MAILBOX = Limit("mails to", 3, 24)
MAILS_OF_A_PROGRAM = Limit("mails of", 500, 1)
APPLICATIONS_FROM_A_CLIENT = Limit("applications from", 20, 24)


def mailbox_of(email: str) -> str:
    """Many servers deliver a+b@ and a.@ to a@, so those count together."""
    local, _, domain = email.casefold().rpartition("@")
    return local.partition("+")[0].replace(".", "").strip('"') + "@" + domain


@transaction.atomic
def take(*uses: tuple[Limit, object]) -> bool:
    """Count one use of each (limit, subject), or of none if any is used up. A period starts at its first use."""
    now = timezone.now()
    limits = {
        salted_hmac("drp.sign-up", f"{use[0].name} {use[1]}", algorithm="sha256").hexdigest(): use[0] for use in uses
    }
    # In one order, so that two cannot deadlock.
    for key, limit in sorted(limits.items()):
        used = Attempts.objects.select_for_update().get_or_create(key=key, defaults={"forget_at": now})[0]
        if used.forget_at <= now:
            used.count, used.forget_at = 0, now + timedelta(hours=limit.hours)
        if used.count >= limit.most:
            transaction.set_rollback(True)
            return False
        used.count += 1
        used.save()
    return True
