"""Costs that a test process need not pay."""

import gc

import pytest
from django.conf import settings


def pytest_configure():
    # At Python's own pace, a seventh of the time goes on looking for cycles.
    gc.set_threshold(50_000, 20, 20)


def pytest_collection_finish():
    # What is imported stays for the whole run, so the collector need not go through it again.
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def quick_settings():
    # The real hasher is slow on purpose. It is still there to check what another process has stored.
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher", *settings.PASSWORD_HASHERS]
    # Or else each test client would list every static file as it starts.
    settings.WHITENOISE_AUTOREFRESH = True
