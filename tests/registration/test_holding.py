from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from drp.common.refusals import Refusal
from drp.seasons.sandbox import skip_to
from registration import audit
from registration.actors import Actor
from registration.locking import all_or_nothing, held, locked
from registration.models import AuditEntry, Program


def note(program):
    return audit.record(Actor.system(program), "note", program)


def stored(program):
    return Program.unscoped.values_list("sequence", "sandbox_at").get(pk=program.pk)


@pytest.fixture
def program(world):
    Program.unscoped.filter(pk=world.program.pk).update(sandbox_at=world.program.now())
    return Program.unscoped.get(pk=world.program.pk)


def test_a_held_programs_row_is_written_once_for_all_its_changes(program):
    first, later = program.sequence, program.now() + timedelta(hours=1)
    with CaptureQueriesContext(connection) as queries, held(program):
        skip_to(program, later)
        skip_to(program, later - timedelta(minutes=1))
        with held(program):
            numbers = [note(program) for _ in range(3)]
        assert stored(program)[0] == first
    assert sum(each["sql"].startswith("UPDATE") for each in queries) == 1
    assert (numbers, stored(program)) == ([first + 1, first + 2, first + 3], (first + 3, later))
    assert note(program) == first + 4


def test_a_change_that_is_undone_leaves_no_gap_in_the_sequence(program):
    with held(program):
        first = note(program)
        with pytest.raises(Refusal), all_or_nothing(), locked(program):  # noqa: PT012
            note(program)
            raise Refusal("changed", "Too late.")
        assert note(program) == first + 1
    assert AuditEntry.of(program).count() == stored(program)[0]


def test_another_instance_of_a_held_program_has_its_clock_and_sequence(program):
    earlier, later = Program.unscoped.get(pk=program.pk), program.now() + timedelta(hours=1)
    with held(program):
        skip_to(program, later)
        first = note(program)
        assert Program.unscoped.get(pk=program.pk).now() == later
        with locked(earlier) as now:
            assert (now, note(earlier)) == (later, first + 1)
    assert stored(program) == (first + 1, later)


def test_a_hold_that_fails_stores_nothing_and_ends(program):
    before = stored(program)
    with pytest.raises(ZeroDivisionError), held(program):
        note(program) / 0
    assert stored(program) == before
    assert note(program) == stored(program)[0] == before[0] + 1
