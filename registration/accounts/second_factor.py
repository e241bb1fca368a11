"""Six-digit codes from an authenticator app (RFC 6238), and recovery codes for when the app is lost."""

import base64
import hashlib
import secrets
import time

from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP
from django.db import transaction
from django.http import HttpRequest
from django.utils.crypto import salted_hmac

from drp.common.refusals import Refusal
from registration.accounts import lockout
from registration.accounts.audit_trail import record_for
from registration.accounts.lockout import AttemptResult
from registration.models import Sponsor, User

_STEP_SECONDS = 30
_RECOVERY_CODES = 8
_FIELDS = ["authenticator_secret", "authenticator_step", "recovery_codes", "has_second_factor"]
_WRONG = "That code is wrong, or has been used. Enter the one that your app shows now."


def pairing_secret(request: HttpRequest) -> str:
    """The secret that this session offers an app. No other session has seen it, and the database does not hold it."""
    seed = request.session.setdefault("pairing_seed", secrets.token_hex(20))
    return base64.b32encode(salted_hmac("drp.pairing", seed, algorithm="sha256").digest()[:20]).decode()


def _generator(secret: str) -> TOTP:
    # Authenticator apps agree only on SHA-1.
    return TOTP(base64.b32decode(secret), 6, SHA1(), _STEP_SECONDS)


def provisioning_uri(user: User, secret: str) -> str:
    return _generator(secret).get_provisioning_uri(user.email or user.username, "drp")


def _bare(code: str) -> bytes:
    return "".join(code.lower().replace("-", " ").split()).encode()


def _step_of(secret: str, code: str) -> int:
    """The step that has the code, allowing one of drift either way, or 0."""
    now = int(time.time()) // _STEP_SECONDS
    codes = {step: _generator(secret).generate(step * _STEP_SECONDS) for step in (now + 1, now, now - 1) if secret}
    return next((step for step, right in codes.items() if secrets.compare_digest(right, _bare(code))), 0)


def _hash(code: str) -> str:
    return hashlib.sha256(_bare(code)).hexdigest()


def unused(user: User, codes: list[str]) -> list[str]:
    return [code for code in codes if _hash(code) in user.recovery_codes]


def is_required_of(user: User) -> bool:
    members = {"programs__in": user.memberships.values("program")}
    return Sponsor.unscoped.filter(requires_second_factor=True, **members).exists()


@transaction.atomic
def turn_on(request: HttpRequest, user: User, code: str) -> list[str]:
    """Returns the recovery codes, of which only hashes are stored."""
    secret = pairing_secret(request)
    if not (step := _step_of(secret, code)):
        raise Refusal("bad-code", _WRONG)
    if not User.objects.filter(pk=user.pk, has_second_factor=False).update(has_second_factor=True):
        raise Refusal("changed", "Your second factor has just been turned on elsewhere.")
    del request.session["pairing_seed"]
    codes = ["-".join(secrets.token_hex(2) for _ in range(5)) for _ in range(_RECOVERY_CODES)]
    user.authenticator_secret, user.authenticator_step, user.has_second_factor = secret, step, True
    user.recovery_codes = [_hash(each) for each in codes]
    user.save(update_fields=_FIELDS)
    record_for(user, "add-second-factor", request)
    return codes


@transaction.atomic
def turn_off(request: HttpRequest | None, user: User) -> None:
    user.authenticator_secret, user.recovery_codes, user.has_second_factor = "", [], False
    user.save(update_fields=_FIELDS)
    record_for(user, "remove-second-factor", request)


def check_code(request: HttpRequest, user: User, code: str) -> None:
    """Refuse unless the code is the app's or a recovery code. Each works once."""

    def use() -> bool:
        user.refresh_from_db(fields=_FIELDS)
        if (step := _step_of(user.authenticator_secret, code)) > user.authenticator_step:
            user.authenticator_step = step
        elif _hash(code) in user.recovery_codes:
            user.recovery_codes.remove(_hash(code))
        else:
            return False
        user.save(update_fields=_FIELDS)
        return True

    outcome = lockout.attempt(f"code {user.pk}", use)
    if outcome == AttemptResult.LOCKED:
        raise Refusal("locked-out", lockout.LOCKED)
    if outcome == AttemptResult.FAILED:
        record_for(user, "sign-in-failed", request, wrong="second factor")
        raise Refusal("bad-code", _WRONG)
