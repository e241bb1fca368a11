"""Settling a program's months."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import Any

from django.db import connection, transaction

from drp.common.columns import table_of
from drp.common.hours import DAY, month_end, month_of, next_month
from metering.local_time import span_minutes
from metering.readings.overlay import accepted_sources
from registration import audit
from registration.actors import Actor
from registration.models import Program
from settlement.charges import ADJUSTMENT, LINES
from settlement.engine import inputs, storing
from settlement.engine.adjustment_entries import adjustment_subject
from settlement.engine.parts import measure_in_parts
from settlement.engine.shares import Share, shares_of
from settlement.models import Adjustment, MonthPart, Settlement, Statement, Status
from settlement.rulebook import MonthRun, Outcome, settlement_rules

_LOCK_SPACE = 1


@contextmanager
def settling(program: Program) -> Iterator[None]:
    """A transaction in which no one else settles the program. Take it before the program's own lock, never after."""
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s, %s)", [-_LOCK_SPACE, program.pk])
        yield


@contextmanager
def _settling_in_steps(program: Program) -> Iterator[None]:
    """The same lock, kept across transactions so that the work can be shared. It ends with the connection.

    A sandbox is small and can be deleted at any time, so it takes one transaction.
    """
    if connection.in_atomic_block or program.is_sandbox:
        with settling(program):
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s, %s)", [-_LOCK_SPACE, program.pk])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s, %s)", [-_LOCK_SPACE, program.pk])


def months_so_far(program: Program) -> list[date]:
    """The months that can have money: those begun, and the next."""
    return [month for month in program.calendar.months() if month <= next_month(month_of(program.today()))]


def settle_due_months(program: Program) -> None:
    """The clock job: settle each month whose inputs have changed."""
    with inputs.if_changed(program, "settle") as changed:
        if changed:
            for month in months_so_far(program):
                _settle(program, month)


def settle_month(program: Program, month: date) -> Settlement:
    """The month's current settlement, worked out again if any input has changed, after the months before it."""
    for earlier in program.calendar.months():
        if earlier < month:
            _settle(program, earlier)
    return _settle(program, month)


def carried_into(program: Program, month: date) -> Mapping[str, Any]:
    earlier = Settlement.of(program).filter(is_current=True, month__lt=month).order_by("month")
    return earlier.values_list("carried", flat=True).last() or {}


def judged_through(program: Program, month: date) -> date:
    """A day is judged once it is over, when its meter data can have come."""
    return max(min(program.today() - DAY, month_end(month)), month - DAY)


def work_out(run: MonthRun) -> Outcome:
    """The rulebook's result with the operator's adjustments. Nothing is stored."""
    rules = settlement_rules(run.program)
    outcome = rules.work_out(run)
    related = "enrolment", "dispute__statement__participant"
    for each in Adjustment.of(run.program).filter(month=run.month).select_related(*related).order_by("pk"):
        subject = adjustment_subject(run.program, each)
        outcome.lines.append(table_of(LINES, [(*subject, ADJUSTMENT.name, each.cents, {"reason": each.reason})]))
    return outcome


def _settle(program: Program, month: date) -> Settlement:
    with _settling_in_steps(program):
        inputs.refresh(program)
        through, carried = judged_through(program, month), carried_into(program, month)
        # Read before the data: a change in between makes this settlement stale, never wrongly current.
        versions = inputs.versions(program, month, through, carried)
        current = Settlement.of(program).filter(month=month, is_current=True).first()
        if current and current.inputs == versions:
            return current
        span = span_minutes(inputs.first_day_read(program, month), through, program.zone)
        source_ids, shared = accepted_sources(program, *span), measure_in_parts(program, month, through)
        run = MonthRun(program, month, through, settlement_rules(program).method, carried, shared)
        return _keep(run, work_out(run), current, versions, source_ids)


def _keep(
    run: MonthRun, outcome: Outcome, current: Settlement | None, versions: dict[str, str], source_ids: list[int]
) -> Settlement:
    """Make the outcome the month's current settlement. Its rows are unseen until the last transaction commits."""
    program, month, through = run.program, run.month, run.through
    settlements = Settlement.of(program).filter(month=month)
    for unfinished in settlements.filter(is_current=False, issued_at=None):
        storing.discard(unfinished)
    tables = storing.tables_of(outcome)
    digest, issued = storing.digest_of(outcome, tables), settlements.exclude(issued_at=None).order_by("pk").last()
    if current and current.digest == digest and current != issued:
        settlement = current
        settlement.through, settlement.source_ids = through, source_ids
    elif issued and issued.digest == digest:
        settlement = issued
    else:
        settlement = Settlement.unscoped.create(
            program=program,
            month=month,
            through=through,
            settled_at=program.now(),
            is_current=False,
            inputs=versions,
            causes=_causes(run, issued, current or issued, versions) if issued else [],
            source_ids=source_ids,
            missing=outcome.missing,
            carried=outcome.carried,
            digest=digest,
        )
        storing.write(tables, settlement)
    with transaction.atomic():
        MonthPart.of(program).filter(month=month).delete()
        settlements.exclude(pk=settlement.pk).update(is_current=False)
        settlement.inputs, settlement.is_current = versions, True
        settlement.save()
        if settlement != current:
            changed = _redraft(settlement, shares_of(outcome.entries()))
            if current and not current.issued_at:
                storing.discard(current)
            _record(program, settlement, changed)
    return settlement


def _causes(run: MonthRun, issued: Settlement, last: Settlement, versions: Mapping[str, str]) -> list[str]:
    """What has changed since the month was issued, less what is known to have moved no amount."""
    since_issued, since_last = (inputs.causes(run.program, run.month, each.inputs, versions) for each in (issued, last))
    had_moved = Statement.of(run.program).filter(month=run.month, issued_at=None).exists()
    suspects = {*since_last, *(last.causes if had_moved else ())}
    return [cause for cause in since_issued if cause in suspects] or since_issued


def _redraft(settlement: Settlement, shares: Mapping[int, Share]) -> list[Statement]:
    """Give a draft to each participant whose entries differ from those last issued. Returns the changed drafts."""
    statements = Statement.unscoped.filter(program=settlement.program_id, month=settlement.month).order_by("version")
    statements = statements.select_related("participant")
    issued = {each.participant_id: each for each in statements if each.issued_at}
    drafts = {each.participant_id: each for each in statements if not each.issued_at}
    changed = []
    for participant in sorted({*shares, *issued, *drafts}):
        share, last, draft = shares.get(participant, Share()), issued.get(participant), drafts.get(participant)
        if share.digest == (last or Share()).digest:
            if draft:
                draft.delete()
            continue
        draft = draft or Statement(
            program_id=settlement.program_id,
            participant_id=participant,
            month=settlement.month,
            status=Status.DRAFT,
            version=last.version + 1 if last else 1,
            previous=last,
        )
        if draft.digest != share.digest:
            changed.append(draft)
        draft.settlement, draft.digest = settlement, share.digest
        draft.cents, draft.passed_cents = share.cents, share.passed_cents
        draft.save()
    return changed


def _record(program: Program, settlement: Settlement, drafts: list[Statement]) -> None:
    clock, month = Actor.system(program), {"month": f"{settlement.month:%Y-%m}"}
    audit.record(clock, "settle-month", settlement, after=month)
    for draft in drafts:
        audit.record(clock, "draft-statement", draft, after=month, concerns=draft.participant)
