"""Whether the secrets in the database can be read with this installation's keys."""

from collections import Counter
from collections.abc import Iterator

from django.apps.registry import Apps

from drp.common import encryption
from drp.common.encryption import EncryptedTextField, UnreadableSecret

_AUTHENTICATORS = "mfa_authenticator"
# The entries of its JSON that allauth has us encrypt.
_IN_AUTHENTICATORS = {"secret": "user authenticator secret", "seed": "user recovery codes"}
GIVE_THE_KEY = (
    "Give this installation the key that they were stored under: set DRP_SECRET_KEY to it, or copy the old "
    "secret-key file into DRP_HOME."
)


def _encrypted_fields(models: Apps) -> list[EncryptedTextField]:
    fields = (field for model in models.get_models() for field in model._meta.local_fields)
    return [field for field in fields if isinstance(field, EncryptedTextField)]


def tables(models: Apps) -> set[str]:
    return {field.model._meta.db_table for field in _encrypted_fields(models)} | {_AUTHENTICATORS}


def decrypted(models: Apps) -> Iterator[tuple[str, str]]:
    """Each stored secret, after its kind."""
    for field in _encrypted_fields(models):
        kind = f"{field.model._meta.verbose_name} {field.verbose_name}"
        yield from ((kind, value) for value in field.model._base_manager.values_list(field.name, flat=True).iterator())
    # An old backup has no such table.
    for model in (each for each in models.get_models() if each._meta.db_table == _AUTHENTICATORS):
        for data in model._base_manager.values_list("data", flat=True).iterator():
            for name, kind in _IN_AUTHENTICATORS.items():
                if name in data:
                    yield kind, encryption.decrypt(data[name], kind)


def describe_unreadable(models: Apps) -> str:
    """A sentence that counts the stored secrets that cannot be decrypted. Blank if there are none."""
    # It would log an error for each.
    encryption.logger.disabled = True
    try:
        counts = Counter(kind for kind, value in decrypted(models) if isinstance(value, UnreadableSecret))
    finally:
        encryption.logger.disabled = False
    listed = ", ".join(f"{kind}: {count}" for kind, count in sorted(counts.items()))
    return f"Some secrets are encrypted under another secret key ({listed})." if counts else ""
