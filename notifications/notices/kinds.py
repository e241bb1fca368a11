"""The kinds of notice."""

from django.db import models


class Kind(models.TextChoices):
    RESERVATION = "reservation"
    CURTAILMENT = "curtailment"
    AWARD = "award"
    REMINDER = "reminder"
    ALERT = "alert"
    TEST = "test"


class Topic(models.TextChoices):
    """The kinds of news: notices that call for no reduction and no answer.

    They are apart from `Kind`, since a client that knows only those must never meet one of these.
    """

    STATEMENT = "statement"
    INVOICE = "invoice"
    PAYMENT = "payment"
    ADJUSTMENT = "adjustment"
    DISPUTE = "dispute", "Dispute answered"
    MONTHLY_AWARD = "monthly-award", "Monthly award"
    METER_TEST = "meter-test", "Meter test"
    ENROLMENT = "enrolment", "Enrolment decision"
    LOST_CUSTOMER = "lost-customer", "Lost customer"
    RULES = "rules", "Changed rules"
    ANNOUNCEMENT = "announcement"
    CUSTOMER_STATEMENT = "customer-statement", "Customer's statement"


TOPICS = frozenset(Topic.values)
# A customer's own contact takes that one topic, and no other contact does.
PARTY_TOPICS = tuple(topic for topic in Topic if topic != Topic.CUSTOMER_STATEMENT)


def label_of(kind: str) -> str:
    return Topic(kind).label if kind in TOPICS else kind.capitalize()


# The kinds that the programs' rules call for, which a replay lists. They are all that a site's contact may choose.
MARKET_KINDS = (Kind.RESERVATION, Kind.CURTAILMENT, Kind.AWARD)
# A test reaches a contact whatever it chose.
CHOSEN_KINDS = (*MARKET_KINDS, Kind.REMINDER, Kind.ALERT)
# These go ahead of the others, and to the participant's own email if no contact chose them.
URGENT_KINDS = (Kind.CURTAILMENT, Kind.ALERT)
