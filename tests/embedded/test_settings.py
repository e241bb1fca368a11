"""The settings, as environment variables make them."""

import re
import runpy
from pathlib import Path

import pytest
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.http import QueryDict

from drp.operations.doctor.variables import known_names

ROOT = Path(__file__).resolve().parents[2]


def loaded(topic):
    return {name: value for name, value in runpy.run_path(ROOT / f"drp/settings/{topic}.py").items() if name.isupper()}


def test_a_form_takes_a_grid_of_500_facilities_by_24_hours():
    assert len(QueryDict("&".join(f"cell{number}=1" for number in range(500 * 24)))) == 12_000


def test_no_setting_is_made_in_two_files():
    files = Path(ROOT, "drp/settings").glob("*.py")
    names = [name for file in files for name in re.findall(r"^([A-Z]\w+) =", file.read_text(), re.MULTILINE)]
    assert [name for name in names if names.count(name) > 1 or not hasattr(settings, name)] == []


def test_a_blank_variable_counts_as_unset(monkeypatch):
    for name in ("DRP_ENV", "DRP_PUBLIC_URL", "DRP_EMAIL_FROM"):
        monkeypatch.setenv(name, "")
    assert (loaded("core")["PRODUCTION"], loaded("core")["PUBLIC_URL"]) == (False, "http://127.0.0.1:8000")
    assert loaded("carriers")["DEFAULT_FROM_EMAIL"] == "drp@localhost"


@pytest.mark.parametrize(
    ("topic", "name", "value"),
    [
        ("core", "DRP_ENV", "prod"),
        ("core", "DRP_PUBLIC_URL", "drp.example.com"),
        ("core", "DRP_PUBLIC_URL", "https://example.com/drp"),
        ("core", "DRP_PUBLIC_URL", "https://[drp"),
        ("security", "DRP_SESSION_HOURS", "0"),
        ("monitoring", "DRP_LOG_FORMAT", "xml"),
        ("carriers", "DRP_EMAIL_URL", "mail.example.com"),
        ("carriers", "DRP_EMAIL_OAUTH_CLIENT_ID", "with no secret"),
    ],
)
def test_a_value_that_cannot_work_is_refused_by_its_name(monkeypatch, topic, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=name):
        loaded(topic)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DRP_EMAIL_OAUTH_URL", "http://login.example.com/token"),
        ("DRP_EMAIL_URL", "smtp://drp%40example.com@mail.example.com"),
        ("DRP_EMAIL_URL", "smtps://drp%40example.com:password@mail.example.com"),
        ("DRP_EMAIL_URL", "smtps://mail.example.com"),
    ],
)
def test_oauth_for_mail_needs_tls_and_a_mailbox_with_no_password(monkeypatch, name, value):
    monkeypatch.setenv("DRP_EMAIL_URL", "smtp+starttls://drp%40example.com@mail.example.com")
    for part in ("URL", "CLIENT_ID", "CLIENT_SECRET"):
        monkeypatch.setenv(f"DRP_EMAIL_OAUTH_{part}", "https://login.example.com/token")
    assert loaded("carriers")["EMAIL_HOST_USER"] == "drp@example.com"
    monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=name):
        loaded("carriers")


def test_the_manual_lists_every_variable():
    assert set(re.findall(r"`(DRP_[A-Z_]+)`", (ROOT / "docs/running.md").read_text())) == known_names()
