"""What a participant is in its program, and what a user may do for a participant."""

from django.db import models


class Role(models.TextChoices):
    SPONSOR = "sponsor", "Sponsor"
    OPERATOR = "operator", "Operator"
    AGGREGATOR = "aggregator", "Aggregator"
    IOU = "iou", "IOU"
    ESP = "esp", "ESP"
    ISO = "iso", "ISO"
    CUSTOMER = "customer", "Customer"

    @property
    def noun(self) -> str:
        """As it is written within a sentence."""
        return self.label if self.label.isupper() else self.value


class Level(models.TextChoices):
    ADMINISTRATOR = "administrator", "Administrator"
    TRADER = "trader", "Trader"
    READ_ONLY = "read-only", "Read-only"


# Every party that trades in the program or runs it. A customer gets only what names its role.
EVERYONE = tuple(role for role in Role if role != Role.CUSTOMER)
ANY_ROLE = tuple(Role)
OVERSEERS = (Role.SPONSOR, Role.OPERATOR)
