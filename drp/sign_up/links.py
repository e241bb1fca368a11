"""The link that proves an address. It is signed, so that nothing is stored of someone who never opens it."""

import secrets
from dataclasses import astuple, dataclass, field
from datetime import timedelta

from django.core import signing

from registration.access import public_url

TO_APPLY = timedelta(hours=24)
TO_FOLLOW = timedelta(days=30)
_SALT = "drp.sign-up-link"


@dataclass(frozen=True)
class Link:
    """It makes one application, and then shows how that stands."""

    program: int
    email: str
    key: str = field(default_factory=lambda: secrets.token_hex(16))

    def url(self) -> str:
        return public_url("apply", signing.dumps(astuple(self), salt=_SALT))


def link_from(token: str, within: timedelta) -> Link | None:
    try:
        return Link(*signing.loads(token, salt=_SALT, max_age=within))
    except signing.BadSignature:
        return None
