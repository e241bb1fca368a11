"""Checking an address for its channel."""

import re

import phonenumbers

from drp.common.refusals import Refusal
from notifications.channels import signed_posts
from notifications.models import Channel
from registration.parties.participants import check_email


def checked_address(channel: str, address: str) -> str:
    """The address as it is stored, or a refusal."""
    address = address.strip()
    if channel == Channel.EMAIL:
        check_email(address)
        return address
    if channel == Channel.WEBHOOK:
        signed_posts.check_url(address)
        return address
    if channel in (Channel.TEXT, Channel.CALL):
        return checked_phone(address)
    digits = re.sub(r"[\s().+-]", "", address)
    if not re.fullmatch(r"[0-9]{3,20}", digits):
        raise Refusal("bad-field", f"Give the 3 to 20 digits that the gateway expects, not {address[:40]!r}.")
    return digits


def checked_phone(number: str) -> str:
    """In E.164. A number with no country code is North American."""
    try:
        parsed = phonenumbers.parse(number, "US")
    except phonenumbers.NumberParseException:
        parsed = None
    if parsed is None or not phonenumbers.is_valid_number(parsed):
        raise Refusal("bad-field", f"{number[:40]!r} is not a phone number. Write one like +1 415 555 0123.")
    if parsed.extension:
        raise Refusal("bad-field", "A notice cannot dial an extension. Give a direct number.")
    return phonenumbers.format_number(parsed, phonenumbers.PhoneNumberFormat.E164)
