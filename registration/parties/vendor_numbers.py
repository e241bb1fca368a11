"""A payee's vendor number, which is all that is kept of how it is paid."""

import re

from drp.common.refusals import Refusal

MOST_CHARACTERS = 40
_TAX_NUMBER = re.compile(r"\d{3}([- ])\d\d\1\d{4}|\d\d-\d{7}")
_IBAN = re.compile(r"[A-Z]{2}\d\d[A-Z\d]{11,30}", re.ASCII)


def is_bank_or_tax_number(text: str) -> bool:
    """Whether it is written as an SSN, an EIN or an IBAN. Bare digits could be anything."""
    packed = text.replace(" ", "").upper()
    if _IBAN.fullmatch(packed):
        return int("".join(str(int(letter, 36)) for letter in packed[4:] + packed[:4])) % 97 == 1
    return bool(_TAX_NUMBER.fullmatch(text))


def checked_vendor_number(text: str) -> str:
    """A refusal never repeats it."""
    text = text.strip()
    if is_bank_or_tax_number(text):
        raise Refusal("bad-field", "That vendor number is written like a tax or bank number, and those are never kept.")
    if text and not (len(text) <= MOST_CHARACTERS and text.isprintable() and text[0].isalnum()):
        raise Refusal(
            "bad-field",
            f"A vendor number starts with a letter or a digit, and has at most {MOST_CHARACTERS} characters.",
        )
    if is_rounded(text):
        raise Refusal("bad-field", "A spreadsheet has rounded that vendor number. Format its column as text.")
    return text


def is_rounded(text: str) -> bool:
    return bool(re.fullmatch(r"\d[.,]\d+E\+\d+", text, re.IGNORECASE))


def vendor_key(number: str) -> str:
    """A spreadsheet drops leading zeros."""
    return number.lstrip("0").casefold()


def is_same_vendor(written: str, stored: str) -> bool:
    return vendor_key(written) == vendor_key(stored)
