"""The kinds of notice."""

from django.db import models


class Kind(models.TextChoices):
    RESERVATION = "reservation"
    CURTAILMENT = "curtailment"
    AWARD = "award"
    REMINDER = "reminder"
    ALERT = "alert"
    TEST = "test"


# The kinds that the programs' rules call for, which a replay lists. They are all that a site's contact may choose.
MARKET_KINDS = (Kind.RESERVATION, Kind.CURTAILMENT, Kind.AWARD)
# A test reaches a contact whatever it chose.
CHOSEN_KINDS = (*MARKET_KINDS, Kind.REMINDER, Kind.ALERT)
# These go ahead of the others, and to the participant's own email if no contact chose them.
URGENT_KINDS = (Kind.CURTAILMENT, Kind.ALERT)
