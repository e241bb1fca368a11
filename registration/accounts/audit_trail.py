"""What happens to an account goes into the audit log of each of its programs."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest

from registration import audit
from registration.models import Membership, User


def client_address(request: HttpRequest) -> str:
    """Only the entries that our own proxies added to X-Forwarded-For are believed."""
    forwarded = [part.strip() for part in request.headers.get("X-Forwarded-For", "").split(",") if part.strip()]
    chain = [*forwarded, request.META.get("REMOTE_ADDR", "")]
    return chain[-min(settings.PROXY_COUNT + 1, len(chain))].replace("\0", "")[:45]


def record_for(user: User, action: str, request: HttpRequest | None, **facts: Any) -> None:
    """Log an account event in each of the user's programs. With no request, a command on the server did it."""
    if request:
        facts["address"] = client_address(request)
    memberships = Membership.unscoped.filter(user=user).select_related("program", "participant", "user")
    for membership in memberships.order_by("program"):
        audit.record(membership.actor("web" if request else "command"), action, membership, after=facts or None)
