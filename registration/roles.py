"""What a participant is in its program, and what a user may do for a participant."""

from django.db import models


class Role(models.TextChoices):
    SPONSOR = "sponsor", "Sponsor"
    OPERATOR = "operator", "Operator"
    AGGREGATOR = "aggregator", "Aggregator"
    IOU = "iou", "IOU"
    ESP = "esp", "ESP"
    ISO = "iso", "ISO"

    @property
    def noun(self) -> str:
        """As it is written within a sentence."""
        return self.label if self.label.isupper() else self.value


class Level(models.TextChoices):
    ADMINISTRATOR = "administrator", "Administrator"
    TRADER = "trader", "Trader"
    READ_ONLY = "read-only", "Read-only"


EVERYONE = tuple(Role)
OVERSEERS = (Role.SPONSOR, Role.OPERATOR)
