"""A user's own name."""

from django.db import transaction
from django.http import HttpRequest

from drp.common.refusals import Refusal
from registration.accounts.audit_trail import record_for
from registration.models import FormerUserName, User

MOST_CHARACTERS = 150


@transaction.atomic
def set_name(user: User, name: str, request: HttpRequest | None = None) -> None:
    """Entries of the audit log keep the name that they were made under."""
    name = " ".join(name.split())
    if not 0 < len(name) <= MOST_CHARACTERS or not name.replace("\u200c", "").isprintable():
        raise Refusal("bad-field", f"A name is one line of at most {MOST_CHARACTERS} characters.")
    former = User.objects.select_for_update(no_key=True).get(pk=user.pk).first_name
    if name != former:
        # It comes first, so that the entry reads under the old name and says the new.
        record_for(user, "change-name", request, name=name)
        if former:
            FormerUserName.objects.create(user=user, name=former)
        User.objects.filter(pk=user.pk).update(first_name=name)
    user.first_name = name
