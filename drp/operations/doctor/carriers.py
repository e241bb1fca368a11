"""The services that carry notices. Each is signed in to, and no contact is sent anything."""

import smtplib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from email.utils import parseaddr

from django.conf import settings
from django.core.mail import EmailMessage
from django.db.models import Count
from requests import RequestException
from twilio.base.exceptions import TwilioException, TwilioRestException, TwilioServiceException

from drp.common.hours import DAY
from drp.operations.doctor.diagnoses import Diagnosis, fault, ok, warning
from notifications.channels import transport, twilio
from notifications.channels.smtp import Backend, TokenRefused
from notifications.channels.smtp_answers import failure, reason
from notifications.channels.twilio_answers import TOO_MANY_CALLS
from notifications.channels.twilio_registration import why_unregistered
from notifications.delivery.problems import own_faults
from notifications.models import Attempt, Channel, Contact, DeliveryOutcome, NoticeSetup
from notifications.models.contacts import OPTED_OUT
from registration.models import Participant, Program


def check_mail(*, is_needed: bool, outsider: str = "") -> Diagnosis:
    if not settings.EMAIL_HOST:
        remedy = "Set DRP_EMAIL_URL, such as smtp+starttls://USER:PASSWORD@HOST:587, and start drp again."
        message = "There is no mail server, so no email, page, fax or invitation goes out."
        return (fault if is_needed else warning)("Mail", message, remedy)
    server, sender = f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}", parseaddr(settings.DEFAULT_FROM_EMAIL)[1]
    try:
        _try_mail(sender, outsider)
    except smtplib.SMTPAuthenticationError as error:
        if settings.EMAIL_OAUTH_URL:
            remedy = "Give the application SMTP.SendAsApp and access to the mailbox, and allow the mailbox SMTP AUTH."
            return fault("Mail", f"{server} refuses the OAuth token: {reason(error)}", remedy)
        remedy = "Correct them in DRP_EMAIL_URL. If the server takes no passwords, set DRP_EMAIL_OAUTH_URL."
        return fault("Mail", f"{server} refuses the user name or password.", remedy)
    except TokenRefused as error:
        return fault("Mail", str(error), "Check DRP_EMAIL_OAUTH_CLIENT_SECRET, which expires, and the ID and URL.")
    except (smtplib.SMTPSenderRefused, smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError) as error:
        answer = failure(error)
        if answer.outcome == DeliveryOutcome.PERMANENT:
            return ok("Mail", f"{server} takes mail from {sender}. No message was tried, since it takes none for it.")
        remedy = "Set DRP_EMAIL_FROM to an address that the user in DRP_EMAIL_URL may send as, and see to its quota."
        if answer.is_own_fault:
            return fault("Mail", f"{server} refuses mail from {sender}. {answer.text}", remedy)
        return warning("Mail", f"{server} puts off mail from {sender}: {answer.text}", "Try again in a minute.")
    except OSError as error:
        remedy = "Check the host, port and scheme in DRP_EMAIL_URL: smtps:// is usual on 465, smtp+starttls:// on 587."
        return fault("Mail", f"{server} cannot be used: {reason(error).rstrip('.')}.", remedy)
    return ok("Mail", f"{server} takes mail from {sender}, and took a test message to that address.")


def _try_mail(sender: str, outsider: str) -> None:
    """A server shows whether it relays only to an outside address, and may judge the sender only by a whole message."""
    backend = Backend(message_timeout=60)
    try:
        backend.open()
        client = backend.connection
        assert isinstance(client, smtplib.SMTP)
        client.ehlo_or_helo_if_needed()
        if outsider and client.mail(sender)[0] == 250:
            refusal = smtplib.SMTPRecipientsRefused({outsider: client.rcpt(outsider)})
            if failure(refusal).is_own_fault:
                raise refusal
            client.rset()
        text, headers = "drp doctor sent this to check the mail server.", {"Auto-Submitted": "auto-generated"}
        backend.send_messages([EmailMessage("Test from drp doctor", text, to=[sender], headers=headers)])
    finally:
        with suppress(OSError):
            backend.close()


