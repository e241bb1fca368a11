"""What is done to the stack in each round. Each function returns a remark for the report, or nothing."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import count, cycle

from django.db import connection

from drp.common.clock import wall_now
from drp.common.refusals import Refusal
from drp.drill.programs import MONTH, DrillProgram
from drp.drill.results import PROMPT_SHARE, RoundResult
from drp.drill.rounds import PATIENCE_SECONDS, Round, Rounds
from drp.embedded.locks import wait_until
from drp.operations.tasks import run_job
from notifications.channels.responses import TIMEOUT_SECONDS
from notifications.models import Channel
from settlement.ledger import current_settlements, rows_of
from settlement.models import Entry

OUTAGE_SECONDS = 5
TARGET_SECONDS, TARGET_MESSAGES = 3, 1000
Fault = Callable[[Round], str | None]


@contextmanager
def _mid_send(current: Round) -> Iterator[None]:
    """Inside the block a third of the messages have gone, and carriers hold others that they have not answered."""
    carriers = current.stack.carriers
    carriers.hold_after = len(current.contacts) // 3
    if not wait_until(lambda: carriers.is_holding, PATIENCE_SECONDS):
        raise Refusal("drill-failed", "Sending never got under way, so there was nothing to interrupt.")
    yield
    carriers.hold_after = None


def calm(current: Round) -> None:
    current.sleep_until(0)


def time_the_calm(current: Round) -> str:
    """A miss is reported and fails nothing, since a slower machine loses no notice by it."""
    current.wait_until_over()
    is_met = current.result("", has_fault=False).within(PROMPT_SHARE) <= TARGET_SECONDS
    verdict = f"The target of {PROMPT_SHARE:.0%} within {TARGET_SECONDS} s is {'met' if is_met else 'missed'}."
    return verdict if len(current.contacts) == TARGET_MESSAGES else ""


def kill_the_worker(current: Round) -> None:
    worker = current.workers.parts["notices"]
    with _mid_send(current):
        worker.kill()
    worker.start()


def wipe_redis(current: Round) -> None:
    """drp's own Redis saves nothing, so it comes back empty."""
    redis = current.stack.servers["redis"]
    current.sleep_until(-1)
    redis.kill()
    current.sleep_until(OUTAGE_SECONDS)
    redis.start()


def crash_postgres(current: Round) -> None:
    postgres = current.stack.servers["postgres"]
    connection.close()
    with _mid_send(current):
        postgres.kill()
    time.sleep(OUTAGE_SECONDS)
    postgres.start()


def silence_redis(current: Round) -> None:
    current.sleep_until(-1)
    current.relays["redis"].silence(OUTAGE_SECONDS)


def silence_postgres(current: Round) -> None:
    with _mid_send(current):
        current.relays["postgres"].silence(OUTAGE_SECONDS)


def stop_beat(current: Round) -> None:
    beat = current.workers.parts["beat"]
    beat.kill()
    current.sleep_until(OUTAGE_SECONDS)
    beat.start()


def hang_twilio(current: Round) -> str:
    """It takes each message, and answers only after the sender has given up."""
    current.stack.carriers.twilio_hangs_until = current.due_at + 2 * TIMEOUT_SECONDS
    current.wait_until_over()
    others = tuple(set(Channel.values) - {Channel.TEXT, Channel.CALL})
    delay = current.result("", has_fault=True, channels=others).within(PROMPT_SHARE)
    return f"{PROMPT_SHARE:.0%} of the other channels' messages went within {delay:.1f} s."


def refuse_at_twilio(current: Round) -> None:
    refuse_for(current, current.due_at + 2 * OUTAGE_SECONDS - time.time())


def refuse_for(current: Round, seconds: float) -> None:
    refusals, until = cycle([429, 500]), time.time() + seconds
    current.stack.carriers.twilio_status = lambda: next(refusals) if time.time() < until else 201


class LargeSettlement:
    """Another sponsor's month, which the batch worker settles again and again while the messages go."""

    def __init__(self, facilities: int) -> None:
        self.drilled = DrillProgram("Large settlement", facilities)
        self.days = self.drilled.days[:3]
        self.drilled.make_history(self.days, self.drilled.program.calendar.instant(self.drilled.days[4]))

    def __call__(self, current: Round) -> str:
        settled = current_settlements(self.drilled.program).filter(month=MONTH)
        current.sleep_until(-2)
        for turn in count(1):
            asked_at = wall_now()
            self.drilled.set_prices(self.days, 50 + turn)
            run_job.apply_async(["settle"], queue="batch")
            if not wait_until(settled.filter(settled_at__gt=asked_at).exists, 600, pause=0.25):
                raise Refusal("drill-failed", "The large settlement did not finish in ten minutes.")
            if current.is_over() or time.time() > current.due_at + PATIENCE_SECONDS:
                break
        entries = Entry.unscoped.filter(rows_of(settled.get())).count()
        return (
            f"{len(self.drilled.enrolments):,} facilities and {entries:,} entries were being settled from 2 s before "
            f"the due time until {time.time() - current.due_at:.1f} s after it."
        )


@dataclass(frozen=True)
class DrillScenario:
    """`prepare` is given the number of messages before the workers start, and returns what to do once they have."""

    title: str
    prepare: Callable[[int], Fault]
    has_fault: bool = True
    beats: int = 1
    is_relayed: bool = False

    def run(self, rounds: Rounds) -> RoundResult:
        fault = self.prepare(len(rounds.contacts))
        with rounds.next(self.beats, is_relayed=self.is_relayed) as current:
            remark = fault(current)
            current.wait_until_over()
            result = current.result(self.title, has_fault=self.has_fault)
            return replace(result, remark=remark or "")


# The settlement comes last, since its program would make work in every later round.
SCENARIOS = {
    "calm": DrillScenario("Calm", lambda _: time_the_calm, has_fault=False),
    "worker": DrillScenario("Worker killed mid-send", lambda _: kill_the_worker),
    "redis": DrillScenario("Redis wiped and restarted", lambda _: wipe_redis),
    "postgres": DrillScenario("Postgres restarted", lambda _: crash_postgres),
    "two-beats": DrillScenario("Two beats", lambda _: calm, beats=2),
    "beat-down": DrillScenario("Beat down at the due time", lambda _: stop_beat),
    "hang": DrillScenario("Carrier hangs", lambda _: hang_twilio),
    "errors": DrillScenario("Carrier answers 429 and 500", lambda _: refuse_at_twilio),
    "redis-silent": DrillScenario("Redis goes silent", lambda _: silence_redis, is_relayed=True),
    "postgres-silent": DrillScenario("Postgres goes silent", lambda _: silence_postgres, is_relayed=True),
    "settlement": DrillScenario("During a large settlement", LargeSettlement, has_fault=False),
}
