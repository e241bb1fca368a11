"""One round of the drill: fresh workers, and a curtailed hour that closes a moment after they are ready."""

import os
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import product

from django.conf import settings

from drp.common.refusals import Refusal
from drp.drill.programs import DrillProgram, set_clock
from drp.drill.relays import Relay
from drp.drill.results import RoundResult, tally
from drp.drill.stack import DrillStack
from drp.embedded.home import Home
from drp.embedded.locks import wait_until
from drp.embedded.parts import celery_parts
from drp.embedded.servers.redis import redis_environment
from drp.embedded.supervisor import Supervisor
from notifications.models import Attempt, Contact, Delivery, DeliveryOutcome
from registration.models import JobRun

HOURS_ENDING = range(12, 20)
# A message that has not arrived this long after the fault is over counts as lost.
PATIENCE_SECONDS = 180
# What a fault needs between the workers being ready and the due time.
_MARGIN_SECONDS = 3


def address_of(contact: Contact) -> str:
    return contact.gateway.address_of(contact.address) if contact.gateway else contact.address


@contextmanager
def _relays(are_wanted: bool) -> Iterator[dict[str, Relay]]:
    variables = {"postgres": "DATABASE_URL", "redis": "REDIS_URL"} if are_wanted else {}
    with ExitStack() as stack:
        yield {name: stack.enter_context(Relay(os.environ[variable])) for name, variable in variables.items()}


@dataclass
class Round:
    stack: DrillStack
    workers: Supervisor
    contacts: list[Contact]
    closes_at: datetime
    # By the machine's own clock.
    due_at: float
    # By the server that each stands before, if the workers connect through them.
    relays: dict[str, Relay]

    def sleep_until(self, seconds_after_due: float) -> None:
        time.sleep(max(self.due_at + seconds_after_due - time.time(), 0))

    def is_over(self) -> bool:
        """Every message has arrived, and none is still to be sent again."""
        unfinished = Delivery.unscoped.filter(notice__due_at=self.closes_at, next_attempt_at__isnull=False)
        return len(self.stack.carriers.arrivals) >= len(self.contacts) and not unfinished.exists()

    def wait_until_over(self) -> None:
        wait_until(self.is_over, max(self.due_at - time.time(), 0) + PATIENCE_SECONDS, pause=0.25)

    def result(self, title: str, *, has_fault: bool, channels: tuple[str, ...] = ()) -> RoundResult:
        attempts = Attempt.unscoped.filter(delivery__notice__due_at=self.closes_at, outcome=DeliveryOutcome.UNKNOWN)
        counts = Counter(attempts.values_list("delivery__contact", flat=True))
        unknown = {
            address_of(each): counts[each.pk] for each in self.contacts if not channels or each.channel in channels
        }
        return tally(title, self.due_at, unknown, self.stack.carriers.taken(), has_fault=has_fault)


class Rounds:
    """Each round takes the program's next hour."""

    def __init__(self, stack: DrillStack, messages: int) -> None:
        self.stack = stack
        self.drilled = DrillProgram("Drill", facilities=max(messages // 10, 1))
        self.contacts = self.drilled.add_contacts(messages, stack.carriers.http_url)
        self._hours = product(self.drilled.days[-12:], HOURS_ENDING)
        self._start_seconds = 8.0

    @contextmanager
    def next(self, beats: int, *, is_relayed: bool = False, variables: Mapping[str, str] = {}) -> Iterator[Round]:
        """The workers get `variables` in their environment."""
        day, hour = next(self._hours)
        if hour == HOURS_ENDING[0]:
            self.drilled.reserve(day, list(HOURS_ENDING))
        self.stack.carriers.reset()
        # Twilio's stand-in has forgotten the earlier rounds, so there is nothing to ask it about them.
        Attempt.unscoped.exclude(ask_at=None).update(ask_at=None)
        for _ in range(4):
            with _relays(is_relayed) as relays, self._started(day, hour, beats, relays, variables) as started:
                if started.due_at - time.time() > _MARGIN_SECONDS:
                    self.drilled.curtail(day, list(range(HOURS_ENDING[0], hour + 1)))
                    yield started
                    return
        raise Refusal("too-slow", "The workers never started in the time allowed. Try again on a less busy machine.")

    @contextmanager
    def _started(
        self, day: date, hour: int, beats: int, relays: dict[str, Relay], variables: Mapping[str, str]
    ) -> Iterator[Round]:
        """A clock's shift is fixed when a process starts, so the time that starting takes is judged from the last."""
        lead, launched_at = 1.25 * self._start_seconds + _MARGIN_SECONDS, time.time()
        closes_at = self.drilled.closes_at(day, hour)
        set_clock(closes_at - timedelta(seconds=lead))
        environment = {**os.environ, **variables, "DRP_CLOCK_SHIFT_SECONDS": str(settings.CLOCK_SHIFT_SECONDS)}
        if relays:
            environment |= {"DATABASE_URL": relays["postgres"].url} | redis_environment(relays["redis"].url)
        JobRun.objects.all().delete()
        parts = celery_parts(self.stack.home, environment)
        for number in range(2, beats + 1):
            elsewhere = Home(self.stack.home.path / f"beat-{number}")
            parts += [part for part in celery_parts(elsewhere, environment) if part.name == "beat"]
        workers = Supervisor(parts)
        try:
            workers.start()
            if not wait_until(JobRun.objects.filter(name="send-notices").exists, 120, pause=0.2):
                raise Refusal("process-failed", "The workers started, but the job that sends notices never ran.")
            self._start_seconds = time.time() - launched_at
            due_at = closes_at.timestamp() - settings.CLOCK_SHIFT_SECONDS
            yield Round(self.stack, workers, self.contacts, closes_at, due_at, relays)
        finally:
            for part in parts:
                part.kill()
