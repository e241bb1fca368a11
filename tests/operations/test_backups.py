"""`drp backup` and `drp restore`, on real databases."""

import io
import json
import os
import random
import signal
import stat
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from types import SimpleNamespace
from zipfile import ZipFile

import psycopg2
import pytest
import zstandard
from click.testing import CliRunner
from cryptography.hazmat.primitives import serialization as forms
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.db import DatabaseError, connection

from drp.cli import main
from drp.common.refusals import Refusal
from drp.embedded.child import python_command
from drp.embedded.schema import holds_demo, mark_as_demo, migrate, missing_migrations
from drp.operations.backups import writing
from drp.operations.backups.archive import Archive
from drp.operations.backups.catalog import all_tables, query
from drp.seasons.background_work import SeasonFolder
from notifications.models import NoticeSetup
from registration.background.asking import ask
from registration.models import Membership, ResultChunk, Sponsor, User
from tests.fixtures.background import run_requests
from tests.operations.figures import figures
from tests.operations.installation import fill_installation
from tests.operations.switching import contents, using
from tests.support.databases import run_sql, temporary_database
from tests.support.installed import require_program
from tests.support.processes import bare_environment
from tests.support.twilio import TOKEN

pytestmark = pytest.mark.installation

LATER_MIGRATION = """
from django.db import migrations

class Migration(migrations.Migration):
    dependencies = [("registration", "0001_initial")]
    operations = [migrations.RunSQL("UPDATE registration_sponsor SET name = upper(name)")]
"""


@pytest.fixture(autouse=True)
def keep_signal_handler():
    handler = signal.getsignal(signal.SIGTERM)
    yield
    signal.signal(signal.SIGTERM, handler)


def drp(*arguments, status=0, **options):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, **options)
    assert result.exit_code == status, result.output
    return result.output


@pytest.fixture(scope="module")
def started(django_db_blocker):
    """A database to copy: migrated, and never used."""
    with temporary_database() as url:
        with using(url, django_db_blocker):
            migrate()
        yield url


@pytest.fixture(scope="module")
def original(started, django_db_blocker, tmp_path_factory):
    file = tmp_path_factory.mktemp("backups") / "whole.zip"
    with temporary_database(started) as url:
        with using(url, django_db_blocker):
            fill_installation()
            writing.back_up(file, pytest.fail)
            made = SimpleNamespace(url=url, file=file, contents=contents(), figures=figures())
        yield made


@pytest.fixture
def at_original(original, django_db_blocker):
    with using(original.url, django_db_blocker):
        yield original


def altered(original, folder, members=None, **manifest):
    """A copy whose zip is sound, with other members or another manifest."""
    with ZipFile(original.file) as source, ZipFile(folder / "altered.zip", "w") as copy:
        said = json.dumps(json.loads(source.read("manifest.json")) | manifest)
        wanted = {name: source.read(name) for name in source.namelist()} | {"manifest.json": said} | (members or {})
        for name, data in wanted.items():
            if data is not None:
                copy.writestr(name, data)
    return folder / "altered.zip"


def test_a_restore_into_a_started_but_unused_installation_gives_back_everything(original, started, empty):
    empty(started)
    assert "Restored an installation as of" in drp("restore", original.file)
    assert contents() == original.contents
    assert figures() == original.figures
    assert TOKEN in original.figures["secrets"]
    assert not holds_demo()
    with pytest.raises(DatabaseError, match="pgtrigger"):
        query("DELETE FROM settlement_entry")
    assert Sponsor.unscoped.create(name="Next").pk == 2


def test_a_backup_moves_between_homes_by_the_real_commands_and_standard_input(original, tmp_path):
    def run(*arguments, **options):
        return subprocess.run(python_command("drp", *arguments), capture_output=True, cwd=tmp_path, **options)

    source = bare_environment(tmp_path / "old", DATABASE_URL=original.url)
    assert run("backup", "moved.zip", "--encrypt-to", age_key(tmp_path / "key"), env=source).returncode == 0
    assert stat.S_IMODE((tmp_path / "moved.zip").stat().st_mode) == 0o600
    target = bare_environment(tmp_path / "new", DRP_SECRET_KEY=os.environ["DRP_SECRET_KEY"])
    restored = run("restore", "-", "--identity=key", env=target, input=(tmp_path / "moved.zip").read_bytes())
    assert restored.returncode == 0, restored.stderr
    assert b"already has users or programs" in run("restore", "moved.zip", "--identity=key", env=target).stderr


