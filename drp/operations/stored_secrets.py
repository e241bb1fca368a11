"""Whether the secrets in the database can be read with this installation's keys."""

from collections import Counter

from django.apps.registry import Apps

from drp.common import encryption
from drp.common.encryption import EncryptedTextField, UnreadableSecret

GIVE_THE_KEY = (
    "Give this installation the key that they were stored under: set DRP_SECRET_KEY to it, or copy the old "
    "secret-key file into DRP_HOME."
)


def encrypted_fields(models: Apps) -> list[EncryptedTextField]:
    fields = (field for model in models.get_models() for field in model._meta.local_fields)
    return [field for field in fields if isinstance(field, EncryptedTextField)]


def describe_unreadable(models: Apps) -> str:
    """A sentence that counts the stored secrets that cannot be decrypted. Blank if there are none."""
    counts: Counter[str] = Counter()
    # It would log an error for each.
    encryption.logger.disabled = True
    try:
        for field in encrypted_fields(models):
            values = field.model._base_manager.values_list(field.name, flat=True).iterator()
            kind = f"{field.model._meta.verbose_name} {field.verbose_name}"
            counts.update(kind for value in values if isinstance(value, UnreadableSecret))
    finally:
        encryption.logger.disabled = False
    listed = ", ".join(f"{kind}: {count}" for kind, count in sorted(counts.items()))
    return f"Some secrets are encrypted under another secret key ({listed})." if counts else ""
