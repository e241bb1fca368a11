"""What a mail server's refusal means: the recipient's fault, our own mailbox's, or nobody's."""

import re
import smtplib
import ssl

from notifications.channels.responses import CarrierResponse, own_fault
from notifications.channels.smtp import TokenRefused
from notifications.models import DeliveryOutcome

_ENHANCED = re.compile(r"#?[45]\.(\d{1,3}\.\d{1,3})\b")
# RFC 3463's codes, less their class, for a mailbox or domain that does not exist, has moved or is disabled.
_OF_THE_RECIPIENT = ("1.1", "1.2", "1.3", "1.4", "1.6", "1.10", "2.1")
# These may be said of either party. In answer to an address, they are of that address.
_OF_THE_ADDRESS_GIVEN = ("0.0", "1.0", "2.2", "4.1", "4.4", "5.0")
_OF_THE_SENDER = re.compile(r"sender|send ?as|relay(?! recipient)|authenticat|submission|sending", re.IGNORECASE)
_UNMENDED = (TokenRefused, smtplib.SMTPNotSupportedError, ssl.SSLCertVerificationError)
_OURS = "mailbox"


def failure(error: OSError, *, is_in_doubt: bool = False) -> CarrierResponse:
    """It `is_in_doubt` if the server had the message and had not answered."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return _refusal(smtplib.SMTPResponseException(*next(iter(error.recipients.values()))), to_address=True)
    if isinstance(error, smtplib.SMTPDataError):
        return _refusal(error, to_address=False)
    if is_in_doubt:
        text = f"The mail server had the message, and did not answer: {reason(error)}"
        return CarrierResponse(DeliveryOutcome.UNKNOWN, text, uses_try=True)
    if isinstance(error, _UNMENDED) or (isinstance(error, smtplib.SMTPResponseException) and error.smtp_code >= 500):
        return own_fault(_OURS, reason(error))
    return CarrierResponse(DeliveryOutcome.PASSING, f"The mail server could not be used: {reason(error)}")


def _refusal(error: smtplib.SMTPResponseException, *, to_address: bool) -> CarrierResponse:
    text = reason(error)
    # An address may hold any word.
    words = re.sub(r"\S+@\S+", "", text.partition(" ")[2])
    if error.smtp_code < 500:
        # Postfix defers, and does not reject, mail that it will never relay.
        is_ours = "relay access denied" in words.lower()
        return own_fault(_OURS, text) if is_ours else CarrierResponse(DeliveryOutcome.PASSING, text)
    enhanced = _ENHANCED.match(words)
    if enhanced and enhanced[1] in _OF_THE_RECIPIENT:
        is_ours = False
    elif _OF_THE_SENDER.search(words) or error.smtp_code in (530, 535):
        is_ours = True
    elif enhanced:
        is_ours = not (to_address and enhanced[1] in _OF_THE_ADDRESS_GIVEN)
    else:
        is_ours = not to_address and "quota" in words.lower()
    return own_fault(_OURS, text) if is_ours else CarrierResponse(DeliveryOutcome.PERMANENT, text)


def reason(error: OSError) -> str:
    if isinstance(error, smtplib.SMTPResponseException):
        said = error.smtp_error
        return f"{error.smtp_code} {said.decode(errors='replace') if isinstance(said, bytes) else said}"
    return str(error) or type(error).__name__
