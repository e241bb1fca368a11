import os
import secrets
import subprocess
import sys
from pathlib import Path

import pytest
from django.db import connection

from notifications.models import NoticeSetup

ROOT = Path(__file__).parents[2]


def stored_secret():
    with connection.cursor() as cursor:
        cursor.execute("SELECT twilio_token FROM notifications_noticesetup")
        return cursor.fetchone()[0]


def in_production(*arguments, **variables):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("DRP_")}
    environment |= {"DRP_ENV": "production", "DJANGO_SETTINGS_MODULE": "drp.settings", **variables}
    return subprocess.run([sys.executable, *arguments], env=environment, cwd=ROOT, capture_output=True, text=True)


@pytest.mark.installation
def test_the_deployment_check_is_clean_in_production():
    check = ["-m", "django", "check", "--deploy", "--fail-level=WARNING"]
    result = in_production(*check, DRP_SECRET_KEY=secrets.token_urlsafe(50))
    assert "no issues (0 silenced)" in result.stdout, result.stderr


@pytest.mark.installation
def test_production_does_not_start_on_a_throwaway_key():
    assert "Set DRP_SECRET_KEY" in in_production("-c", "import drp.settings.security").stderr


def test_pages_allow_only_their_own_scripts_and_no_framing(world, client):
    response = client.get("/accounts/login/")
    policy = response["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy
    assert "aggregator1" not in response.text


def test_a_secret_is_ciphertext_in_postgres_and_survives_a_change_of_key(world, settings):
    NoticeSetup.unscoped.update_or_create(program=world.program, defaults={"twilio_token": "hunter2"})
    assert "hunter2" not in stored_secret()
    settings.SECRET_KEY, settings.SECRET_KEY_FALLBACKS = "a new key", [settings.SECRET_KEY]
    assert NoticeSetup.unscoped.get().twilio_token == "hunter2"


def test_a_secret_under_a_lost_key_reads_as_blank_and_is_not_destroyed(world, settings, caplog):
    NoticeSetup.unscoped.update_or_create(program=world.program, defaults={"twilio_token": "hunter2"})
    before = stored_secret()
    settings.SECRET_KEY = "a new key"
    setup = NoticeSetup.unscoped.get()
    setup.save()
    assert (setup.twilio_token, stored_secret()) == ("", before)
    assert "DRP_SECRET_KEY" in caplog.text
