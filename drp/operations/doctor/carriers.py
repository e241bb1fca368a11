"""The services that carry notices. Each is signed in to, and nothing is sent."""

import smtplib
from collections.abc import Iterator
from contextlib import suppress
from email.utils import parseaddr

from django.conf import settings
from django.core.mail.backends.smtp import EmailBackend
from django.db.models import Count
from requests import RequestException
from twilio.base.exceptions import TwilioException, TwilioRestException, TwilioServiceException

from drp.operations.doctor.diagnoses import Diagnosis, fault, ok, warning
from notifications.channels import transport, twilio
from notifications.models import Contact, NoticeSetup
from registration.models import Program


def check_mail(*, is_needed: bool) -> Diagnosis:
    if not settings.EMAIL_HOST:
        remedy = "Set DRP_EMAIL_URL, such as smtp+starttls://USER:PASSWORD@HOST:587, and start drp again."
        message = "There is no mail server, so no email, page, fax or invitation goes out."
        return (fault if is_needed else warning)("Mail", message, remedy)
    server, sender = f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}", parseaddr(settings.DEFAULT_FROM_EMAIL)[1]
    backend = EmailBackend()
    try:
        backend.open()
        assert isinstance(backend.connection, smtplib.SMTP)
        backend.connection.ehlo_or_helo_if_needed()
        code, said = backend.connection.mail(sender)
    except smtplib.SMTPAuthenticationError:
        return fault("Mail", f"{server} refuses the user name or password.", "Correct them in DRP_EMAIL_URL.")
    except OSError as error:
        remedy = "Check the host, port and scheme in DRP_EMAIL_URL: smtps:// is usual on 465, smtp+starttls:// on 587."
        return fault("Mail", f"{server} cannot be used: {str(error).rstrip('.')}.", remedy)
    finally:
        with suppress(OSError):
            backend.close()
    if code != 250:
        remedy = "Set DRP_EMAIL_FROM to an address that it takes, and give a user and password in DRP_EMAIL_URL."
        return fault("Mail", f"{server} refuses mail from {sender}: {code} {said.decode(errors='replace')}", remedy)
    return ok("Mail", f"{server} takes mail from {sender}.")


def check_channels(program: Program) -> Iterator[Diagnosis]:
    setup, contacts = NoticeSetup.current(program), Contact.of(program).filter(removed_at=None)
    for channel, count in contacts.values_list("channel").annotate(Count("pk")).order_by("channel"):
        if missing := transport(channel).missing(setup):
            yield fault(program.slug, f"No {channel} can be sent. Contacts that wait for one: {count:,}.", missing)
    if flagged := contacts.exclude(flagged_at=None).count():
        message = f"Contacts whose address a carrier has refused for good: {flagged:,}."
        yield warning(program.slug, message, "Correct them on the Contacts page.")
    if not twilio.missing(setup):
        yield _check_twilio(program, setup)


def _check_twilio(program: Program, setup: NoticeSetup) -> Diagnosis:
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
        return warning(program.slug, f"{setup.twilio_number} is not one of the Twilio account's numbers.", again)
    if account.type == "Trial":
        return warning(program.slug, "A trial Twilio account reaches only verified numbers.", "Upgrade the account.")
    return ok(program.slug, f"Twilio takes the account, and {setup.twilio_number} is its number.")
