"""One step for thousands of enrolments: by a worker, all or none, in a number of queries that does not grow."""

import json
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from hashlib import sha256
from typing import Literal, Self

from django.db.models import QuerySet

from drp.common.progress import Progress, stage
from drp.common.refusals import Refusal
from drp.workflows.enrolment.checks import check_testable, send_test, testers
from registration.actors import Actor
from registration.background.work import Gives, Result, Work
from registration.effects import listed
from registration.enrolling import batch_clearing, reviews
from registration.enrolling.clearing import clearing_locks
from registration.enrolling.drafts import Status
from registration.locking import locked
from registration.models import EnrolmentRequest, Program, Review
from registration.roles import Role

MOST_IN_A_BATCH = 10_000
Step = Literal["submit", "confirm", "test", "clear"]
_DONE = {"submit": "Submitted", "confirm": "Confirmed", "test": "Sent a test notice", "clear": "Cleared"}
_DOING = {"submit": "Submitting", "confirm": "Confirming", "test": "Testing", "clear": "Clearing"}


def waiting_at(step: str, actor: Actor, rows: QuerySet[EnrolmentRequest]) -> QuerySet[EnrolmentRequest]:
    if step == "confirm":
        unanswered = reviews.open_reviews(actor).filter(decision=Review.Decision.WAITING)
        return rows.filter(pk__in=unanswered.values("request"))
    if step == "test":
        return rows.filter(status=Status.REVIEWED, test_key="")
    return rows.filter(status=Status.DRAFT if step == "submit" else Status.TESTED)


def _require_role(step: str, actor: Actor) -> None:
    roles = {
        "submit": (Role.AGGREGATOR,),
        "confirm": (*actor.program.rulebook.workflow.reviewers, Role.OPERATOR),
        "test": testers(actor.program),
        "clear": (Role.OPERATOR,),
    }
    actor.require(*roles[step], to=f"{step} enrolments")


@dataclass(frozen=True)
class Batch:
    step: str
    ready: list[EnrolmentRequest]
    # Each that cannot take the step in a batch, and why.
    left: dict[EnrolmentRequest, str]

    def digest(self) -> str:
        terms = [(row.pk, row.facts(), row.contacts, row.separate_customer) for row in self.ready]
        return sha256(json.dumps(terms, default=str, sort_keys=True).encode()).hexdigest()

    def sentences(self) -> list[str]:
        groups = Counter((row.aggregator.name, row.zone) for row in self.ready)
        counts = [f"{count:,} with {name} in {zone}" for (name, zone), count in groups.most_common()]
        return [
            f"A worker does it for all of these {len(self.ready):,}, or for none: {listed(counts, between='; ')}.",
            *([f"{len(self.left):,} are left, to be taken afterwards. {self.reasons()}"] if self.left else []),
        ]

    def reasons(self) -> str:
        return listed([f"{row} (request {row.pk}): {why}" for row, why in self.left.items()], between=" ")


def plan_batch(step: str, actor: Actor, waiting: QuerySet[EnrolmentRequest]) -> Batch:
    rows = reviews.in_full(actor.program, waiting.order_by("pk")[:MOST_IN_A_BATCH])
    checks: dict[str, Callable[[EnrolmentRequest], None]] = {"submit": _check_submittable, "test": check_testable}
    left = batch_clearing.obstacles(actor.program, rows) if step == "clear" else {}
    for row in rows if step in checks else ():
        try:
            checks[step](row)
        except Refusal as refusal:
            left[row] = refusal.message
    return Batch(step, [row for row in rows if row not in left], left)


def _check_submittable(row: EnrolmentRequest) -> None:
    if row.changes_id:
        raise Refusal("bad-field", "It is a change, which first says what it would replace.")
    reviews.check_complete(row)
    reviews.check_dates(row)


def plan_all(step: str, actor: Actor, ids: Sequence[int] | None) -> Batch:
    """The batch of those requests, or of all that wait for the step. It refuses if any would be left."""
    _require_role(step, actor)
    waiting = waiting_at(step, actor, EnrolmentRequest.visible_to(actor))
    batch = plan_batch(step, actor, waiting if ids is None else waiting.filter(pk__in=ids))
    if batch.left:
        raise Refusal("not-eligible", f"Nothing was done. {len(batch.left):,} cannot be in a batch. {batch.reasons()}")
    if missing := sorted(set(ids or ()) - {row.pk for row in batch.ready}):
        named = listed([str(pk) for pk in missing])
        raise Refusal("wrong-status", f"Nothing was done. These requests are not waiting for that step: {named}.")
    if not batch.ready:
        raise Refusal("wrong-status", "No request is waiting for that step.")
    return batch


class BatchStep(Work):
    """`digest` is of the terms that its user agreed to."""

    code = "enrolment-batch"

    step: str
    ids: list[int]
    digest: str

    @classmethod
    def of(cls, batch: Batch) -> Self:
        return cls(step=batch.step, ids=[row.pk for row in batch.ready], digest=batch.digest())

    @property
    def gives(self) -> Gives:
        return "change"

    def title(self, program: Program) -> str:
        return f"{_DOING[self.step]} {len(self.ids):,} enrolments"

    def check(self, actor: Actor) -> None:
        _require_role(self.step, actor)

    def run(self, actor: Actor, progress: Progress) -> Result:
        with (clearing_locks if self.step == "clear" else locked)(actor.program):
            batch = plan_all(self.step, actor, self.ids)
            if batch.digest() != self.digest:
                raise Refusal("changed", "Nothing was done, because some of them have changed since you asked.")
            progress(0.25)
            if self.step == "clear":
                batch_clearing.clear_each(actor, batch.ready, stage(progress, 0.25, 1))
            else:
                steps = {"submit": reviews.submit_each, "confirm": reviews.confirm_each, "test": send_test}
                steps[self.step](actor, batch.ready)
        return Result(f"{_DONE[self.step]}: {len(self.ids):,}.".encode())
