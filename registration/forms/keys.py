"""The one-time key in every form. It is signed, and names whom the form was shown to."""

import secrets
from dataclasses import astuple, dataclass, field

from django.core import signing
from django.http import HttpRequest

from drp.common.pages import KEY_FIELD

_SALT = "drp.form-key"


@dataclass(frozen=True)
class FormKey:
    user: int | None
    program: int | None = None
    participant: int | None = None
    name: str = field(default_factory=lambda: secrets.token_hex(16))

    def signed(self) -> str:
        return signing.Signer(salt=_SALT).sign_object(astuple(self))

    def fits(self, request: HttpRequest) -> bool:
        """Whether the key was made for this user and participant. Another tab may have chosen another role."""
        now = new_key(request)
        return self.user == now.user and (self.program != now.program or self.participant == now.participant)


def new_key(request: HttpRequest) -> FormKey:
    actor = getattr(request, "actor", None)
    return FormKey(request.user.pk, actor.program.pk, actor.party.pk) if actor else FormKey(request.user.pk)


def key_from(signed: str) -> FormKey:
    return FormKey(*signing.Signer(salt=_SALT).unsign_object(signed))


def key_of(request: HttpRequest) -> FormKey | None:
    try:
        return key_from(request.POST.get(KEY_FIELD, ""))
    except signing.BadSignature:
        return None
