"""The authenticator secrets, recovery codes and linked identities of release 0.1.0 still sign in.

The columns are put back for the migration to read, since restoring that release takes half a minute. test_releases.py
does restore it, and compares its real secret.
"""

import hashlib
from importlib import import_module

from django.apps import apps
from django.db import connection

from drp.common.encryption import encrypt
from drp.operations.backups.catalog import query
from registration.models import User
from tests.registration.accounts import app_code, is_in, sign_in, with_password
from tests.support.identity_provider import identity_provider, name_of, visit

MOVE = import_module("registration.migrations.0017_allauth").MOVE
APP_SECRET = "JBSWY3DPEHPK3PXP" * 2
CODES = ["0a1b-2c3d-4e5f-6071-8293", "ffff-2c3d-4e5f-6071-8293"]
HASHES = [hashlib.sha256(code.replace("-", "").encode()).hexdigest() for code in CODES]
SUBJECTS = {"aggregator": "with a space", "rival": "s" * 255}


def passes(code):
    client, response = sign_in("sponsor")
    client.post(response.url, {"code": code})
    return is_in(client)


def store(username, **columns):
    for name, value in columns.items():
        query(f"UPDATE registration_user SET {name} = %s WHERE username = %s", value, username)


def test_they_are_migrated_under_a_lost_key_and_work_when_it_is_back(world, settings):
    with_password(world.sponsor)
    connection.check_constraints()
    for column in ("authenticator_secret text", "recovery_codes varchar(64)[]", "openid_subject text"):
        query(f"ALTER TABLE registration_user ADD {column}")
    store("sponsor", has_second_factor=True, authenticator_secret=encrypt(APP_SECRET), recovery_codes=HASHES)
    key, settings.SECRET_KEY = settings.SECRET_KEY, "another key"
    with identity_provider(settings) as provider:
        for name, subject in SUBJECTS.items():
            store(name, openid_subject=f"{provider.issuer} {subject}")
        query(MOVE)
        assert {name_of(visit(provider, sub=subject)): subject for subject in SUBJECTS.values()} == SUBJECTS
    tried = [HASHES[0], f"sha256:{HASHES[0]}", CODES[0].upper(), CODES[0], CODES[1].replace("-", " "), CODES[1]]
    assert list(map(passes, tried)) == [False, False, True, False, True, False]
    code = app_code(APP_SECRET)
    assert not passes(code)
    settings.SECRET_KEY_FALLBACKS = [key]
    assert [passes(code), passes(code)] == [True, False]


def test_allauths_own_migration_leaves_addresses_as_they_were_typed(db):
    User.objects.create(username="typed", email="Sponsor@Example.com")
    with connection.schema_editor() as editor:
        import_module("allauth.account.migrations.0006_emailaddress_lower").forwards(apps, editor)
    assert User.objects.get().email == "Sponsor@Example.com"
