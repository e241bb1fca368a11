"""Pages, through a paging company's email gateway."""

from notifications.channels import email
from notifications.channels.responses import CarrierResponse, Message
from notifications.notices import edits, wording
from notifications.notices.envelopes import Envelope

USUAL_LIMIT = 160
# The link is left off a page that would have less than this for the notice itself.
_LEAST_ROOM = 90

missing = email.missing


def compose(envelope: Envelope) -> Message:
    """It has no subject, which a gateway would count against the limit."""
    limit = envelope.gateway.most_characters if envelope.gateway else USUAL_LIMIT
    ending = f" Ack: {envelope.link}" if envelope.wants_answer else ""
    if limit - len(ending) < _LEAST_ROOM:
        ending = ""
    room = limit - len(ending)
    text = wording.within(f"{edits.brief(envelope, room, 'ascii')} ({envelope.program})", "ascii")
    return Message(wording.clipped(text, room) + ending)


def send(envelope: Envelope) -> CarrierResponse:
    return email.hand_over(email.mail_of(envelope, compose(envelope)))
