"""Working part of the markets out again from its orders, as if they had been given as they now stand."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from drp.common.diverting import diverted
from drp.common.prepared import insert
from drp.common.refusals import Refusal
from markets.exceptions.events import EventsBefore
from markets.exceptions.notices import Retelling
from markets.exceptions.trades import TradesDue
from markets.models import FailedStep, MarketStep, Order
from markets.orders.facility_keys import named_today
from markets.orders.history import in_turn, lapsed_ids
from markets.orders.submission import drafted_order, read_order
from markets.rulebook import Step, market_rules
from markets.scopes import Scope
from markets.trades.building import BUILT
from notifications.news.issuing import IS_OLD
from notifications.notices.issuing import ISSUED
from registration import audit
from registration.actors import Actor
from registration.locking import all_or_nothing
from registration.models import Program
from registration.models.periods import Period
from registration.roles import Role


@dataclass
class Reworked:
    """`lapsed_ids` are all the program's. `lapses` and `revived` are this rework's own."""

    lapsed_ids: set[int]
    lapses: list[tuple[Order, Refusal]] = field(default_factory=list)
    revived: list[Order] = field(default_factory=list)
    # Each order that could stand only in part, and the one that takes its place.
    mended: list[tuple[Order, Order]] = field(default_factory=list)
    # By aggregator, the days on which what its facilities were called for has changed.
    called_days: dict[int, set[date]] = field(default_factory=dict)
    sentences: list[str] = field(default_factory=list)
    trades: list[list[Any]] = field(default_factory=list)


def as_at(program: Program, at: datetime) -> Program:
    """A copy, never saved, whose clock stands at an instant."""
    then = copy(program)
    then.sandbox_at = at
    return then


def rework(program: Program, scope: Scope, undone: Order | None = None, new: Order | None = None) -> Reworked:
    """Leave out the order that is `undone`, and take the `new` one in its turn, or raise its refusal.

    The caller holds the program's lock, has done the steps that are due, and writes the audit entry.
    """
    run = _Run(program, scope, new)
    stored = in_turn(Order.of(program).filter(scope.orders)).select_related("participant")
    history: list[Any] = list(named_today(program, stored))
    places = {each.pk: each.place for each in history}
    if undone and new:
        places[new.pk] = places[undone.pk]
    gone = set(Order.of(program).filter(scope.orders, undone_by__isnull=False).values_list("pk", flat=True))
    standing = [each for each in history if each.pk not in gone and each != undone]
    events = EventsBefore(scope.touched, set(places))
    with run.quietly():
        events.set_aside()
        for rows in scope.rows:
            rows.delete()
        for order in sorted(standing, key=lambda each: (each.given_at, places[each.pk])):
            run.do_steps(order.given_at)
            run.retake(new if new and order == new else order)
        run.do_steps(program.now())
        run.keep_steps()
    places |= {after.pk: places[before.pk] for before, after in run.result.mended}
    moved = events.take_back(places)
    result = run.result
    result.lapsed_ids -= {undone.pk} if undone else set()
    result.called_days = events.log_changes()
    result.sentences = [*run.retelling.send(moved), *(run.trades.settle(scope.touched) if scope.with_steps else ())]
    result.trades = run.trades.changed
    return result


class _Run:
    def __init__(self, program: Program, scope: Scope, new: Order | None) -> None:
        self.program, self.scope, self.new = program, scope, new
        self.rules, self.then = market_rules(program), as_at(program, program.now())
        self.result = Reworked(lapsed_ids(program))
        self.retelling, self.trades = Retelling(program, scope.touched), TradesDue(program)
        self._done: dict[tuple[date, str], Step] = {}
        self._parties: dict[int, Any] = {}

    @contextmanager
    def quietly(self) -> Iterator[None]:
        """What was logged, sent and traded at the time is not done a second time."""
        with diverted(audit.IS_SILENT, True), diverted(ISSUED, self.retelling.hear), diverted(BUILT, self.trades.hear):
            yield

    def do_steps(self, until: datetime) -> None:
        if not self.scope.with_steps:
            return
        program, touched = self.program, self.scope.touched
        last = min(touched.last, program.last_date, self.rules.horizon(program, program.calendar.day_of(until)))
        steps = self.rules.steps(self.then, max(touched.first, program.first_date.replace(day=1)), last)
        due = (each for each in steps if program.created_at <= each.due_at <= until)
        for step in sorted(due, key=lambda each: each.due_at):
            if step.run and (step.day, step.code) not in self._done:
                self.then.sandbox_at = step.due_at
                step.run()
                self._done[step.day, step.code] = step

    def keep_steps(self) -> None:
        """A step that only the exception gave rise to is done now, and the clock must not do it again."""
        program, now = self.program, self.program.now()
        rows = [
            MarketStep(program=program, day=step.day, code=step.code, due_at=step.due_at, done_at=now)
            for step in self._done.values()
        ]
        MarketStep.unscoped.bulk_create(rows, ignore_conflicts=True)
        for failed in FailedStep.of(program):
            if (failed.day, failed.code) in self._done:
                failed.delete()

    def retake(self, order: Order) -> None:
        result, had_lapsed = self.result, order.pk in self.result.lapsed_ids
        self.retelling.hears_alerts = order is self.new
        try:
            self._take(order)
        except Refusal as refusal:
            if order is self.new:
                raise
            if self._mend(order):
                result.lapsed_ids.discard(order.pk)
            elif not had_lapsed:
                result.lapsed_ids.add(order.pk)
                result.lapses.append((order, refusal))
        else:
            if had_lapsed:
                result.lapsed_ids.remove(order.pk)
                result.revived.append(order)
        self.retelling.hears_alerts = False

    def _mend(self, order: Order) -> bool:
        if (fields := self.scope.mend(order)) is None:
            return False
        mended = drafted_order(
            self.then, order.given_at, order.participant, order.action, read_order(self.then, order.action, fields)[1]
        )
        try:
            self._take(mended, lambda: insert([mended]))
        except Refusal:
            return False
        self.result.mended.append((order, mended))
        return True

    def _take(self, order: Order, first: Callable[[], object] = lambda: None) -> None:
        then = self.then
        then.sandbox_at, order.program, order.effects = order.given_at, then, []
        party = self._parties.setdefault(order.participant_id, order.participant)
        if party.role == Role.IOU and order is not self.new and "zone" in order.fields:
            # An order stands though its zone has since gone to another IOU.
            party = copy(party)
            party.periods = [Period(date.min, date.max, [order.fields["zone"]], party.details)]
        try:
            kind, typed = read_order(then, order.action, order.fields)
            with all_or_nothing(), diverted(IS_OLD, order is not self.new):
                first()
                kind.take(Actor(then, party, "exception"), typed, order)
        finally:
            order.program = self.program
