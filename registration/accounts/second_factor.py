"""The second factor. django-allauth makes, stores and checks the codes; the lockout and the audit trail are ours."""

import hashlib

from allauth.core.internal.cryptokit import normalize_user_code
from allauth.mfa.adapter import DefaultMFAAdapter, get_adapter
from allauth.mfa.models import Authenticator
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret, validate_totp_code
from django.db import transaction
from django.http import HttpRequest

from drp.common import encryption
from drp.common.refusals import Refusal
from registration.accounts import lockout
from registration.accounts.audit_trail import record_for
from registration.accounts.lockout import AttemptResult
from registration.models import Sponsor, User

_WRONG = "That code is wrong, or has been used. Enter the one that your app shows now."
# Marks a recovery code of release 0.1.0, which kept only its hash.
_HASHED = "sha256:"


class Adapter(DefaultMFAAdapter):
    """Has allauth keep its secrets under the secret key."""

    def encrypt(self, text: str) -> str:
        return encryption.encrypt(text)

    def decrypt(self, encrypted_text: str) -> str:
        if encrypted_text.startswith(_HASHED):
            return encrypted_text
        return encryption.decrypt(encrypted_text, "A second factor")

    def get_totp_label(self, user: User) -> str:
        return user.email or user.username


def pairing_secret(request: HttpRequest) -> str:
    """The secret that this session offers an app. No other session has seen it, and it is stored encrypted."""
    adapter = get_adapter()
    if not (secret := adapter.decrypt(request.session.get("pairing_secret", ""))):
        secret = generate_totp_secret()
        request.session["pairing_secret"] = adapter.encrypt(secret)
    return secret


def provisioning_uri(user: User, secret: str) -> str:
    return get_adapter().build_totp_url(user, secret)


def _recovery_codes(user: User) -> RecoveryCodes | None:
    stored = Authenticator.objects.filter(user=user, type=Authenticator.Type.RECOVERY_CODES).first()
    # A seed under a lost key reads as blank, and anyone could work out the codes of a blank seed.
    if stored and ("migrated_codes" in stored.data or get_adapter().decrypt(stored.data["seed"])):
        return RecoveryCodes(stored)
    return None


def unused(user: User) -> list[str]:
    """The recovery codes that still work, or the hashes of those that release 0.1.0 made."""
    codes = _recovery_codes(user)
    return codes.get_unused_codes() if codes else []


def _use_recovery_code(user: User, code: str) -> bool:
    if not (codes := _recovery_codes(user)):
        return False
    if "migrated_codes" in codes.instance.data:
        code = _HASHED + hashlib.sha256(normalize_user_code(code).encode()).hexdigest()
    return codes.validate_code(code)


def _use_app_code(secret: str, code: str) -> bool:
    # A secret under a lost key is blank. allauth's own note of used codes is in a cache, which processes do not share.
    is_right = bool(secret) and validate_totp_code(secret, code)
    return is_right and lockout.is_first_use(f"used code {secret} {normalize_user_code(code)}")


def is_required_of(user: User) -> bool:
    members = {"programs__in": user.memberships.values("program")}
    return Sponsor.unscoped.filter(requires_second_factor=True, **members).exists()


@transaction.atomic
def turn_on(request: HttpRequest, user: User, code: str) -> list[str]:
    """Returns the recovery codes."""
    secret = pairing_secret(request)
    if not User.objects.filter(pk=user.pk, has_second_factor=False).update(has_second_factor=True):
        raise Refusal("changed", "Your second factor has just been turned on elsewhere.")
    if not _use_app_code(secret, code):
        raise Refusal("bad-code", _WRONG)
    del request.session["pairing_secret"]
    user.has_second_factor = True
    Authenticator.objects.filter(user=user).delete()
    TOTP.activate(user, secret)
    record_for(user, "add-second-factor", request)
    return RecoveryCodes.activate(user).get_unused_codes()


@transaction.atomic
def turn_off(request: HttpRequest | None, user: User) -> None:
    user.has_second_factor = False
    user.save(update_fields=["has_second_factor"])
    Authenticator.objects.filter(user=user).delete()
    record_for(user, "remove-second-factor", request)


def check_code(request: HttpRequest, user: User, code: str) -> None:
    """Refuse unless the code is the app's or a recovery code. Each works once."""

    def use() -> bool:
        app = Authenticator.objects.filter(user=user, type=Authenticator.Type.TOTP).first()
        secret = get_adapter().decrypt(app.data["secret"]) if app else ""
        return _use_app_code(secret, code) or _use_recovery_code(user, code)

    outcome = lockout.attempt(f"code {user.pk}", use)
    if outcome == AttemptResult.LOCKED:
        raise Refusal("locked-out", lockout.LOCKED)
    if outcome == AttemptResult.FAILED:
        record_for(user, "sign-in-failed", request, wrong="second factor")
        raise Refusal("bad-code", _WRONG)
