"""Making accounts, checking passwords, and links that reset them."""

import secrets
from threading import Thread

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest
from django.utils.text import slugify

from drp.common.refusals import Refusal
from registration.accounts import lockout, password_throttling
from registration.accounts.audit_trail import record_for
from registration.accounts.lockout import AttemptResult
from registration.accounts.mail import send
from registration.accounts.reset_links import new_reset_link
from registration.models import Membership, User

# Each costs a password hash. A further account at the same address signs in by its username.
_MOST_ACCOUNTS_TRIED = 3


def make_user(email: str, name: str, password: str) -> User:
    """Make a user with a generated username, since refusing a chosen one would tell that it is taken."""
    stem = slugify(email.partition("@")[0])[:40] or "user"
    while User.objects.filter(username=(username := f"{stem}-{secrets.randbelow(900_000) + 100_000}")).exists():
        continue
    return User.objects.create_user(username, email, password, first_name=name)


def accounts_at(email: str) -> QuerySet[User]:
    """The active accounts with that address. One that is in no program gives way to any that is."""
    accounts = User.objects.filter(email__iexact=email, is_active=True)
    in_use = accounts.filter(Exists(Membership.unscoped.filter(user=OuterRef("pk"))))
    return in_use if in_use.exists() else accounts


def accounts_named(name: str) -> QuerySet[User]:
    """The active accounts with that username or email address, oldest first."""
    return User.objects.filter(Q(username__iexact=name) | Q(pk__in=accounts_at(name)), is_active=True).order_by("pk")


def password_holder(request: HttpRequest, name: str, password: str) -> User:
    """The user with that name and password. A name that no one has fails and locks just as a real one does."""
    outcomes: set[AttemptResult] = set()
    for user in accounts_named(name)[:_MOST_ACCOUNTS_TRIED]:
        outcome = password_throttling.try_password(request, user, password)
        if outcome == AttemptResult.PASSED:
            return user
        if outcome == AttemptResult.FAILED:
            record_for(user, "sign-in-failed", request, wrong="password")
        outcomes.add(outcome)
    if not outcomes:
        outcomes.add(
            password_throttling.try_as_stranger(request, f"name {name.upper()}", lambda: not make_password(password))
        )
    if AttemptResult.LOCKED in outcomes:
        raise Refusal("locked-out", lockout.LOCKED)
    raise Refusal("bad-sign-in", "That name and password do not match an account.")


def confirm_password(request: HttpRequest, user: User, password: str) -> None:
    """Check a signed-in user's password before a change to the account's security."""
    outcome = password_throttling.try_password(request, user, password)
    if outcome != AttemptResult.PASSED:
        raise Refusal(
            "bad-sign-in", lockout.LOCKED if outcome == AttemptResult.LOCKED else "That is not your password."
        )


def mail_reset_links(request: HttpRequest, name: str) -> None:
    for user in accounts_named(name).exclude(email="")[:_MOST_ACCOUNTS_TRIED]:
        if lockout.within_allowance(f"reset {user.pk}"):
            link = new_reset_link(user, is_mailed=True)
            context = {"user": user, "link": link, "minutes": settings.PASSWORD_RESET_TIMEOUT // 60}
            # Waiting for the mail server would show, by the delay, that the account exists.
            Thread(
                target=send, args=(user.email, "Choose a new password", "registration/mail/reset.txt", context)
            ).start()
            record_for(user, "ask-for-password-reset", request)