def outside_address(programs: Sequence[Program]) -> str:
    """Of a participant, at another domain than the sender's. Blank if there is none."""
    domain = "@" + parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2]
    contacts = Contact.unscoped.filter(program__in=programs, channel=Channel.EMAIL, removed_at=None)
    for rows, field in ((contacts, "address"), (Participant.unscoped.filter(program__in=programs), "email")):
        outside = rows.filter(**{f"{field}__regex": "^[!-~]+$"}).exclude(**{f"{field}__iendswith": domain})
        if address := outside.values_list(field, flat=True).first():
            return str(address)
    return ""


def check_channels(program: Program) -> Iterator[Diagnosis]:
    setup, contacts = NoticeSetup.current(program), Contact.of(program).filter(removed_at=None)
    for channel, count in contacts.values_list("channel").annotate(Count("pk")).order_by("channel"):
        if missing := transport(channel).missing(setup):
            yield fault(program.slug, f"No {channel} can be sent. Contacts that wait for one: {count:,}.", missing)
    for channel, faulted in own_faults(program).items():
        remedy = "Mend the account or mailbox. This clears when a message gets through, such as a contact's test."
        yield fault(program.slug, f"The {channel} channel is stopped. {faulted.fault}", remedy)
    recent = Attempt.of(program).filter(started_at__gt=program.now() - 7 * DAY)
    if refused := recent.filter(answer__contains=f"code {TOO_MANY_CALLS}").count():
        message = f"Calls of the last week that Twilio refused as too many at once: {refused:,}."
        remedy = "Have Twilio approve the account's business profile. Until then, set Calls at once to 2 on Channels."
        yield warning(program.slug, message, remedy)
    if stopped := contacts.filter(flag=OPTED_OUT).count():
        remedy = "Only a reply of START from that phone undoes it. Their participants can add other contacts."
        yield warning(program.slug, f"Contacts that replied STOP, and get no texts: {stopped:,}.", remedy)
    if flagged := contacts.exclude(flagged_at=None).exclude(flag=OPTED_OUT).count():
        message = f"Contacts whose address a carrier has refused for good: {flagged:,}."
        yield warning(program.slug, message, "Correct them on the Contacts page.")
    if not twilio.missing(setup):
        yield _check_twilio(program, setup, has_texts=contacts.filter(channel=Channel.TEXT).exists())


def _check_twilio(program: Program, setup: NoticeSetup, *, has_texts: bool) -> Diagnosis:
    client, again = twilio.client_of(setup), "Enter the account again on the Channels page."
    try:
        account = client.api.account.fetch()
        if account.status != "active":
            return fault(program.slug, f"The Twilio account is {account.status}.", "See to it in Twilio's console.")
        numbers = client.incoming_phone_numbers.list(phone_number=setup.twilio_number, limit=1)
    except (TwilioException, TwilioServiceException) as error:
        status = error.status if isinstance(error, TwilioRestException | TwilioServiceException) else None
        if status in (401, 403, 404):
            return fault(program.slug, "Twilio refuses the account's SID or token.", again)
        return fault(program.slug, "Twilio answers with an error.", "Look at Twilio's status page, and try again.")
    except RequestException:
        return fault(program.slug, "Twilio cannot be reached.", f"Let this machine connect to {settings.TWILIO_URL}.")
    if not numbers:
        return (fault if has_texts else warning)(
            program.slug, f"{setup.twilio_number} is not one of the Twilio account's numbers.", again
        )
    if account.type == "Trial":
        return warning(program.slug, "A trial Twilio account reaches only verified numbers.", "Upgrade the account.")
    number, register = setup.twilio_number, "under Messaging, Regulatory Compliance in Twilio's console"
    try:
        cause = why_unregistered(client, number, str(numbers[0].sid))
    except twilio.ERRORS:
        return warning(program.slug, f"Twilio does not say whether {number} is registered.", f"Look {register}.")
    if cause:
        message = f"US carriers block texts from {number}: {cause}."
        return (fault if has_texts else warning)(program.slug, message, f"Register it {register}. That takes days.")
    unchecked = "Not checked: its business profile, without which it may hold only two or three calls at once."
    return ok(program.slug, f"Twilio takes the account, and {number} lacks no US registration. {unchecked}")
