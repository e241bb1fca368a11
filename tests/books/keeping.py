"""An aggregator at its books."""

from drp.books.drafting import draft_payouts
from drp.books.issuing import issue_payouts
from drp.books.models import PayoutList
from drp.books.terms import NewTerms, set_terms
from tests.settlement.july import JULY


class Books:
    def __init__(self, actor):
        self.actor = actor

    def terms(self, enrolment=None, month=JULY, **figures):
        """For that facility's customer, or else the default."""
        customer = enrolment and enrolment.customer_party_id
        set_terms(self.actor, [NewTerms(customer=customer, first_month=month, **figures)])
        return self

    def draft(self, month=JULY):
        draft_payouts(self.actor.program)
        return PayoutList.visible_to(self.actor).filter(month=month, issued_at=None).first()

    def issue(self, month=JULY):
        return issue_payouts(self.actor, self.draft(month))


def figures(payouts, *fields):
    """By customer, less ` Company`."""
    rows = payouts.payouts.values_list("customer_name", *fields)
    return {name.removesuffix(" Company"): tuple(rest) if len(rest) > 1 else rest[0] for name, *rest in rows}
