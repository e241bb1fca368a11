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


def seal(position: int, scope: str, held: int | None = None) -> str:
    """An encrypted cursor, valid only for the list named `scope`. `held` records that list's state."""
    plain = position.to_bytes(8) + (b"" if held is None else held.to_bytes(8))
    return urlsafe_b64encode(_cipher(settings.SECRET_KEY).encrypt(plain, [scope.encode()])).decode()


def unseal(cursor: str, scope: str) -> int:
    return unseal_held(cursor, scope)[0]


def unseal_held(cursor: str, scope: str) -> tuple[int, int | None]:
    """The cursor's position and the state recorded in it. Release 0.1.0's cursors record none."""
    for secret in (settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS):
        with suppress(InvalidTag, ValueError):
            plain = _cipher(secret).decrypt(urlsafe_b64decode(cursor), [scope.encode()])
            return int.from_bytes(plain[:8]), int.from_bytes(plain[8:]) if plain[8:] else None
    raise Refusal("bad-cursor", "That cursor did not come from this list. Start again without one.")
