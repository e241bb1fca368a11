"""Settings that load, and yet are unsafe or cannot be what was meant."""

import os
import re
from collections.abc import Iterator
from difflib import get_close_matches
from email.utils import parseaddr
from importlib import import_module
from pathlib import Path
from urllib.parse import urlsplit

from django.conf import settings

from drp.operations.doctor.diagnoses import Diagnosis, fault, ok, warning

SUBJECT = "Settings"
SHORTEST_KEY = 50
LOCAL_HOSTS = ("127.0.0.1", "localhost", "::1")


def check_variables() -> list[Diagnosis]:
    findings = [*_unknown_names(), *_address(), *_safety()]
    return findings or [ok(SUBJECT, f"They suit {'production' if settings.PRODUCTION else 'local use'}.")]


def known_names() -> set[str]:
    """The environment variables that the source code mentions, so that there is no second list to keep."""
    packages = {app.partition(".")[0] for app in settings.OWN_APPS}
    files = (file for package in packages for file in Path(import_module(package).__path__[0]).rglob("*.py"))
    return {name for file in files for name in re.findall(r"DRP_[A-Z_]+", file.read_text(encoding="utf-8"))}


def _unknown_names() -> Iterator[Diagnosis]:
    known = known_names()
    for name in sorted(name for name in os.environ if name.startswith("DRP_") and name not in known):
        like = get_close_matches(name, known, n=1, cutoff=0.8)
        remedy = f"Rename it {like[0]}, if that was meant." if like else "Unset it. docs/running.md lists the names."
        yield warning(SUBJECT, f"{name} is set, and drp has no such setting.", remedy)


def _address() -> Iterator[Diagnosis]:
    url = urlsplit(settings.PUBLIC_URL)
    remedy = "Set DRP_PUBLIC_URL to the address that users open, such as https://drp.example.com."
    if settings.PRODUCTION and url.scheme != "https":
        yield fault(SUBJECT, "Production needs HTTPS, and DRP_PUBLIC_URL starts with http://.", remedy)
    elif settings.PRODUCTION and url.hostname in LOCAL_HOSTS:
        yield warning(SUBJECT, "Links in notices lead to the reader's own machine.", remedy)
    elif not settings.PRODUCTION and url.hostname not in LOCAL_HOSTS:
        yield warning(
            SUBJECT, "The site has a public address, and does not insist on HTTPS.", "Set DRP_ENV=production."
        )


def _safety() -> Iterator[Diagnosis]:
    if len(settings.SECRET_KEY) < SHORTEST_KEY or len(set(settings.SECRET_KEY)) < 5:
        yield fault(
            SUBJECT,
            "The secret key is short or repetitive enough to guess.",
            "Move it to DRP_OLD_SECRET_KEYS, and set DRP_SECRET_KEY to the output of `openssl rand -hex 32`.",
        )
    if settings.PRODUCTION and not settings.PROXY_COUNT:
        yield fault(
            SUBJECT,
            "With no proxy trusted, every request is redirected to HTTPS without end.",
            "Set DRP_PROXY_COUNT to the number of proxies in front.",
        )
    if settings.CLOCK_SHIFT_SECONDS:
        yield warning(SUBJECT, "The wall clock is shifted, and every deadline too.", "Unset DRP_CLOCK_SHIFT_SECONDS.")
    if settings.EMAIL_HOST and "." not in parseaddr(settings.DEFAULT_FROM_EMAIL)[1].partition("@")[2]:
        yield warning(
            SUBJECT,
            f"Mail comes from {settings.DEFAULT_FROM_EMAIL}, which most servers refuse.",
            "Set DRP_EMAIL_FROM to an address at your domain.",
        )
    is_in_the_clear = not (settings.EMAIL_USE_TLS or settings.EMAIL_USE_SSL or settings.EMAIL_HOST in LOCAL_HOSTS)
    if settings.EMAIL_HOST_PASSWORD and is_in_the_clear:
        yield warning(
            SUBJECT,
            "The mail server's password is sent unencrypted.",
            "Start DRP_EMAIL_URL with smtp+starttls:// or smtps://.",
        )
