"""What a finance office sets: its year, its address, purchase orders and each season's budget."""

from django.db import models
from django.db.models import Q

from registration.actors import Actor
from registration.models import Participant, ProgramRecord
from registration.roles import EVERYONE


class FinanceSettings(ProgramRecord):
    fiscal_first_month = models.SmallIntegerField(default=1)
    sponsor_address = models.TextField(blank=True, help_text="As invoices give it.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["program"], name="one_finance_settings"),
            models.CheckConstraint(condition=Q(fiscal_first_month__range=(1, 12)), name="fiscal_month_of_a_year"),
        ]


class PurchaseOrder(ProgramRecord):
    """The number that a participant's next invoices will carry."""

    participant = models.OneToOneField(Participant, models.CASCADE, related_name="purchase_order")
    number = models.CharField(max_length=40)

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(participant=actor.participant))


class Budget(ProgramRecord):
    """A season's. A job keeps the two totals for the home page, since working them out reads every facility."""

    season = models.SmallIntegerField(help_text="The year in which it starts.")
    cents = models.BigIntegerField()
    owed_cents = models.BigIntegerField(null=True, help_text="Spent and committed. Null until the job has run.")
    most_cents = models.BigIntegerField(null=True, help_text="With the most that the remaining events could cost.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["program", "season"], name="one_budget_a_season"),
            models.CheckConstraint(condition=Q(cents__gte=0), name="budget_is_not_negative"),
        ]
