"""Taking turns at a paced account. All that decides a turn is in Postgres, so it holds across workers and restarts."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self

from drp.common.clock import wall_now
from drp.common.hours import DAY
from notifications.delivery.accounts import Account
from notifications.models import AccountTurn, Attempt, Channel, Delivery, DeliveryOutcome

# A turn is taken this far ahead and its sender waits for it, so that no turn is lost between two claims.
AHEAD = timedelta(seconds=0.5)
# A call whose end is never reported stops counting as under way.
LONGEST_CALL = timedelta(minutes=3)
# Of a day's mail, the share that only curtailments and alerts may use.
KEPT_FOR_URGENT = 0.1
# A turn further off than any pace can put it means that the clock was set back.
_FARTHEST = timedelta(minutes=5)
_SOON = timedelta(seconds=10)


@dataclass
class Turns:
    """What an account can take now. `left_today` and `lines` are infinite where it has no such limit."""

    account: Account
    now: datetime
    free_at: datetime
    lines: float
    left_today: float

    @classmethod
    def lock(cls, account: Account, now: datetime) -> Self | None:
        """Hold the account until the transaction ends. None if another dispatcher is serving it."""
        row = AccountTurn.objects.filter(pk=account.key)
        stored = row.select_for_update(skip_locked=True).first()
        if stored is None:
            if row.exists():
                return None
            AccountTurn.objects.bulk_create([AccountTurn(account.key, now, now)], ignore_conflicts=True)
            return cls.lock(account, now)
        free_at = stored.free_at if now < stored.free_at < now + _FARTHEST else now
        if free_at > now + AHEAD:
            return cls(account, now, free_at, 0, 0)
        return cls(account, now, free_at, _free_lines(account, now), left_today(account, now))

    def has_room(self, *, is_urgent: bool, after: int = 0) -> bool:
        """Whether it can take a message, once it has taken so many others of the least size."""
        turn = self.free_at + timedelta(seconds=after * self.account.seconds_each)
        kept = 0 if is_urgent else int((self.account.per_day or 0) * KEPT_FOR_URGENT)
        return turn <= self.now + AHEAD and after < min(self.lines, self.left_today - kept)

    def take(self, size: int) -> None:
        self.free_at += timedelta(seconds=size * self.account.seconds_each)
        self.lines -= 1
        self.left_today -= 1

    def save(self) -> None:
        AccountTurn.objects.filter(pk=self.account.key).update(free_at=self.free_at, checked_at=self.now)


def _free_lines(account: Account, now: datetime) -> float:
    if not account.at_once:
        return math.inf
    if Channel.CALL in account.channels:
        open_ended = (DeliveryOutcome.UNKNOWN, DeliveryOutcome.SENT)
        calls = Attempt.unscoped.filter(account.carries("delivery__"), started_at__gt=now - LONGEST_CALL)
        return account.at_once - calls.filter(outcome__in=open_ended).count()
    sending = Delivery.unscoped.filter(account.carries(), status=Delivery.Status.SENDING, next_attempt_at__gt=now)
    return account.at_once - sending.count()


def left_today(account: Account, now: datetime) -> float:
    """Of any 24 hours' messages."""
    if not account.per_day:
        return math.inf
    attempts = Attempt.unscoped.filter(account.carries("delivery__"), started_at__gt=now - DAY)
    return account.per_day - attempts.exclude(outcome=DeliveryOutcome.PASSING).count()


def is_turn_near() -> bool:
    """Whether some account's next turn is close enough for a dispatcher to wait for."""
    now = wall_now()
    return AccountTurn.objects.filter(free_at__range=(now, now + _SOON)).exists()
