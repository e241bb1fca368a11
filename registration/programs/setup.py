"""Making a sponsor, its operator and a program for a user: on a new installation, or beside others."""

from collections.abc import Collection, Mapping
from datetime import date, datetime, time
from ipaddress import ip_address
from typing import Any
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import connection, transaction
from django.http import HttpRequest
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac

from drp.common.clock import wall_now
from drp.common.hours import DAY, month_end, next_month
from drp.common.refusals import Refusal
from registration.accounts.passwords import make_user
from registration.actors import Actor
from registration.approvals.controls import start_controls
from registration.calendars import Calendar
from registration.models import Program, Sponsor, User
from registration.parties.participants import add_member, add_participant
from registration.programs.creation import create_program
from registration.roles import Role
from registration.rulebook import Rulebook

MOST_PROGRAMS = 100
# Any number that no other advisory lock uses.
_SETUP_LOCK = int.from_bytes(b"drp-user")
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Proto", "X-Real-IP", "Via")


def _token() -> str:
    # A link works until anyone has used one, since that makes a new founder.
    founders = User.objects.filter(founds_sponsors=True).count()
    return salted_hmac("drp.first-run", str(founders), algorithm="sha256").hexdigest()[:32]


def new_sponsor_path() -> str:
    """The page that makes a user, a sponsor and a program, once."""
    return reverse("setup", args=[_token()])


def setup_path() -> str | None:
    """That page for an installation's first user. None once there is a user, other than a kept replay's."""
    users = User.objects.exclude(username__startswith="replay-", founds_sponsors=False)
    return None if users.exists() else new_sponsor_path()


def is_setup_token(token: str) -> bool:
    return constant_time_compare(token, _token())


def is_at_the_machine(request: HttpRequest) -> bool:
    """Whether a request can only have come from the machine that runs a local installation."""
    is_local = not settings.PRODUCTION and urlsplit(settings.PUBLIC_URL).hostname in ("127.0.0.1", "localhost")
    is_direct = not any(header in request.headers for header in _PROXY_HEADERS)
    return is_local and is_direct and ip_address(request.META.get("REMOTE_ADDR") or "0.0.0.0").is_loopback


def make_founder(token: str, email: str, name: str, password: str) -> User:
    """Create the user for a set-up link and spend the link, in the caller's transaction."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_SETUP_LOCK])
    if not is_setup_token(token):
        raise Refusal("not-permitted", "This set-up link has just been used. Sign in instead.")
    user = make_user(email, name, password)
    user.founds_sponsors = True
    user.save(update_fields=["founds_sponsors"])
    return user


def next_season(months: Collection[int], earliest: date | None = None) -> tuple[date, date]:
    """The next run of those months, up to a year of them: from next month, or from the month that starts `earliest`."""
    first = earliest or next_month(wall_now().date())
    while first.month not in months:
        first = next_month(first)
    last = first
    while next_month(last).month in set(months) - {first.month}:
        last = next_month(last)
    return first, month_end(last)


def practice_start(book: Rulebook, first_date: date, time_zone: str) -> datetime:
    """Six business days before a program or its first deadline, when the markets for its first days are open."""
    holidays = frozenset(book.holidays(first_date - 31 * DAY, first_date))
    calendar = Calendar(ZoneInfo(time_zone), first_date, first_date, holidays, ())
    return calendar.instant(calendar.business_day_before(first_date, 6), time(9))


@transaction.atomic
def found_program(user: User, sponsor: Sponsor, operator_name: str, program_settings: Mapping[str, Any]) -> Program:
    """A program with an operator, whose administrator the user is. An unsaved sponsor is saved with it."""
    if sponsor.pk is None:
        sponsor.save()
    program = create_program(sponsor, **program_settings, user=user, private_slug=True)
    founder = Actor(program, None, "web", user)
    add_member(founder, add_participant(founder, name=operator_name, role=Role.OPERATOR, email=user.email), user)
    if not program.is_sandbox:
        start_controls(founder)
    return program