def test_a_backup_is_of_one_instant_and_holds_up_neither_a_write_nor_a_start(at_original, tmp_path, monkeypatch):
    copy_out, url = writing._copy_out, at_original.url

    def with_work_going_on(archive, name):
        if name == "django_session":
            run_sql(url, "INSERT INTO django_session VALUES ('late', '', now())")
            # Another thread has a connection of its own.
            ThreadPoolExecutor().submit(migrate).result(timeout=120)
        return copy_out(archive, name)

    monkeypatch.setattr(writing, "_copy_out", with_work_going_on)
    manifest = writing.back_up(tmp_path / "busy.zip", pytest.fail)
    assert run_sql(url, "DELETE FROM django_session RETURNING session_key") == [("late",)]
    assert {table.name: table.rows for table in manifest.tables}["django_session"] == 0


def test_a_backup_leaves_out_requests_and_their_results(at_original, tmp_path):
    operators = Membership.unscoped.filter(participant__role="operator").order_by("pk")
    request = ask(operators.first().actor("web"), SeasonFolder())
    run_requests()
    assert ResultChunk.unscoped.exists()
    rows = {table.name: table.rows for table in writing.back_up(tmp_path / "asked.zip", pytest.fail).tables}
    request.delete()
    assert (rows["registration_backgroundrequest"], rows["registration_resultchunk"]) == (0, 0)


def test_a_backup_that_breaks_off_leaves_the_last_one_and_no_draft(at_original, tmp_path, monkeypatch):
    (tmp_path / "last.zip").write_text("yesterday's")
    assert "add --replace" in drp("backup", tmp_path / "last.zip", status=1)
    monkeypatch.setattr(writing, "holds_demo", lambda: query("SELECT pg_terminate_backend(pg_backend_pid())"))
    assert "No backup was written" in drp("backup", tmp_path / "last.zip", "--replace", status=1)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("last.zip", "yesterday's")]


def test_a_backup_says_where_it_cannot_write_and_what_it_leaves_out(at_original, tmp_path):
    assert "No such file or directory" in drp("backup", tmp_path / "absent/backup.zip", status=1)
    query("CREATE TABLE our_notes (note text)")
    try:
        assert "left out: our_notes" in drp("backup", tmp_path / "backup.zip")
    finally:
        query("DROP TABLE our_notes")


def test_a_database_that_drp_never_ran_on_is_not_backed_up(empty, tmp_path):
    empty()
    assert "nothing to back up" in drp("backup", tmp_path / "backup.zip", status=1)
    assert (all_tables(), list(tmp_path.iterdir())) == (set(), [])


def test_a_restore_never_overwrites(at_original):
    before = contents()
    assert "already has users or programs" in drp("restore", at_original.file, status=1)
    assert contents() == before


def test_a_restore_waits_for_the_stack_to_be_stopped(original, empty):
    with closing(psycopg2.connect(empty())):
        assert "Stop the web server" in drp("restore", original.file, status=1)


def test_any_changed_or_missing_byte_is_refused_or_changes_nothing(original):
    def read(data):
        archive = Archive("backup.zip", io.BytesIO(data))
        tables = []
        for table in archive.manifest.tables:
            with archive.rows_of(table) as rows:
                tables.append(rows.read())
        return archive.manifest, tables

    whole, chance, refused = original.file.read_bytes(), random.Random(1), 0
    expected = read(whole)
    for _ in range(150):
        at = chance.randrange(len(whole))
        with pytest.raises(Refusal, match=r"^backup\.zip: "):
            read(whole[:at])
        try:
            assert read(whole[:at] + bytes([whole[at] ^ 1 << chance.randrange(8)]) + whole[at + 1 :]) == expected
        except Refusal:
            refused += 1
    assert refused > 100


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"members": {"manifest.json": None}}, "has no manifest.json"),
        ({"members": {"manifest.json": "[]"}}, "is not drp's"),
        ({"members": {"tables/settlement_entry.copy.zst": None}}, "settlement_entry.copy.zst is missing"),
        ({"tables": None}, "manifest.json is incomplete"),
        ({"drp_backup_format": 2, "release": "9.0"}, "made by a newer drp (9.0)"),
        ({"migrations": [["settlement", "9999_later"]], "release": "9.0"}, "made by a newer drp (9.0)"),
    ],
)
def test_a_file_that_cannot_be_restored_is_refused_before_any_table_is_made(original, empty, tmp_path, change, message):
    empty()
    assert message in drp("restore", altered(original, tmp_path, **change), status=1)
    assert all_tables() == set()


