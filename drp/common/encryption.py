"""Secrets that the product must read back, such as a carrier's token, encrypted in the database."""

import base64
import logging
from typing import Any, Self

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.conf import settings
from django.db import models
from django.utils.crypto import salted_hmac

logger = logging.getLogger(__name__)


def _cipher() -> MultiFernet:
    secrets = [settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS]
    keys = (salted_hmac("drp.encryption", "fernet", secret, algorithm="sha256").digest() for secret in secrets)
    return MultiFernet([Fernet(base64.urlsafe_b64encode(key)) for key in keys])


class UnreadableSecret(str):
    """A secret stored under a key that is gone. It reads as blank, and saving its row does not destroy it."""

    stored: str

    @classmethod
    def of(cls, stored: str) -> Self:
        blank = cls()
        blank.stored = stored
        return blank


def encrypt(text: str) -> str:
    return _cipher().encrypt(text.encode()).decode()


def decrypt(stored: str, what: object) -> str:
    """The text under the secret key or an old one. Under neither, the log names `what`."""
    if not stored:
        return stored
    try:
        return _cipher().decrypt(stored).decode()
    except InvalidToken:
        logger.error("%s was stored under another DRP_SECRET_KEY. Restore that key, or enter it again.", what)
        return UnreadableSecret.of(stored)


class EncryptedTextField(models.TextField):
    """Plain text in Python, and ciphertext under the secret key in Postgres. Only blank can be searched for."""

    def get_prep_value(self, value: Any) -> Any:
        if isinstance(value, UnreadableSecret):
            return value.stored
        return encrypt(str(value)) if value else value

    def from_db_value(self, value: str | None, expression: Any, connection: Any) -> str | None:
        return value and decrypt(value, self)
