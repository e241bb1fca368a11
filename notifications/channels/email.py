"""Email over SMTP, which also carries pages and faxes to their gateways."""

from contextlib import suppress
from email.utils import parseaddr

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.utils.crypto import salted_hmac

from notifications.channels.responses import CarrierResponse, Message
from notifications.channels.smtp_answers import failure
from notifications.models import DeliveryOutcome, NoticeSetup
from notifications.notices import edits
from notifications.notices.envelopes import Envelope

# RFC 5321, 4.5.3.2.6. A server that is slow to answer has usually taken the message, so giving up means a repeat.
MESSAGE_TIMEOUT_SECONDS = 600


def missing(setup: NoticeSetup) -> str:
    return "" if settings.EMAIL_HOST else "There is no mail server. Set DRP_EMAIL_URL and start drp again."


def compose(envelope: Envelope) -> Message:
    return Message(edits.letter(envelope), edits.subject(envelope))


def send(envelope: Envelope) -> CarrierResponse:
    return hand_over(mail_of(envelope, compose(envelope)))


def mail_of(envelope: Envelope, message: Message) -> EmailMessage:
    """Every attempt has the same Message-ID, by which a mailbox can drop a repeat."""
    domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2]
    headers = {
        "Message-ID": f"<{salted_hmac('message-id', envelope.token).hexdigest()}@{domain}>",
        "Auto-Submitted": "auto-generated",
    }
    to = envelope.gateway.address_of(envelope.address) if envelope.gateway else envelope.address
    return EmailMessage(message.subject, message.text, to=[to], headers=headers)


def hand_over(mail: EmailMessage) -> CarrierResponse:
    connection = get_connection(message_timeout=MESSAGE_TIMEOUT_SECONDS)
    try:
        # Opened here, so that a failure to say goodbye is not taken for a failure to send.
        connection.open()
        connection.send_messages([mail])
    except OSError as error:
        return failure(error, is_in_doubt=connection.is_in_doubt)  # type: ignore[attr-defined]
    finally:
        with suppress(OSError):
            connection.close()
    return CarrierResponse(DeliveryOutcome.SENT, "The mail server accepted it.")