def test_a_file_can_be_checked_with_no_database(original, tmp_path):
    assert "The backup is whole" in drp("restore", "--check", original.file)
    (tmp_path / "dump.sql").write_text("-- PostgreSQL database dump")
    assert "dump.sql: it is not a backup" in drp("restore", "--check", tmp_path / "dump.sql", status=1)


def test_a_restore_that_fails_at_its_last_table_leaves_nothing(original, empty, tmp_path):
    empty()
    short = altered(original, tmp_path, {"tables/settlement_subtotal.copy.zst": zstandard.compress(b"")})
    assert "settlement_subtotal has 0 rows" in drp("restore", short, status=1)
    assert all_tables() == set()


def test_another_secret_key_is_refused_and_going_on_without_it_destroys_no_secret(original, empty, settings):
    empty()
    key, settings.SECRET_KEY = settings.SECRET_KEY, "another key"
    assert "twilio token: 1" in drp("restore", original.file, status=1)
    assert all_tables() == set()
    assert "Warning: Some secrets" in drp("restore", original.file, "--without-secrets")
    assert NoticeSetup.unscoped.get().twilio_token == ""
    settings.SECRET_KEY_FALLBACKS = [key]
    assert NoticeSetup.unscoped.get().twilio_token == TOKEN


def test_an_earlier_releases_backup_is_migrated_and_that_release_then_refuses_the_data(
    original, empty, settings, tmp_path, monkeypatch
):
    (tmp_path / "later_release").mkdir()
    (tmp_path / "later_release/__init__.py").touch()
    (tmp_path / "later_release/0001_shout.py").write_text(LATER_MIGRATION)
    monkeypatch.syspath_prepend(tmp_path)
    settings.MIGRATION_MODULES = {"operations": "later_release"}
    empty()
    assert "up to this release (1 migrations)" in drp("restore", original.file)
    assert (Sponsor.unscoped.get().name, missing_migrations()) == ("SUMMER RESERVES SPONSOR", 0)
    assert User.objects.count() == len(original.contents["registration_user"])

    mark_as_demo()
    assert "Backed up the demo" in drp("backup", tmp_path / "later.zip")
    settings.MIGRATION_MODULES = {}
    with pytest.raises(Refusal, match="last used by a newer release"):
        migrate()
    assert "newer release" in drp("backup", tmp_path / "unknown.zip", status=1)
    empty()
    assert "made by a newer drp" in drp("restore", tmp_path / "later.zip", status=1)
    assert connection.introspection.table_names() == []


def age_key(file):
    subprocess.run([require_program("age-keygen"), "-o", file], check=True, capture_output=True)
    return subprocess.check_output(["age-keygen", "-y", file], text=True).strip()


def ssh_key(file):
    key = Ed25519PrivateKey.generate()
    file.write_bytes(key.private_bytes(forms.Encoding.PEM, forms.PrivateFormat.OpenSSH, forms.NoEncryption()))
    return key.public_key().public_bytes(forms.Encoding.OpenSSH, forms.PublicFormat.OpenSSH).decode() + " backups"


def test_only_the_keys_named_open_a_backup_and_age_itself_reads_and_writes_it(started, empty, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first, second = age_key(tmp_path / "first"), ssh_key(tmp_path / "second")
    age_key(tmp_path / "other")
    empty(started)

    private = (tmp_path / "first").read_text().split()[-1]
    assert private not in (refused := drp("backup", "b.age", "--encrypt-to", private, status=1))
    assert "public key" in refused
    assert "encrypted" in drp("backup", "b.age", "--encrypt-to", first, "--encrypt-to", second)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["b.age", "first", "other", "second"]
    whole = (tmp_path / "b.age").read_bytes()
    assert b"manifest.json" not in whole

    subprocess.run(["age", "--decrypt", "-i", "first", "-o", "b.zip", "b.age"], check=True)
    assert "manifest.json" in ZipFile("b.zip").namelist()
    subprocess.run(["age", "--armor", "-r", first, "-o", "theirs.age", "b.zip"], check=True)
    assert "is whole" in drp("restore", "--check", "theirs.age", "--identity", "first")

    assert "is whole" in drp("restore", "--check", "b.age", "--identity", "second")
    assert "with --identity" in drp("restore", "b.age", status=1)
    assert "other does not open it" in drp("restore", "b.age", "--identity", "other", status=1)
    assert "not a private key" in drp("restore", "b.age", "--identity", "b.zip", status=1)
    for damaged in (whole[:-9], whole[:-99] + bytes([whole[-99] ^ 1]) + whole[-98:]):
        (tmp_path / "damaged.age").write_bytes(damaged)
        assert "copy the backup again" in drp("restore", "damaged.age", "--identity", "first", status=1)
