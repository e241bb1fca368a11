"""The message that a channel composes, and the carrier's response to it."""

from dataclasses import dataclass

from notifications.models import DeliveryOutcome

TIMEOUT_SECONDS = 10


@dataclass(frozen=True)
class Message:
    """As it reads, or sounds, on arrival."""

    text: str
    subject: str = ""


@dataclass(frozen=True)
class CarrierResponse:
    """`wait_seconds` is how long the carrier asked us to stay away."""

    outcome: DeliveryOutcome
    text: str
    wait_seconds: int = 0
