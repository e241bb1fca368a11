from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from django.db import connection

from drp.common.refusals import Refusal
from registration.accounts.lockout import AttemptResult, attempt
from registration.actors import Actor
from registration.enrolling.clearing import clear
from registration.models import EnrolledMeter, Program
from tests.fixtures.enrolments import requested
from tests.fixtures.programs import World


def at_once(acts):
    """Each act's result, or its refusal's code."""
    start = Barrier(len(acts))

    def run(act):
        try:
            start.wait()
            return act()
        except Refusal as refusal:
            return refusal.code
        finally:
            connection.close()

    with ThreadPoolExecutor(len(acts)) as pool:
        return list(pool.map(run, acts))


def test_two_programs_clearing_one_meter_at_once_count_it_once(transactional_db):
    first = World()
    second = World("Winter Reserves", prefix="winter-", sponsor=first.program.sponsor, meters=("W1", "W2"))
    requests = [requested(world, "tested") for world in (first, second)]
    operators = [Actor.system(Program.unscoped.get(pk=request.program_id)) for request in requests]
    results = at_once([lambda pair=pair: clear(*pair) for pair in zip(operators, requests, strict=True)])
    assert results.count("duplicate") == 1
    assert EnrolledMeter.unscoped.filter(meter__code="B1").count() == 1


def test_guesses_made_at_once_get_no_more_tries(transactional_db):
    assert at_once([lambda: attempt("password 1", lambda: False)] * 10).count(AttemptResult.FAILED) == 5
