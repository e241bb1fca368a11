"""Which account an identity at the OpenID Connect provider signs in as."""

import hashlib
from collections.abc import Mapping
from typing import Any

from allauth.socialaccount.models import SocialAccount
from django.db import transaction

from drp.common.refusals import Refusal
from registration.accounts.passwords import accounts_at
from registration.models import User

# allauth's column is narrower than the 255 characters that a subject may have.
_MOST_CHARACTERS = 191


def _fitted(name: str) -> str:
    return name if len(name) <= _MOST_CHARACTERS else f"sha256:{hashlib.sha256(name.encode()).hexdigest()}"


def _identity(claims: Mapping[str, Any]) -> dict[str, str]:
    return {"provider": _fitted(claims["iss"]), "uid": _fitted(claims["sub"])}


def is_linked(user: User) -> bool:
    return SocialAccount.objects.filter(user=user).exists()


def unlink(user: User) -> None:
    SocialAccount.objects.filter(user=user).delete()


@transaction.atomic
def link(user: User, claims: Mapping[str, Any]) -> None:
    """From now on, this identity signs in as that user and as no other, and is the user's only one."""
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    unlink(user)
    SocialAccount.objects.update_or_create(**_identity(claims), defaults={"user": user})


def _account_verified_as(claims: Mapping[str, Any]) -> User | None:
    """Anyone who can invite can make an account at any address, so both sides must have verified it."""
    # Entra ID sends no `email_verified`. Its `xms_edov` says that the owner of the address's domain is verified.
    if claims.get("email_verified", claims.get("xms_edov")) is not True or not claims.get("email"):
        return None
    found = list(accounts_at(claims["email"]).filter(has_verified_email=True)[:2])
    return found[0] if len(found) == 1 and not is_linked(found[0]) else None


def user_for(claims: Mapping[str, Any]) -> User:
    """The linked user or, the first time, the only one with the verified address. It never makes an account.

    An identity whose account is in no program moves on to the account that its owner made when invited again.
    """
    holders = SocialAccount.objects.filter(**_identity(claims)).values("user")
    linked = User.objects.filter(is_active=True, pk__in=holders).first()
    if linked and linked.memberships.exists():
        return linked
    if (user := _account_verified_as(claims)) and (not linked or user.memberships.exists()):
        link(user, claims)
        return user
    if linked:
        return linked
    raise Refusal(
        "bad-sign-in",
        "No account is linked to that identity. Sign in with your password and link it under Your account, "
        "or ask for an invitation.",
    )
