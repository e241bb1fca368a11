"""OpenID Connect: the authorization code flow with PKCE, against the installation's one provider."""

import base64
import hashlib
import logging
import secrets
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote_plus, urlencode

import jwt
import requests
from django.conf import settings

from drp.common.refusals import Refusal
from registration.access import public_url
from registration.accounts.passwords import accounts_at
from registration.models import User

logger = logging.getLogger(__name__)
_TIMEOUT_SECONDS = 10
_ALGORITHMS = ["RS256", "RS384", "RS512", "PS256", "ES256", "ES384"]
_TROUBLES = (requests.RequestException, jwt.PyJWTError, KeyError, TypeError, ValueError)


def _failure(cause: object) -> Refusal:
    logger.warning("OpenID Connect sign-in failed: %s", cause)
    return Refusal("bad-sign-in", f"Signing in with {settings.OIDC_NAME} did not work. Try again, or use a password.")


def _fetch(method: str, url: str, **options: Any) -> Any:
    response = requests.request(method, url, timeout=_TIMEOUT_SECONDS, allow_redirects=False, **options)
    response.raise_for_status()
    return response.json()


def _provider() -> dict[str, Any]:
    provider = _fetch("GET", f"{settings.OIDC_ISSUER.rstrip('/')}/.well-known/openid-configuration")
    if provider["issuer"].rstrip("/") != settings.OIDC_ISSUER.rstrip("/"):
        raise ValueError(f"the provider calls itself {provider['issuer']}, which is not DRP_OIDC_ISSUER")
    return provider


def begin() -> tuple[str, dict[str, str]]:
    """The provider's address to go to, and the secrets to keep in the session until the user returns."""
    kept = {name: secrets.token_urlsafe(48) for name in ("state", "nonce", "verifier")}
    challenge = base64.urlsafe_b64encode(hashlib.sha256(kept["verifier"].encode()).digest()).rstrip(b"=")
    query = {
        "response_type": "code",
        "scope": "openid email",
        "client_id": settings.OIDC_CLIENT_ID,
        "redirect_uri": public_url("openid-return"),
        "state": kept["state"],
        "nonce": kept["nonce"],
        "code_challenge": challenge.decode(),
        "code_challenge_method": "S256",
    }
    try:
        endpoint = _provider()["authorization_endpoint"]
    except _TROUBLES as error:
        raise _failure(error) from None
    return f"{endpoint}{'&' if '?' in endpoint else '?'}{urlencode(query)}", kept


def verified_claims(answer: Mapping[str, Any], kept: Mapping[str, str]) -> dict[str, Any]:
    """What the provider's ID token says, once its signature, issuer, audience, age and nonce are checked."""
    if not kept or not secrets.compare_digest(answer.get("state", "").encode(), kept["state"].encode()):
        raise _failure("the answer is not to this session's request")
    try:
        provider = _provider()
        grant = {"code": answer["code"], "redirect_uri": public_url("openid-return"), "code_verifier": kept["verifier"]}
        token = _fetch(
            "POST",
            provider["token_endpoint"],
            data={"grant_type": "authorization_code", **grant},
            auth=(quote_plus(settings.OIDC_CLIENT_ID), quote_plus(settings.OIDC_CLIENT_SECRET)),
        )["id_token"]
        keys = jwt.PyJWKSet.from_dict(_fetch("GET", provider["jwks_uri"]))
        key_id = jwt.get_unverified_header(token).get("kid")
        claims = jwt.decode(
            token,
            (keys[key_id] if key_id else keys.keys[0]).key,
            _ALGORITHMS,
            audience=settings.OIDC_CLIENT_ID,
            issuer=provider["issuer"],
            leeway=60,
            options={"require": ["exp", "iat", "sub", "nonce"]},
        )
    except _TROUBLES as error:
        raise _failure(repr(error)) from None
    if claims["nonce"] != kept["nonce"] or claims.get("azp", settings.OIDC_CLIENT_ID) != settings.OIDC_CLIENT_ID:
        raise _failure("the token was made for another request")
    return claims


def _subject(claims: Mapping[str, Any]) -> str:
    return f"{claims['iss']} {claims['sub']}"


def link(user: User, claims: Mapping[str, Any]) -> None:
    """From now on, this identity signs in as that user, and as no other."""
    User.objects.filter(openid_subject=_subject(claims)).update(openid_subject=None)
    user.openid_subject = _subject(claims)
    user.save(update_fields=["openid_subject"])


def _account_verified_as(claims: Mapping[str, Any]) -> User | None:
    """Anyone who can invite can make an account at any address, so both sides must have verified it."""
    if claims.get("email_verified") is not True or not claims.get("email"):
        return None
    found = list(accounts_at(claims["email"]).filter(has_verified_email=True)[:2])
    return found[0] if len(found) == 1 and not found[0].openid_subject else None


def user_for(claims: Mapping[str, Any]) -> User:
    """The linked user or, the first time, the only one with the verified address. It never makes an account.

    An identity whose account is in no program moves on to the account that its owner made when invited again.
    """
    linked = User.objects.filter(is_active=True, openid_subject=_subject(claims)).first()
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
