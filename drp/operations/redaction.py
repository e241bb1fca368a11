"""Taking secrets out of text that is about to be logged."""

import os
import re
from functools import cache
from urllib.parse import unquote

HIDDEN = "[hidden]"
# The routes whose address is itself a key. A test finds any that is missing here.
_TOKEN_ROUTES = (
    "ack",
    "apply",
    "setup",
    "invitations",
    "accounts/reset",
    "carriers/twilio/status",
    "carriers/twilio/keys",
)
_REST = r"""[^\s"'<>]+"""
_PATTERNS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(://)[^\s/]+(?=@)",
        rf"(/(?:{'|'.join(_TOKEN_ROUTES)})/){_REST}",
        rf"(\?)(?=[\w.%-]+=){_REST}",
        # A webhook's path is often its key.
        rf"(https?://[^\s/]+/|with url: /){_REST}",
        rf"(Bearer ){_REST}",
        # Postgres quotes the row that broke a constraint.
        r"(Failing row contains |\)=)\(.*",
    )
]
_SHORTEST_SECRET = 8


@cache
def _own_secrets() -> list[str]:
    """The installation's keys and passwords, longest first."""
    found = set()
    for name, value in os.environ.items():
        if re.fullmatch(r"DRP_\w*(SECRET|TOKEN|PASSWORD)\w*", name):
            found |= {value, *value.split()}
        elif name.endswith("_URL") and (password := re.search(r"://[^:/]*:(.+)@", value)):
            found |= {password[1], unquote(password[1])}
    return sorted((secret for secret in found if len(secret) >= _SHORTEST_SECRET), key=len, reverse=True)


def redacted(text: str) -> str:
    for secret in _own_secrets():
        text = text.replace(secret, HIDDEN)
    for pattern in _PATTERNS:
        text = pattern.sub(rf"\1{HIDDEN}", text)
    return text
