"""OpenID Connect against the installation's one provider, through django-allauth's client."""

import logging
import secrets
from functools import cached_property
from typing import Any
from urllib.parse import parse_qsl, quote_plus, urlsplit

import jwt
import requests
from allauth.socialaccount.adapter import get_adapter
from allauth.socialaccount.internal import statekit
from allauth.socialaccount.models import SocialApp
from allauth.socialaccount.providers.oauth2.client import OAuth2Error
from allauth.socialaccount.providers.openid_connect.provider import OpenIDConnectProvider
from allauth.socialaccount.providers.openid_connect.views import OpenIDConnectOAuth2Adapter
from django.conf import settings
from django.http import HttpRequest, HttpResponse

from drp.common.refusals import Refusal
from registration.access import public_url

logger = logging.getLogger(__name__)
_ID = OpenIDConnectProvider.id
_ALGORITHMS = ["RS256", "RS384", "RS512", "PS256", "ES256", "ES384"]
_TROUBLES = (OAuth2Error, requests.RequestException, jwt.PyJWTError, AttributeError, KeyError, TypeError, ValueError)


class _Adapter(OpenIDConnectOAuth2Adapter):
    """Takes the provider from our settings, and returns to our own route."""

    def get_provider(self) -> OpenIDConnectProvider:
        return _Provider(self.request)

    def get_callback_url(self, request: HttpRequest, app: SocialApp) -> str:
        return public_url("openid-return")

    @cached_property
    def openid_config(self) -> dict[str, Any]:
        config = super().openid_config
        if "{tenantid}" in config["issuer"]:
            raise OAuth2Error("That address serves every tenant of Entra ID. Put your own tenant's ID in it.")
        if config["issuer"].rstrip("/") != settings.OIDC_ISSUER.rstrip("/"):
            raise OAuth2Error(f"It calls itself {config['issuer']}.")
        return config

    @property
    def authorize_url(self) -> str:
        # allauth would add a second question mark, so `begin` passes the endpoint's own query.
        return super().authorize_url.partition("?")[0]


class _Provider(OpenIDConnectProvider):
    oauth2_adapter_class = _Adapter

    def __init__(self, request: HttpRequest | None) -> None:
        options = {
            "server_url": settings.OIDC_ISSUER.rstrip("/"),
            "scope": ["openid", "email"],
            "oauth_pkce_enabled": True,
            "token_auth_method": "client_secret_basic",
        }
        client = {"client_id": settings.OIDC_CLIENT_ID, "secret": settings.OIDC_CLIENT_SECRET}
        super().__init__(request, SocialApp(provider=_ID, provider_id=_ID, settings=options, **client))


def _failure(cause: object) -> Refusal:
    logger.warning("OpenID Connect sign-in failed: %s", cause)
    return Refusal("bad-sign-in", f"Signing in with {settings.OIDC_NAME} did not work. Try again, or use a password.")


def trouble() -> str:
    """Why the provider cannot be used. Blank if it answers as itself."""
    try:
        return "" if _Adapter(None, _ID).authorize_url else "It names no authorization endpoint."
    except OAuth2Error as error:
        return str(error)
    except _TROUBLES:
        return "Its discovery document cannot be read."


def begin(request: HttpRequest, **kept: Any) -> HttpResponse:
    """The redirect to the provider. The session holds `kept` until the user returns."""
    nonce = {"nonce": secrets.token_urlsafe(48)}
    try:
        query = dict(parse_qsl(urlsplit(_Adapter(request, _ID).openid_config["authorization_endpoint"]).query))
        return _Provider(request).redirect(request, "login", data=kept | nonce, auth_params=query | nonce)
    except _TROUBLES as error:
        raise _failure(repr(error)) from None


def answered(request: HttpRequest) -> dict[str, Any]:
    """This session's request to which the provider answers, or nothing. Each is given once."""
    return statekit.unstash_state(request, state_id=request.GET.get("state", ""), provider_id=_ID) or {}


def _check_signature(token: str, keys_url: str) -> None:
    """allauth's own check allows no provider a fast clock, and takes no token that leaves its only key unnamed."""
    with get_adapter().get_requests_session() as session:
        keys = jwt.PyJWKSet.from_dict(session.get(keys_url).json())
    key_id = jwt.get_unverified_header(token).get("kid")
    jwt.PyJWS().decode(token, (keys[key_id] if key_id else keys.keys[0]).key, _ALGORITHMS)


def verified_claims(request: HttpRequest, asked: dict[str, Any]) -> dict[str, Any]:
    """What the provider's ID token says, once its signature, issuer, audience, age and nonce are checked."""
    if not asked:
        raise _failure("the answer is not to this session's request")
    if "code" not in request.GET:
        raise _failure(f"the provider answered {request.GET.get('error', '')[:100]!r}")
    adapter, app = _Adapter(request, _ID), _Provider(request).app
    try:
        client = adapter.get_client(request, app)
        # RFC 6749 has both form-encoded, which allauth leaves out.
        client.consumer_key, client.consumer_secret = quote_plus(app.client_id), quote_plus(app.secret)
        token = adapter.get_access_token_data(request, app, client, asked["pkce_code_verifier"])["id_token"]
        _check_signature(token, adapter.openid_config["jwks_uri"])
        claims = adapter._decode_id_token(app, token)
    except _TROUBLES as error:
        raise _failure(repr(error.__cause__ or error)) from None
    if not (claims.get("exp") and claims.get("sub") and isinstance(claims["sub"], str)):
        raise _failure("the token has no expiry or no subject")
    if claims.get("nonce") != asked["data"]["nonce"] or claims.get("azp", app.client_id) != app.client_id:
        raise _failure("the token was made for another request")
    return claims
