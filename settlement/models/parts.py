"""The parts that settlements are made of, and those that wait for a worker."""

import pgtrigger
from django.db import models

from registration.models import ProgramRecord


def refuse_if_issued(part_ids: str) -> str:
    """A trigger's check of the parts in an SQL array."""
    return f"""
        IF EXISTS (SELECT FROM settlement_settlement WHERE issued_at IS NOT NULL AND part_ids && {part_ids})
        THEN RAISE EXCEPTION 'pgtrigger: the rows of an issued settlement never change'; END IF;
    """


class Part(ProgramRecord):
    """What one round gave for some facilities, or with no `number` what spans the month's facilities.

    Entries, hours and baselines belong to a part. Once written it never changes, so settlements can share it.
    """

    month = models.DateField()
    round = models.SmallIntegerField(default=0)
    number = models.IntegerField(null=True, help_text="Which run of facilities, in the order that they joined.")
    digest = models.CharField(max_length=64, help_text="Of all that it holds. Blank while its rows are being written.")
    version = models.CharField(max_length=64, help_text="Of the inputs, readings aside, that last gave this result.")
    source_ids = models.JSONField(default=list, help_text="The meter files and estimates that were in force then.")
    shares = models.JSONField(default=list, help_text="Each participant's cents, cents passed on, and checksum.")
    sums = models.JSONField(null=True, help_text="What it gives to the round's combining.")
    missing = models.JSONField(default=list)
    holds = models.JSONField(default=list)
    hours = models.BinaryField(null=True, help_text="As measured, in an Arrow stream, if the next round prices them.")
    baselines = models.BinaryField(null=True, help_text="Likewise.")

    class Meta:
        indexes = [models.Index(fields=["program", "month"], name="parts_of_a_month")]
        triggers = [
            pgtrigger.Protect(
                name="written_is_fixed",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.digest <> '' AND "
                    "to_jsonb(OLD) - 'version' - 'source_ids' <> to_jsonb(NEW) - 'version' - 'source_ids'"
                ),
            ),
            pgtrigger.Trigger(
                name="issued_stays",
                when=pgtrigger.Before,
                operation=pgtrigger.Delete,
                func=f"{refuse_if_issued('ARRAY[OLD.id]')} RETURN OLD;",
            ),
        ]


class PartTask(ProgramRecord):
    """A part to measure and price. It is stored only to share it among workers, and only while its round lasts."""

    snapshot = models.CharField(max_length=100, help_text="The state of the database that it reads.")
    month = models.DateField()
    through = models.DateField()
    round = models.SmallIntegerField()
    number = models.IntegerField()
    first_facility = models.BigIntegerField()
    last_facility = models.BigIntegerField()
    carried = models.JSONField()
    totals = models.JSONField(null=True, help_text="What the round before combined.")
    earlier_part_id = models.BigIntegerField(null=True, help_text="The same facilities' part of the round before.")
    version = models.CharField(max_length=64)
    source_ids = models.JSONField()
    part_id = models.BigIntegerField(null=True, help_text="Its result, once it is done.")
