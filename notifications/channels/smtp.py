"""The connection to the mail server, for notices and accounts alike: signing in, and waiting for its answer."""

import smtplib
import ssl
import threading
import time
from typing import Any

import requests
from django.conf import settings
from django.core.mail.backends.smtp import EmailBackend

from notifications.channels import signed_posts
from notifications.channels.responses import TIMEOUT_SECONDS

_SEND_THE_MESSAGE = 354
_tokens: dict[tuple[str, str], tuple[str, float]] = {}
_asking = threading.Lock()


class TokenRefused(smtplib.SMTPException):
    """The OAuth provider refuses the application."""


def access_token() -> str:
    """By the client credentials grant. One serves every thread until five minutes before it expires."""
    key = settings.EMAIL_OAUTH_URL, settings.EMAIL_OAUTH_CLIENT_ID
    # While the provider is silent, threads must not queue up for a timeout each.
    if not _asking.acquire(timeout=TIMEOUT_SECONDS):
        raise TimeoutError("The OAuth provider is not answering.")
    try:
        token, good_until = _tokens.get(key, ("", 0.0))
        if time.monotonic() >= good_until:
            token, seconds = _new_token()
            _tokens[key] = token, time.monotonic() + seconds - 300
        return token
    finally:
        _asking.release()


def _new_token() -> tuple[str, int]:
    form = {
        "grant_type": "client_credentials",
        "client_id": settings.EMAIL_OAUTH_CLIENT_ID,
        "client_secret": settings.EMAIL_OAUTH_CLIENT_SECRET,
        "scope": settings.EMAIL_OAUTH_SCOPE,
    }
    try:
        response = requests.post(settings.EMAIL_OAUTH_URL, form, timeout=TIMEOUT_SECONDS, allow_redirects=False)
    except requests.RequestException as error:
        raise ConnectionError(f"The OAuth provider cannot be reached ({type(error).__name__}).") from None
    if response.status_code >= 500 or response.status_code == 429:
        raise ConnectionError(f"The OAuth provider answered HTTP {response.status_code}.")
    try:
        said = response.json()
        if response.ok:
            return str(said["access_token"]), int(said.get("expires_in", 0))
        cause = str(said.get("error_description") or said["error"]).splitlines()[0][:150]
    except (ValueError, LookupError, TypeError, AttributeError):
        cause = f"HTTP {response.status_code}, with no token"
    raise TokenRefused(f"The OAuth provider refuses the application: {cause}")


class _Client(smtplib.SMTP):
    backend: "Backend"

    def login(self, user: str, password: str, *, initial_response_ok: bool = True) -> tuple[int, bytes]:
        if not settings.EMAIL_OAUTH_URL:
            return super().login(user, password, initial_response_ok=initial_response_ok)
        self.ehlo_or_helo_if_needed()
        try:
            # A challenge only says why the token is refused, and is answered with nothing.
            return self.auth("XOAUTH2", lambda why=None: "" if why else f"user={user}\1auth=Bearer {password}\1\1")
        except smtplib.SMTPAuthenticationError:
            # A token does not have the permissions that were granted after it was made.
            _tokens.clear()
            raise

    def getreply(self) -> tuple[int, bytes]:
        code, said = super().getreply()
        self.backend.is_in_doubt = code == _SEND_THE_MESSAGE
        if self.sock:
            self.sock.settimeout(self.backend.message_timeout if self.backend.is_in_doubt else self.timeout)
        return code, said


class Backend(EmailBackend):
    """`message_timeout` is the wait for the answer to a whole message, during which it `is_in_doubt`."""

    is_in_doubt = False

    def __init__(self, message_timeout: float | None = None, **options: Any) -> None:
        super().__init__(**options)
        self.message_timeout = message_timeout or self.timeout

    @property
    def connection_class(self) -> type[smtplib.SMTP]:
        return type("Client", (_Client, smtplib.SMTP_SSL) if self.use_ssl else (_Client,), {"backend": self})

    @property
    def ssl_context(self) -> ssl.SSLContext:
        # Django would read the trusted certificates again for each message, which takes longer than sending it.
        return signed_posts.tls_context()

    def open(self) -> bool | None:
        if settings.EMAIL_OAUTH_URL and not self.connection:
            self.password = access_token()
        return super().open()
