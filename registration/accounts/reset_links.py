"""Links that reset a password. Only an account's latest works."""

from typing import Any

from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.db import transaction
from django.db.models import F

from registration.access import public_url
from registration.models import User


class _Tokens(PasswordResetTokenGenerator):
    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        # Nothing is added at 0, so that a link made before an upgrade outlives it.
        return super()._make_hash_value(user, timestamp) + (f" {user.reset_serial}" if user.reset_serial else "")


class _MailedTokens(_Tokens):
    key_salt = "drp.mailed-reset"


def void_reset_links(user: User) -> None:
    User.objects.filter(pk=user.pk).update(reset_serial=F("reset_serial") + 1)
    user.refresh_from_db(fields=["reset_serial"])


@transaction.atomic
def new_reset_link(user: User, *, is_mailed: bool = False) -> str:
    """One that `is_mailed` must go to the account's own address and nowhere else, since using it verifies that."""
    void_reset_links(user)
    return public_url("choose-password", user.pk, (_MailedTokens() if is_mailed else _Tokens()).make_token(user))


def is_live(user: User, token: str) -> bool:
    return any(tokens.check_token(user, token) for tokens in (_Tokens(), _MailedTokens()))


def use(user: User, token: str) -> bool:
    """Use a live link up, in the caller's transaction. False if it has just been used or voided elsewhere."""
    is_verified = user.has_verified_email or _MailedTokens().check_token(user, token)
    unused = User.objects.filter(pk=user.pk, reset_serial=user.reset_serial)
    return bool(unused.update(reset_serial=user.reset_serial + 1, has_verified_email=is_verified))
