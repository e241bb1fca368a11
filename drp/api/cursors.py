"""Cursors are sealed, since the gaps in a program's sequence would tell a party how busy its rivals are."""

from base64 import urlsafe_b64decode, urlsafe_b64encode
from contextlib import suppress

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESSIV
from django.conf import settings
from django.utils.crypto import salted_hmac

from drp.common.refusals import Refusal


def _cipher(secret: str) -> AESSIV:
    return AESSIV(salted_hmac("drp.cursors", "key", secret, algorithm="sha256").digest())


def seal(position: int, scope: str) -> str:
    """`scope` names the list, so that its cursor is refused by any other."""
    return urlsafe_b64encode(_cipher(settings.SECRET_KEY).encrypt(position.to_bytes(8), [scope.encode()])).decode()


def unseal(cursor: str, scope: str) -> int:
    for secret in (settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS):
        with suppress(InvalidTag, ValueError):
            return int.from_bytes(_cipher(secret).decrypt(urlsafe_b64decode(cursor), [scope.encode()]))
    raise Refusal("bad-cursor", "That cursor did not come from this list. Start again without one.")
