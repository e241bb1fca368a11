from dataclasses import replace

import pyarrow.compute as pc
import pytest

from settlement.billing.differences import Causes, differences
from settlement.corrections import ENGINE, RULEBOOK, Correction
from settlement.engine.causes import causes_in_words
from settlement.engine.settling import settle_due_months
from settlement.models import Settlement, Statement
from settlement.rulebook import settlement_rules
from tests.settlement.engine import install_rules
from tests.settlement.july import EVENT, JULY, PRELIMINARY

NO_FEE = Correction("A correction to the schedule fee")


@pytest.fixture
def issued(settled):
    settled.issue(PRELIMINARY)
    settle_due_months(settled.program)
    settle_due_months(settled.program)
    return settled


@pytest.fixture
def upgrade(issued, monkeypatch):
    """Install a rulebook with more corrections, which leaves out a charge."""

    def install(*corrections, without=""):
        old = settlement_rules(issued.program)

        (only,) = old.stages.rounds

        def price(run, measured):
            outcome = only.price(run, measured)
            return replace(outcome, lines=[outcome.entries().filter(pc.field("charge") != without)])

        stages = replace(old.stages, rounds=[replace(only, price=price)])
        install_rules(monkeypatch, replace(old, work_out=stages, corrections=[*old.corrections, *corrections]))
        settle_due_months(issued.program)

    return install


def drafts(july):
    return Statement.of(july.program).filter(month=JULY, issued_at=None)


def test_a_correction_drafts_a_restatement_that_names_it_without_waiting_for_any_other_change(issued, upgrade):
    before = issued.statement()
    upgrade(NO_FEE, without="schedule-fee")
    draft = issued.statement()
    assert (draft.status, draft.previous, draft.cents) == ("draft", before, before.cents + 100)
    assert causes_in_words(draft.settlement) == [NO_FEE.cause]
    assert {Causes(draft).of(row) for row in differences(draft)} == {f"{NO_FEE.cause}: the charge no longer arises"}


def test_a_correction_stays_the_cause_when_a_meter_file_follows(issued, upgrade):
    upgrade(NO_FEE, without="schedule-fee")
    issued.correct(1200)
    assert causes_in_words(issued.settle(PRELIMINARY)) == [NO_FEE.cause]
    issued.correct(1000)
    assert causes_in_words(issued.settle(PRELIMINARY)) == [NO_FEE.cause, "Meter data"]


def test_a_correction_that_moves_nothing_restates_nothing_and_is_not_blamed_later(issued, upgrade):
    upgrade(NO_FEE)
    assert not drafts(issued)
    issued.correct(1000)
    assert causes_in_words(issued.settle(PRELIMINARY)) == ["Meter data"]


def test_a_month_does_not_name_a_correction_that_cannot_bear_on_it(issued, upgrade):
    upgrade(Correction("A correction to June", lambda program, month: month.month == 6), NO_FEE, without="schedule-fee")
    assert causes_in_words(issued.statement().settlement) == [NO_FEE.cause]


def test_a_settlement_with_no_version_has_version_one(issued, upgrade):
    settlement = issued.settle(PRELIMINARY)
    unversioned = {name: version for name, version in settlement.inputs.items() if name not in (RULEBOOK, ENGINE)}
    Settlement.unscoped.filter(pk=settlement.pk).update(inputs=unversioned)
    upgrade(NO_FEE, without="schedule-fee")
    assert causes_in_words(issued.statement().settlement) == [NO_FEE.cause]


def test_a_change_that_moved_no_amount_is_not_a_cause_of_a_later_one(issued):
    issued.correct(1990, hour=3, day="2026-07-13")
    issued.correct(2010, hour=19, day="2026-07-13")
    issued.correct(2020, hour=19, day="2026-07-10")
    assert not issued.settle(PRELIMINARY).issued_at
    assert not drafts(issued)
    issued.price(EVENT, [17], 199)
    assert causes_in_words(issued.settle(PRELIMINARY)) == ["Prices"]
