"""What each topic tells of one thing. These are also the `items` of its webhook."""

from datetime import date
from decimal import Decimal
from typing import Annotated, ClassVar, Literal

from pydantic import BaseModel, ConfigDict, Field, WithJsonSchema

from drp.common.validation import Month
from notifications.notices.kinds import Topic

_Decimal = Annotated[Decimal, WithJsonSchema({"type": "string", "format": "decimal", "examples": ["1234.50"]})]
_Amount = Annotated[_Decimal, Field(description="In dollars. Positive is paid to the recipient.")]


class Item(BaseModel):
    """Holds only what its recipient may see."""

    model_config = ConfigDict(frozen=True, json_schema_serialization_defaults_required=True)

    topic: ClassVar[Topic]
    # Its address in the program's API, with its fields in braces.
    path: ClassVar[str]
    # Whether it comes in runs of separate actions, which are gathered into one notice.
    gathers: ClassVar[bool] = False

    id: int
    text: str = Field(description="The same in words.")
    url: str = Field(default="", description="Where the API gives it as it now stands.")

    @property
    def plural(self) -> str:
        """What follows their number, where there are several. Only items with the same share a notice."""
        return f"{self.topic}s"


class StatementIssued(Item):
    topic, path = Topic.STATEMENT, "statements/{id}/"

    month: Month
    version: int
    status: Literal["preliminary", "final"]
    total: _Amount


class InvoiceIssued(Item):
    topic, path = Topic.INVOICE, "invoices/{id}/"

    number: str
    statement: int
    amount: _Amount
    due_date: date


class PaymentRecorded(Item):
    """`id` is the invoice's."""

    topic, path = Topic.PAYMENT, "invoices/{id}/"

    number: str
    amount: _Amount
    paid_date: date | None = Field(description="Null if a recorded payment is taken back.")
    reference: str


class AdjustmentPosted(Item):
    topic, path = Topic.ADJUSTMENT, "adjustments/{id}/"

    month: Month
    facility_id: int | None
    amount: _Amount
    reason: str


class DisputeAnswered(Item):
    topic, path = Topic.DISPUTE, "disputes/{id}/"

    statement: int
    status: Literal["upheld", "rejected"]
    answer: str
    awarded: _Amount


class MonthAwarded(Item):
    """A bid for a whole month is awarded. A day's awards are a notice of the kind `award`."""

    topic, path, gathers = Topic.MONTHLY_AWARD, "awards/?facility={facility_id}", True

    facility_id: int
    month: Month
    mw: _Decimal

    @property
    def plural(self) -> str:
        return f"awards for {self.month:%B %Y}"


class MeterTestOrdered(Item):
    """`id` is that of its first hour."""

    topic, path, gathers = Topic.METER_TEST, "meter-tests/?facility={facility_id}", True

    facility_id: int
    day: date
    hours: list[int] = Field(description="Hours ending.")

    @property
    def plural(self) -> str:
        return f"meter tests on {self.day:%-d %b %Y}"


class EnrolmentDecided(Item):
    """`id` is the enrolment request's."""

    topic, path, gathers = Topic.ENROLMENT, "enrolment-requests/{id}/", True

    facility: str = Field(description="Its name.")
    decision: Literal["confirmed", "held", "disputed", "returned", "cleared"]
    reason: str
    enrolment: int | None = Field(description="Once it is cleared.")

    @property
    def plural(self) -> str:
        return f"enrolments {self.decision}"


class CustomerLost(Item):
    """Another party has ended an enrolment, or its customer has moved. `id` is the enrolment's."""

    topic, path, gathers = Topic.LOST_CUSTOMER, "enrolments/?facility={facility_id}", True

    facility_id: int
    last_date: date
    reason: str

    @property
    def plural(self) -> str:
        return "facilities lost"


class RulesChanged(Item):
    """`id` is the rule change's, the holiday's or the program's."""

    topic, path, gathers = Topic.RULES, "", True

    change: Literal["change-rules", "cancel-rule-change", "add-holiday", "remove-holiday", "move-last-day"]
    day: date = Field(description="The first day of the rules, the holiday, or the program's new last day.")
    settings: list[str] = Field(description="The names of those that it sets.")

    @property
    def plural(self) -> str:
        return "changes of the rules"


class Announced(Item):
    """The notice's `subject` is the operator's, and so is this `text`."""

    topic, path = Topic.ANNOUNCEMENT, "news/?topic=announcement"


class CustomerStatementIssued(Item):
    """It states no amount, since the operator can read what its mail server and its Twilio account carry."""

    topic, path = Topic.CUSTOMER_STATEMENT, "customer-statements/{id}/"

    month: Month
    version: int


ITEMS: dict[str, type[Item]] = {each.topic: each for each in Item.__subclasses__()}
