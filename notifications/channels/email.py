"""Email over SMTP, which also carries pages and faxes to their gateways."""

import smtplib
from contextlib import suppress
from email.utils import parseaddr

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.utils.crypto import salted_hmac

from notifications.channels import signed_posts
from notifications.channels.responses import CarrierResponse, Message
from notifications.models import DeliveryOutcome, NoticeSetup
from notifications.notices import wording
from notifications.notices.envelopes import Envelope


def missing(setup: NoticeSetup) -> str:
    return "" if settings.EMAIL_HOST else "There is no mail server. Set DRP_EMAIL_URL and start drp again."


def compose(envelope: Envelope) -> Message:
    return Message(wording.letter(envelope), wording.subject(envelope))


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
    connection = get_connection()
    if settings.EMAIL_USE_TLS or settings.EMAIL_USE_SSL:
        # Django would read the trusted certificates again for each message, which takes longer than sending it.
        connection.ssl_context = signed_posts.tls_context()  # type: ignore[attr-defined]
    try:
        try:
            connection.open()
        except OSError as error:
            return CarrierResponse(DeliveryOutcome.PASSING, f"The mail server could not be used: {_reason(error)}")
        connection.send_messages([mail])
    except smtplib.SMTPRecipientsRefused as error:
        return _refused(smtplib.SMTPResponseException(*next(iter(error.recipients.values()))))
    except smtplib.SMTPDataError as error:
        return _refused(error)
    except smtplib.SMTPResponseException as error:
        # The server objects to the sender or the session, which is no fault of the contact's.
        return CarrierResponse(DeliveryOutcome.PASSING, _reason(error))
    except OSError as error:
        return CarrierResponse(DeliveryOutcome.UNKNOWN, f"The mail server stopped answering: {_reason(error)}")
    finally:
        with suppress(OSError):
            connection.close()
    return CarrierResponse(DeliveryOutcome.SENT, "The mail server accepted it.")


def _refused(error: smtplib.SMTPResponseException) -> CarrierResponse:
    # 530 asks the sender to sign in.
    is_permanent = error.smtp_code >= 500 and error.smtp_code != 530
    return CarrierResponse(DeliveryOutcome.PERMANENT if is_permanent else DeliveryOutcome.PASSING, _reason(error))


def _reason(error: OSError) -> str:
    if isinstance(error, smtplib.SMTPResponseException):
        said = error.smtp_error
        return f"{error.smtp_code} {said.decode(errors='replace') if isinstance(said, bytes) else said}"
    return str(error) or type(error).__name__
