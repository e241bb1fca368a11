"""The books. Unlike every other record, they are hidden from the operator and the sponsor."""

from decimal import Decimal
from typing import Self

import pgtrigger
from django.db import models
from django.db.models import F, Q, QuerySet

from drp.common.exact import plain
from registration.actors import Actor
from registration.models import Customer, Participant, Program, ProgramRecord
from registration.models.scoping import NONE
from registration.roles import Role
from settlement.models import Statement
from settlement.models.ledger import bare_key


def may_open_books(actor: Actor) -> bool:
    """Not a sandbox's operator that plays an aggregator, nor a customer that is paid directly and so has none."""
    return not (actor.is_playing or (actor.participant and actor.participant.is_direct))


def describe_rate(rate: Decimal) -> str:
    return f"${rate:,.2f}" if rate == round(rate, 2) else f"${plain(rate):,f}"


class BookRecord(ProgramRecord):
    aggregator = models.ForeignKey(Participant, models.PROTECT, related_name="+")

    class Meta:
        abstract = True

    @classmethod
    def visible_to(cls, actor: Actor) -> QuerySet[Self]:
        seen = cls.seen_by(actor) if may_open_books(actor) else {}
        return cls.of(actor.program).filter(seen.get(actor.role, NONE))

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.AGGREGATOR: Q(aggregator=actor.participant)}


class BookEntry(BookRecord):
    """The books' own audit log. An entry in the program's would tell the operator that something had changed."""

    at = models.DateTimeField(help_text="By the program's clock.")
    username = models.CharField(max_length=150, blank=True)
    via = models.CharField(max_length=40)
    action = models.CharField(max_length=60)
    customer = models.ForeignKey(Customer, models.PROTECT, null=True, related_name="+", db_index=False)
    month = models.DateField(help_text="The payout list's, or the first of the terms.")
    before = models.TextField(blank=True)
    after = models.TextField(blank=True)

    class Meta:
        triggers = [pgtrigger.Protect(name="log_only_grows", operation=pgtrigger.Update | pgtrigger.Delete)]


class Terms(BookRecord):
    """What a customer gets from a month on. With no customer, they are the default.

    A customer's that have neither a percent nor a rate put it back on the default.
    """

    customer = models.ForeignKey(Customer, models.PROTECT, null=True, related_name="+")
    first_month = models.DateField()
    percent = models.DecimalField(max_digits=6, decimal_places=3, null=True, help_text="Of earnings.")
    rate = models.DecimalField(max_digits=8, decimal_places=4, null=True, help_text="Dollars for each kW, a month.")
    passes_penalties = models.BooleanField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["aggregator", "customer", "first_month"], nulls_distinct=False, name="one_terms_a_month"
            ),
            models.CheckConstraint(condition=Q(percent=None) | Q(rate=None), name="a_share_or_a_rate"),
        ]

    def __str__(self) -> str:
        if self.percent is not None:
            pay = f"{plain(self.percent):f}% of earnings"
        elif self.rate is not None:
            pay = f"{describe_rate(self.rate)} for each kW"
        else:
            return "The default terms"
        return f"{pay}, {'with' if self.passes_penalties else 'no'} penalties"

    @property
    def is_stated(self) -> bool:
        return self.percent is not None or self.rate is not None


