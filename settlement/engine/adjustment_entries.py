"""The entries that the operator's adjustments make."""

from datetime import date

from drp.common.columns import table_of
from drp.common.hours import month_end
from registration.models import Program
from registration.models.periods import within
from registration.parties.participation import ious_of, ious_on
from settlement.charges import ADJUSTMENT, LINES, Lines, Subject
from settlement.models import Adjustment
from settlement.rulebook import settlement_rules


def adjustment_lines(program: Program, month: date) -> Lines:
    posted = Adjustment.of(program).filter(month=month).select_related("enrolment", "dispute__statement__participant")
    rows = [
        (*adjustment_subject(program, each), ADJUSTMENT.name, each.cents, {"reason": each.reason})
        for each in posted.order_by("pk")
    ]
    return table_of(LINES, rows)


def adjustment_subject(program: Program, adjustment: Adjustment) -> Subject:
    """Whose entry it is, who pays it, and whom it passes through."""
    rules, enrolment = settlement_rules(program, adjustment.month), adjustment.enrolment
    if zone := adjustment.zone:
        payer = None
        if rules.payer_date:
            iou = ious_on(ious_of(program), rules.payer_date(program, adjustment.month, adjustment.month)).get(zone)
            payer = _disputing_iou(adjustment, zone) or (iou.pk if iou else None)
        return Subject(adjustment.participant_id, payer_id=payer, resource=adjustment.resource, zone=zone)
    if enrolment is None:
        return Subject(adjustment.participant_id, facility_id=adjustment.facility_id)
    subject = rules.subject_of(program, enrolment)
    if rules.payer_of:
        payer = _disputing_iou(adjustment, enrolment.zone) or rules.payer_of(program, enrolment, adjustment.month)
        return subject._replace(payer_id=payer)
    return subject


def _disputing_iou(adjustment: Adjustment, zone: str) -> int | None:
    """Where two IOUs share a zone's month, what one wins by a dispute must not go to the other."""
    if adjustment.dispute is None:
        return None
    party, month = adjustment.dispute.statement.participant, adjustment.month
    return party.pk if any(zone in each.zones for each in within(party.periods, month, month_end(month))) else None
