"""A worker's side: taking a request, and running it as the actor who asked.

A worker holds a lock of its connection while it runs one. A request that is running and not locked has lost its worker.
"""

import logging
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import timedelta

from django.db import DEFAULT_DB_ALIAS, InterfaceError, OperationalError, connection, connections
from django.utils import timezone

from drp.common.progress import Progress
from drp.common.refusals import Refusal
from drp.common.turns import is_turn_taken, turn_at
from registration.accounts.impersonation import playable
from registration.actors import PLAYING, Actor
from registration.approvals.proposing import WAITS, ApprovalNeeded
from registration.background.results import store_refusal, store_result
from registration.background.work import Result, Work, work_of
from registration.clock_jobs import ask_for
from registration.models import BackgroundRequest, Program
from registration.roles import Level

logger = logging.getLogger(__name__)

Status = BackgroundRequest.Status
JOB = "run-requests"
MOST_ATTEMPTS = 3
MOST_WAIT_MINUTES = 30
_TURN = "background-request"
_LOOK_FIRST = "It may have been done in whole or in part, so look before you ask again."
# It never waits for the row: whoever holds that may be waiting for this work's other connection.
_SET_PERCENT = """
    UPDATE registration_backgroundrequest SET percent = %s
    WHERE id = (SELECT id FROM registration_backgroundrequest WHERE id = %s FOR NO KEY UPDATE SKIP LOCKED)
"""


def has_worker(request: BackgroundRequest) -> bool:
    return is_turn_taken(_TURN, str(request.pk))


def run_next_request(program: Program) -> None:
    """Run the oldest request that no worker has. One to a task, so that each has the whole of the time limit."""
    unfinished = BackgroundRequest.of(program).filter(status__in=BackgroundRequest.UNFINISHED).order_by("pk")
    related = ("membership__program__sponsor", "membership__participant", "membership__user")
    for pk in list(unfinished.values_list("pk", flat=True)):
        with turn_at(_TURN, str(pk), wait=False) as is_ours:
            request = unfinished.filter(pk=pk).select_related(*related).first() if is_ours else None
            if request is None:
                continue
            _run(request)
        if unfinished.filter(status=Status.WAITING).exists():
            ask_for(JOB, program)
        return


def _run(request: BackgroundRequest) -> None:
    advice = "Nothing was changed."
    try:
        work = work_of(request)
        _check_worth_trying(request, work)
        program = request.membership.program
        # Counted first, so that work that kills its worker is given up.
        begun = {"status": Status.RUNNING, "attempts": request.attempts + 1, "sequence": program.sequence}
        if not BackgroundRequest.unscoped.filter(pk=request.pk).update(**begun, percent=None):
            return
        actor = _actor_now(request)
        work.check(actor)
        if work.gives == "change":
            advice = _LOOK_FIRST
        with timezone.override(program.zone), _progress_of(request) as progress:
            result = _result_of(work, actor, progress)
        store_result(request, result)
    except Refusal as refusal:
        store_refusal(request, refusal)
    except (OperationalError, InterfaceError):
        # With the connection goes the lock, so this counts as a worker that died.
        raise
    except Exception:
        logger.exception("The request %s, for %s, failed", request.pk, request.kind)
        store_refusal(request, Refusal("server-error", f"The server failed, and has logged why. {advice}"))


def _result_of(work: Work, actor: Actor, progress: Progress) -> Result:
    try:
        return work.run(actor, progress)
    except ApprovalNeeded as needed:
        return Result(f"{needed.store().title}. {WAITS}".encode())


def _check_worth_trying(request: BackgroundRequest, work: Work) -> None:
    if request.attempts and work.gives == "change":
        raise Refusal("interrupted", f"The worker stopped before it had finished. {_LOOK_FIRST}")
    if request.attempts >= MOST_ATTEMPTS:
        raise Refusal("interrupted", f"It broke off {MOST_ATTEMPTS} times. It may need too much time or memory.")
    # Nobody expects a month to be issued hours after the click.
    if not request.attempts and timezone.now() - request.asked_at > timedelta(minutes=MOST_WAIT_MINUTES):
        raise Refusal("timed-out", f"No worker took it within {MOST_WAIT_MINUTES} minutes, so it was not done.")


def _actor_now(request: BackgroundRequest) -> Actor:
    """Who asked, with no more rights than it had then or has now."""
    member = request.membership
    actor = member.actor(request.via if request.via != PLAYING else "web")
    if request.via == PLAYING and (played := playable(actor).filter(pk=request.participant_id).first()):
        actor = replace(actor, participant=played, via=PLAYING)
    is_locked_out = member.program.sponsor.requires_second_factor and not member.user.has_second_factor
    if actor.party.pk != request.participant_id or is_locked_out or not member.user.is_active:
        raise Refusal("not-permitted", "Your access has changed since you asked, so it was not done.")
    return replace(actor, level=Level.READ_ONLY) if request.level == Level.READ_ONLY else actor


@contextmanager
def _progress_of(request: BackgroundRequest) -> Iterator[Progress]:
    """What is written inside the work's own transaction would not be seen, so that takes a second connection."""
    shown = -1

    def progress(fraction: float) -> None:
        nonlocal shown
        if (percent := min(int(fraction * 100), 99)) > shown:
            shown = percent
            with (second if connection.in_atomic_block else connection).cursor() as cursor:
                cursor.execute(_SET_PERCENT, [percent, request.pk])

    with closing(connections.create_connection(DEFAULT_DB_ALIAS)) as second:
        yield progress
