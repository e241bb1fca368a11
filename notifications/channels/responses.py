"""The message that a channel composes, and the carrier's response to it."""

from dataclasses import dataclass

from notifications.models import DeliveryOutcome

TIMEOUT_SECONDS = 10
# Without this, Twilio drops a callback that meets a server error or a timeout. It is not part of the signature.
TRY_AGAIN = "#rc=3&rp=ct,rt,5xx"


@dataclass(frozen=True)
class Message:
    """As it reads, or sounds, on arrival."""

    text: str
    subject: str = ""


@dataclass(frozen=True)
class CarrierResponse:
    """`wait_seconds` is how long to stay away, and `ask_seconds` when to ask the carrier about the `sid`.

    A failure `uses_try` if the message may have troubled its recipient, which only a few may.
    """

    outcome: DeliveryOutcome
    text: str
    wait_seconds: int = 0
    sid: str = ""
    ask_seconds: int = 0
    uses_try: bool = False
    is_own_fault: bool = False


class NotKnown(Exception):
    """The carrier cannot say, for now."""


def own_fault(ours: str, text: str) -> CarrierResponse:
    """A person has to mend it, and carriers punish a sender that keeps trying, so it is tried again slowly."""
    said = f"The program's {ours} is at fault, not the contact. {text}"
    return CarrierResponse(DeliveryOutcome.PASSING, said, wait_seconds=30, is_own_fault=True)
