"""The link with which the first user of an installation makes an account."""

from django.utils.crypto import salted_hmac

from registration.models import User


def setup_token() -> str:
    return salted_hmac("drp.first-run", "setup", algorithm="sha256").hexdigest()[:32]


def setup_path() -> str | None:
    """The page that makes the first user, sponsor and program. None once there is a user."""
    return None if User.objects.exists() else f"/setup/{setup_token()}/"