class PayoutList(BookRecord):
    """What one issued statement adds to the earlier lists of its month, divided between customers and aggregator.

    A draft follows the statement and the terms. An issued list never changes.
    """

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="+")
    month = models.DateField()
    number = models.IntegerField(null=True, help_text="Among the aggregator's issued lists. Null in a draft.")
    issued_at = models.DateTimeField(null=True)
    inputs = models.JSONField(help_text="The version of each, when it was last checked.")
    aggregator_name = models.CharField(max_length=200)
    program_name = models.CharField(max_length=200)
    kw_kind = models.CharField(max_length=20, help_text="What a rate is paid for: kW `committed` or `reduced`.")
    without_terms = models.IntegerField(help_text="How many of its customers have none.")

    statement_cents = models.BigIntegerField()
    earlier_cents = models.BigIntegerField(help_text="What the month's earlier lists divided.")
    payout_cents = models.BigIntegerField()
    kept_cents = models.BigIntegerField(help_text="What the facilities brought in, less what the terms give.")
    own_cents = models.BigIntegerField(help_text="Fees, costs and adjustments, which are never shared.")
    recovered_cents = models.BigIntegerField(help_text="Negative balances brought forward, less those carried on.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["aggregator", "number"], name="payout_list_number"),
            models.UniqueConstraint(fields=["aggregator", "month"], condition=Q(issued_at=None), name="one_draft_list"),
            models.CheckConstraint(
                condition=Q(
                    statement_cents=F("earlier_cents")
                    + F("payout_cents")
                    + F("kept_cents")
                    + F("own_cents")
                    + F("recovered_cents")
                ),
                name="payouts_and_margin_add_up",
            ),
        ]
        triggers = [
            pgtrigger.Protect(
                name="issued_stays", operation=pgtrigger.Delete, condition=pgtrigger.Q(old__issued_at__isnull=False)
            ),
            pgtrigger.Protect(
                name="issued_is_fixed",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.issued_at IS NOT NULL AND to_jsonb(OLD) - 'inputs' <> to_jsonb(NEW) - 'inputs'"
                ),
            ),
        ]

    def __str__(self) -> str:
        return f"{f'Payout list {self.number}' if self.number else 'Draft payout list'}, {self.month:%B %Y}"

    @property
    def status(self) -> str:
        return "issued" if self.issued_at else "draft"

    @property
    def margin_cents(self) -> int:
        return self.kept_cents + self.own_cents + self.recovered_cents


_REFUSE_IF_ISSUED = """
    IF EXISTS (SELECT FROM books_payoutlist WHERE issued_at IS NOT NULL AND id IN (SELECT payout_list_id FROM changed))
    THEN RAISE EXCEPTION 'pgtrigger: an issued statement never changes'; END IF; RETURN NULL;
"""


class CustomerStatement(BookRecord):
    """A customer's row of a payout list. `terms`, `gross_cents` and part of each line are the aggregator's secret."""

    program = bare_key(Program)
    aggregator = bare_key(Participant)
    payout_list = models.ForeignKey(PayoutList, models.DO_NOTHING, related_name="payouts")
    customer = models.ForeignKey(Customer, models.DO_NOTHING, related_name="+", db_constraint=False)
    customer_name = models.CharField(max_length=200)
    version = models.IntegerField(help_text="How many statements of the month the customer has, with this.")
    is_given = models.BooleanField(help_text="The customer gets only a row that tells it something new.")
    terms = models.TextField(blank=True, help_text="In words. Blank if it has none.")
    details = models.JSONField(help_text="Its `rate`, if it has one, and its `lines`.")

    gross_cents = models.BigIntegerField(help_text="Its facilities' part of the aggregator's statement.")
    cents = models.BigIntegerField(help_text="What its terms give for the month.")
    earlier_cents = models.BigIntegerField(help_text="What its last statement of the month gave.")
    brought_cents = models.BigIntegerField(help_text="A negative balance from its last statement.")
    payout_cents = models.BigIntegerField()
    carried_cents = models.BigIntegerField(help_text="A negative balance that goes onto its next.")

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(
                    payout_cents=F("cents") - F("earlier_cents") + F("brought_cents") - F("carried_cents"),
                    payout_cents__gte=0,
                    carried_cents__lte=0,
                ),
                name="a_payout_adds_up",
            )
        ]
        indexes = [
            models.Index(fields=["aggregator"], condition=~Q(carried_cents=F("brought_cents")), name="moved_balances")
        ]
        triggers = [
            pgtrigger.Trigger(
                name=name,
                level=pgtrigger.Statement,
                when=pgtrigger.After,
                operation=operation,
                referencing=pgtrigger.Referencing(old="changed"),
                func=_REFUSE_IF_ISSUED,
            )
            for name, operation in (("no_update", pgtrigger.Update), ("no_delete", pgtrigger.Delete))
        ]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        given = Q(customer=actor.participant and actor.participant.pk) & GIVEN
        return super().seen_by(actor) | {Role.CUSTOMER: given}


GIVEN = Q(is_given=True, payout_list__issued_at__isnull=False)
