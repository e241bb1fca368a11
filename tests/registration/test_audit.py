import csv

import pytest
from django.db import DatabaseError, connection, transaction

from registration.parties.participants import add_participant
from tests.fixtures.enrolments import requested


def exported(client, world, **query):
    response = client.get(world.url("audit-log", export="csv", **query))
    return list(csv.DictReader(b"".join(response.streaming_content).decode("utf-8-sig").splitlines()))


@pytest.mark.parametrize("sql", ["UPDATE registration_auditentry SET via = 'x'", "DELETE FROM registration_auditentry"])
def test_postgres_refuses_to_alter_the_audit_log(world, sql):
    with pytest.raises(DatabaseError, match="pgtrigger"), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(sql)


def test_the_operator_searches_and_exports_who_when_how_before_and_after(world, client_of):
    requested(world, "reviewed")
    (row,) = exported(client_of(world.operator), world, q="review-enrolment")
    assert (row["Party"], row["User"], row["Through"]) == ("South Utility", "iou", "web")
    assert (row["When"], row["Before"]) == ("2026-06-22T09:00:00-07:00", "decision: waiting")
    assert "decision: confirmed" in row["After"]
    assert exported(client_of(world.operator), world, first="2026-06-23") == []


def test_a_participant_sees_what_was_done_to_it_but_not_by_whom(world, client_of):
    requested(world, "reviewed")
    client = client_of(world.aggregator)
    (row,) = exported(client, world, q="review-enrolment")
    assert (row["Party"], row["User"]) == ("IOU", "")
    assert "No." not in row
    assert exported(client, world, q="South Utility") == []
    assert exported(client_of(world.rival), world, q="Bakery") == []


def test_a_name_stays_text_in_the_page_and_the_download(world, client_of):
    add_participant(world.operator, name="=<b>1</b>", role="esp")
    client = client_of(world.operator)
    for name in ("audit-log", "participants"):
        assert "<b>1" not in client.get(world.url(name)).text
    assert b"'=<b>1" in b"".join(client.get(world.url("participants", export="csv")).streaming_content)
