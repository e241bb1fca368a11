from decimal import Decimal

import pytest

from drp.common.refusals import Refusal
from notifications.models import Notice
from settlement.analysis.overview import open_disputes
from settlement.billing.adjustments import cents_of, post_adjustment
from settlement.billing.disputes import answer_dispute, raise_dispute, withdraw_dispute
from settlement.billing.statement_lines import entries_of
from tests.settlement.july import JULY, PRELIMINARY


def dispute_of(july, actor=None, facility=None, statement=None):
    actor = actor or july.world.aggregator
    facility = (facility or july.world.cold_store).facility_id
    return raise_dispute(actor, statement or july.statement(actor), "mnc-penalty", facility, "The meter stuck.")


def test_a_draft_cannot_be_disputed(settled):
    with pytest.raises(Refusal, match="once it is issued"):
        dispute_of(settled)


def test_an_upheld_dispute_posts_its_adjustment_with_the_answer_as_its_reason(settled):
    settled.issue(PRELIMINARY)
    dispute = dispute_of(settled)
    assert (dispute.cents, list(open_disputes(settled.world.operator))) == (-450_000, [dispute])
    assert Notice.visible_to(settled.world.operator).filter(kind="alert", key=f"dispute {dispute.pk}").exists()
    answer_dispute(settled.world.operator, dispute, upheld=True, answer='It did,\n"twice" {x}.', cents=450_000)
    settled.settle(PRELIMINARY)
    assert entries_of(settled.statement()).get(charge="adjustment").terms == {"reason": 'It did,\n"twice" {x}.'}
    assert [settled.statement(actor).cents for actor in (None, settled.world.iou)] == [914_900, -914_900]
    with pytest.raises(Refusal, match="already upheld"):
        answer_dispute(settled.world.operator, dispute, upheld=True, answer="Again.", cents=450_000)


def test_what_an_iou_wins_comes_off_the_aggregators_month(settled):
    settled.issue(PRELIMINARY)
    answer_dispute(
        settled.world.operator, dispute_of(settled, settled.world.iou), upheld=True, answer="Yes.", cents=900
    )
    settled.settle(PRELIMINARY)
    assert [settled.statement(actor).cents for actor in (None, settled.world.iou)] == [464_000, -464_000]


def test_only_ones_own_line_can_be_disputed_and_only_once_at_a_time(settled):
    world = settled.world
    settled.issue(PRELIMINARY)
    with pytest.raises(Refusal, match="no such line"):
        dispute_of(settled, facility=world.mill)
    with pytest.raises(Refusal, match="Only its holder"):
        dispute_of(settled, world.rival, statement=settled.statement())
    dispute = dispute_of(settled)
    with pytest.raises(Refusal, match="already in dispute"):
        dispute_of(settled)
    with pytest.raises(Refusal, match="Only the participant"):
        withdraw_dispute(world.rival, dispute)
    withdraw_dispute(world.aggregator, dispute)
    assert dispute_of(settled) != dispute


def test_an_adjustment_needs_a_reason_whole_cents_and_the_aggregators_own_facility(world):
    aggregator = world.aggregator.participant
    with pytest.raises(Refusal, match="a reason"):
        post_adjustment(world.operator, JULY, aggregator, None, 100, " ")
    with pytest.raises(Refusal, match="never been a facility"):
        post_adjustment(world.operator, JULY, aggregator, world.mill.facility, 100, "Why not.")
    with pytest.raises(Refusal, match="whole cents"):
        cents_of(Decimal("1.005"))
