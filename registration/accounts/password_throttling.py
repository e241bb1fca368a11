"""Limits on guessing passwords, with which a stranger cannot lock a user out.

Strangers are counted by their address. Browsers that have given an account's password are counted apart from them.
"""

from collections.abc import Callable
from ipaddress import IPv6Address, IPv6Network, ip_address

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.crypto import constant_time_compare, salted_hmac

from registration.accounts.audit_trail import client_address
from registration.accounts.lockout import AttemptResult, attempt
from registration.models import User

MOST_FOR_AN_ACCOUNT = 50
MOST_FROM_AN_ADDRESS = 100
_COOKIE = "known_browser"
_COOKIE_SECONDS = 365 * 24 * 60 * 60


def _mark(user: User) -> str:
    """A hash that changes with the password, so a new password ends every lockout and forgets every browser."""
    return salted_hmac("drp.known-browser", f"{user.pk} {user.password}", algorithm="sha256").hexdigest()


def remember_browser(response: HttpResponse, user: User) -> None:
    secure = settings.SESSION_COOKIE_SECURE
    response.set_cookie(_COOKIE, _mark(user), _COOKIE_SECONDS, secure=secure, httponly=True, samesite="Lax")


def try_password(request: HttpRequest, user: User, password: str) -> AttemptResult:
    mark = _mark(user)
    if request.user == user or constant_time_compare(request.COOKIES.get(_COOKIE, ""), mark):
        return attempt(f"known {mark}", lambda: user.check_password(password))
    return try_as_stranger(request, f"account {mark}", lambda: user.check_password(password))


def try_as_stranger(request: HttpRequest, account: str, check: Callable[[], bool]) -> AttemptResult:
    source = f"from {client_network(request)}"
    return attempt(f"{source} {account}", check, {account: MOST_FOR_AN_ACCOUNT, source: MOST_FROM_AN_ADDRESS})


def client_network(request: HttpRequest) -> str:
    """The address to throttle. For IPv6 it is the /64, since one subscriber has all of that."""
    text = client_address(request)
    try:
        address = ip_address(text)
    except ValueError:
        return text
    if isinstance(address, IPv6Address):
        return str(address.ipv4_mapped or IPv6Network((int(address), 64), strict=False))
    return text
