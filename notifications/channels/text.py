"""Text messages, through Twilio."""

from notifications.channels import twilio
from notifications.channels.responses import CarrierResponse, Message
from notifications.notices import edits, wording
from notifications.notices.envelopes import Envelope

# Three segments of plain letters, and far below Twilio's 1,600.
MOST_CHARACTERS = 459
# Left alone, a text could wait ten hours in Twilio's queue. After this it fails, and is sent again as late.
VALID_SECONDS = 600
# Carriers may filter a text that does not say this. "To opt out" would be read as of the event.
OPT_OUT = " Reply STOP to unsubscribe."

missing = twilio.missing


def compose(envelope: Envelope) -> Message:
    ending = f" Reply OK {envelope.notice_id} or open {envelope.link}" if envelope.wants_answer else ""
    ending += OPT_OUT
    sender = f"{wording.clipped(envelope.program, 40)}: "
    brief = edits.brief(envelope, MOST_CHARACTERS - len(sender) - len(ending))
    # A phone's preview shows only the first words, so the mark goes even before the sender.
    mark = f"{wording.TEST_MARK} " if envelope.content.rehearsal else ""
    body = mark + sender + brief.removeprefix(mark)
    return Message(wording.clipped(body, MOST_CHARACTERS - len(ending)) + ending)


def send(envelope: Envelope) -> CarrierResponse:
    return twilio.ask(
        envelope.setup,
        lambda client: client.messages.create(
            to=envelope.address,
            from_=envelope.setup.twilio_number,
            body=compose(envelope).text,
            validity_period=VALID_SECONDS,
            status_callback=twilio.status_url(envelope),
        ),
    )
