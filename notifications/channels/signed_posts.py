"""Signed posts to an address that a user chose, which must not become a way into the installation's own network."""

import hashlib
import hmac
import json
import socket
import ssl
import time
from dataclasses import dataclass
from functools import cache
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from typing import Any
from urllib.parse import urlsplit

import certifi
import urllib3
from django.conf import settings
from urllib3.exceptions import ConnectTimeoutError, HTTPError, SSLError

from drp.common.refusals import Refusal
from notifications.channels.responses import TIMEOUT_SECONDS

MOST_ANSWER_BYTES = 16_384
SHORTEST_SECRET = 24
_NAT64 = ip_network("64:ff9b::/96")
Address = IPv4Address | IPv6Address


class NotSent(Exception):
    """Nothing was sent."""


class NoAnswer(Exception):
    """The post may or may not have arrived."""


@dataclass(frozen=True)
class Reply:
    status: int
    body: bytes
    wait_seconds: int


def check_address(address: Address, scheme: str) -> None:
    if isinstance(address, IPv6Address):
        carried = IPv4Address(int(address) & 0xFFFFFFFF) if address in _NAT64 else None
        address = address.ipv4_mapped or address.sixtofour or carried or address
    if any(address in network for network in settings.ALLOWED_NETWORKS):
        return
    is_site_local = isinstance(address, IPv6Address) and address.is_site_local
    if not address.is_global or address.is_multicast or address.is_reserved or is_site_local:
        raise Refusal(
            "private-address",
            "That is a private address. Give a public one, or have its network added to DRP_ALLOWED_NETWORKS.",
        )
    if scheme != "https":
        raise Refusal("bad-field", "A public address must start with https://.")


def check_url(url: str) -> None:
    """What can be told without a lookup. A name's addresses are checked again at each post."""
    try:
        parts = urlsplit(url)
        is_whole = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        host = (parts.hostname or "").rstrip(".")
        host.encode("idna")
    except ValueError:
        is_whole = False
    if not is_whole or not (url.isascii() and url.isprintable()) or " " in url or len(url) > 500:
        raise Refusal("bad-field", "Give a whole address of up to 500 characters, like https://example.com/notices.")
    if parts.username is not None:
        raise Refusal("bad-field", "Leave the user name and password out of the address. Each post is signed instead.")
    try:
        address = ip_address("127.0.0.1" if host.rpartition(".")[2] == "localhost" else host)
    except ValueError:
        if parts.scheme != "https" and not settings.ALLOWED_NETWORKS:
            raise Refusal("bad-field", "A public address must start with https://.") from None
    else:
        check_address(address, parts.scheme)


def check_secret(secret: str) -> None:
    if not (SHORTEST_SECRET <= len(secret) <= 200 and secret.isascii() and secret.isprintable()):
        raise Refusal("bad-field", f"The signing secret takes {SHORTEST_SECRET} to 200 letters, digits and signs.")


def signature(secret: str, timestamp: int, body: bytes) -> str:
    return hmac.new(secret.encode(), b"%d.%b" % (timestamp, body), hashlib.sha256).hexdigest()


def post(url: str, secret: str, key: str, document: dict[str, Any]) -> Reply:
    """Post JSON. `key` is the same for every repeat. A redirect is not followed."""
    if not secret:
        raise NotSent("The signing secret cannot be read. Enter it again.")
    body, timestamp = json.dumps(document).encode(), int(time.time())
    return _post(url, key, body, {"Drp-Signature": f"t={timestamp},v1={signature(secret, timestamp, body)}"})


def post_unsigned(url: str, key: str, document: dict[str, Any], credentials: dict[str, str]) -> Reply:
    """As `post`, for a protocol that has its own headers for saying who posts."""
    return _post(url, key, json.dumps(document).encode(), credentials)


def _post(url: str, key: str, body: bytes, credentials: dict[str, str]) -> Reply:
    parts = urlsplit(url)
    headers = {
        "Host": parts.netloc,
        "Content-Type": "application/json",
        "User-Agent": "drp",
        "Idempotency-Key": key,
        **credentials,
    }
    path = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    cause = "it has no address"
    # The connection goes to the very address that was checked, so a name cannot change its answer in between.
    for address in checked_addresses(url)[:2]:
        with _pool(parts.scheme, str(address), parts.port, parts.hostname) as pool:
            try:
                return _reply(pool.urlopen("POST", path, body, headers, redirect=False, preload_content=False))
            except ConnectTimeoutError:
                cause = "it takes no connection"
            except (HTTPError, OSError) as error:
                if isinstance(error, SSLError) and isinstance(error.args[0], ssl.SSLCertVerificationError):
                    raise NotSent(f"The server's certificate is refused: {error.args[0].verify_message}.") from None
                raise NoAnswer(f"The server did not answer ({type(error).__name__}).") from None
    raise NotSent(f"The server could not be reached: {cause}.")


def checked_addresses(url: str) -> list[Address]:
    """A name with any private address among its own is refused."""
    parts = urlsplit(url)
    try:
        found = socket.getaddrinfo(parts.hostname, None, type=socket.SOCK_STREAM)
    except OSError:
        raise NotSent(f"The name {parts.hostname} was not found.") from None
    addresses = list(dict.fromkeys(ip_address(entry[4][0]) for entry in found))
    for address in addresses:
        check_address(address, parts.scheme)
    return addresses


def _pool(scheme: str, address: str, port: int | None, name: str | None) -> urllib3.HTTPConnectionPool:
    options: dict[str, Any] = {"timeout": TIMEOUT_SECONDS, "retries": False}
    if scheme == "http":
        return urllib3.HTTPConnectionPool(address, port or 80, **options)
    return urllib3.HTTPSConnectionPool(address, port or 443, server_hostname=name, ssl_context=tls_context(), **options)


@cache
def tls_context() -> ssl.SSLContext:
    """Trusts the system's authorities, which may include a utility's own, and the usual public ones."""
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context


def _reply(response: urllib3.BaseHTTPResponse) -> Reply:
    try:
        wait = response.headers.get("Retry-After", "")
        seconds = int(wait[:6]) if wait.isdecimal() else 0
        return Reply(response.status, response.read(MOST_ANSWER_BYTES, decode_content=False), seconds)
    finally:
        response.close()
