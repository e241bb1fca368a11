"""Where a round's parts are worked: in the caller's process, or by any worker that is free.

A worker holds a part's turn while it works, so the part of one that dies is free again at once.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager

from drp.common.snapshots import SnapshotGoneError, snapshot
from drp.common.turns import turn_at
from registration.clock_jobs import ask_for
from registration.models import Program
from settlement.engine import storing
from settlement.engine.inputs import refresh
from settlement.engine.rounds import work_part
from settlement.models import Part, PartTask
from settlement.rulebook import MonthRun, settlement_rules

JOB = "work-parts"
# Gives each task's part, in any order.
Executor = Callable[[Program, Sequence[PartTask]], Iterator[Part]]


def _work(program: Program, task: PartTask) -> Part:
    earlier, facilities = storing.measurement_of(task.earlier_part_id), (task.first_facility, task.last_facility)
    with snapshot(task.snapshot):
        refresh(program)
        method = settlement_rules(program).method
        run = MonthRun(program, task.month, task.through, method, task.carried, earlier, facilities, task.totals)
        outcome, measured = work_part(run, task.round)
    place = {name: getattr(task, name) for name in ("month", "round", "number", "version", "source_ids")}
    return storing.store(Part(program=program, **place), outcome, measured)


def inline(program: Program, tasks: Sequence[PartTask]) -> Iterator[Part]:
    return (_work(program, task) for task in tasks)


def on_workers(program: Program, tasks: Sequence[PartTask]) -> Iterator[Part]:
    """The caller works too, and does them all if no other worker comes."""
    if len(tasks) < 2 or not tasks[0].snapshot:
        yield from inline(program, tasks)
        return
    left = PartTask.unscoped.bulk_create(tasks)
    try:
        ask_for(JOB, program)
        for wait in (False, True):
            for task in list(left):
                with _turn_at(task, wait=wait) as is_ours:
                    part = _finished(program, task) if is_ours else None
                if part:
                    left.remove(task)
                    yield part
    finally:
        drop_tasks(program)


def _turn_at(task: PartTask, *, wait: bool = True) -> AbstractContextManager[bool]:
    return turn_at("part", str(task.pk), wait=wait)


def _finished(program: Program, task: PartTask) -> Part:
    """Its part, worked now unless another worker has done it. The caller has its turn."""
    stored = PartTask.unscoped.filter(pk=task.pk)
    if part := Part.unscoped.filter(pk__in=stored.values("part_id")).defer("hours", "baselines").first():
        return part
    part = _work(program, task)
    stored.update(part_id=part.pk)
    return part


def work_one_part(program: Program) -> None:
    """The clock job. It takes one part and asks for itself again, so that other programs' work gets in between."""
    waiting = PartTask.of(program).filter(part_id=None).order_by("-pk")
    for each in waiting.only("pk"):
        with _turn_at(each, wait=False) as is_ours:
            if task := is_ours and waiting.filter(pk=each.pk).first():
                ask_for(JOB, program)
                try:
                    _finished(program, task)
                except SnapshotGoneError:
                    # The worker in charge has died. The next one plans afresh, and keeps the parts that are done.
                    waiting.filter(snapshot=task.snapshot).delete()
                return


def drop_tasks(program: Program) -> None:
    """When it returns, no worker is writing a part of the program's."""
    for task in PartTask.of(program).only("pk"):
        with _turn_at(task):
            task.delete()
