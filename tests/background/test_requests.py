"""A request's owner, rights, limits and end."""

from dataclasses import replace
from datetime import timedelta
from typing import ClassVar

import pytest
from django.db import connection, connections
from django.utils import timezone

from drp.common.refusals import Refusal
from drp.common.snapshots import snapshot
from drp.seasons.background_work import ClockMove, SeasonFolder
from drp.seasons.sandbox import move_clock
from registration.accounts.members import remove_member
from registration.actors import PLAYING
from registration.background import asking, results
from registration.background.asking import ask
from registration.background.results import download_result, read_result, remove_expired
from registration.background.running import MOST_ATTEMPTS, has_worker
from registration.background.work import Result, Work, all_kinds
from registration.clock_jobs import job_named
from registration.models import AuditEntry, BackgroundRequest, Membership, ResultChunk, User
from registration.parties.participants import add_member, add_participant
from settlement.background_work import WhatIf
from tests.fixtures.background import run_requests
from tests.fixtures.programs import pacific
from tests.markets.orders import code_of
from tests.settlement.july import JULY

TOMORROW = ClockMove(to=pacific("2026-06-23 09:00"))


class Echo(Work):
    code = "echo"
    on_the_way: ClassVar = staticmethod(lambda progress: None)

    text: str = "Done"
    is_change: bool = False

    @property
    def gives(self):
        return "change" if self.is_change else "file"

    def title(self, program):
        return "Echoing"

    def check(self, actor):
        pass

    def run(self, actor, progress):
        Echo.on_the_way(progress)
        return Result(self.text.encode(), name="echo.txt")


@pytest.fixture(autouse=True)
def echo(monkeypatch):
    monkeypatch.setitem(all_kinds(), Echo.code, Echo)


def outcome(request):
    run_requests()
    request.refresh_from_db()
    return request.refusal_code or request.status


def colleague(world, actor, name):
    return add_member(world.operator, actor.participant, User.objects.create(username=name)).actor("web")


def raising(error):
    def fail(progress):
        raise error

    return fail


def test_stored_codes_keep_their_meaning():
    assert {code: kind.__name__ for code, kind in all_kinds().items() if kind is not Echo} == {
        "approve": "Approving",
        "baseline-accuracy": "AccuracyFile",
        "budget": "BudgetOutlook",
        "budget-json": "BudgetAnswer",
        "comparison": "Comparison",
        "comparisons-json": "ComparisonsAnswer",
        "customer-statement": "CustomerStatementFile",
        "customer-terms-sheet": "TermsSheet",
        "enrolment-batch": "BatchStep",
        "issue": "Issue",
        "issue-json": "IssueAnswer",
        "load-eligible-accounts": "ListLoading",
        "load-table": "TableLoading",
        "move-clock": "ClockMove",
        "move-clock-json": "ClockMoveAnswer",
        "read-eligible-accounts": "ListReading",
        "read-enrolment-sheet": "SheetReading",
        "read-price-file": "PriceReading",
        "read-table": "TableReading",
        "readiness-report": "ReadinessFile",
        "report": "Report",
        "report-json": "ReportAnswer",
        "season-folder": "SeasonFolder",
        "statement": "StatementFile",
        "tariff-trial": "TariffTrial",
        "what-if": "WhatIf",
        "what-if-json": "WhatIfAnswer",
    }


def test_only_its_owner_sees_a_request(world):
    ask(world.aggregator, Echo())
    others = [colleague(world, world.aggregator, "second"), world.rival, world.operator, world.sponsor]
    assert [BackgroundRequest.visible_to(each).count() for each in (world.aggregator, *others)] == [1, 0, 0, 0, 0]


def test_a_change_is_made_in_the_name_of_whoever_asked(world):
    assert outcome(ask(world.operator, TOMORROW)) == "done"
    entry = AuditEntry.of(world.program).get(action="move-clock")
    assert (entry.username, entry.via, entry.participant) == ("operator", "web", world.operator.participant)


def test_rights_are_checked_on_asking(world):
    assert code_of(ask, world.iou, SeasonFolder()) == "not-permitted"
    assert code_of(ask, replace(world.operator, level="read-only"), TOMORROW) == "not-permitted"
    assert code_of(ask, world.aggregator, WhatIf(month=JULY, assignments=[], method="")) == "not-permitted"
    assert not BackgroundRequest.unscoped.exists()


@pytest.mark.parametrize(
    "demote",
    [
        lambda world: Membership.of(world.program).filter(user=world.operator.user).update(level="read-only"),
        lambda world: User.objects.filter(pk=world.operator.user.pk).update(is_active=False),
    ],
)
def test_rights_are_checked_again_on_running(world, demote):
    request, started_at = ask(world.operator, TOMORROW), world.program.now()
    demote(world)
    assert outcome(request) == "not-permitted"
    world.program.refresh_from_db()
    assert world.program.now() == started_at


def test_rights_are_checked_again_on_fetching(world):
    request = ask(world.operator, TOMORROW)
    assert code_of(read_result, world.operator, request) == "wrong-status"
    outcome(request)
    assert read_result(world.operator, request).startswith(b"It is now")
    assert code_of(read_result, replace(world.operator, level="read-only"), request) == "not-permitted"


def test_an_operator_asks_in_a_part_only_while_it_may_play_it(world):
    part = add_participant(world.operator, name="Played", role="aggregator")
    playing = replace(world.operator, participant=part, via=PLAYING)
    assert outcome(ask(playing, SeasonFolder())) == "done"
    assert not BackgroundRequest.visible_to(world.operator).exists()
    request = ask(playing, Echo())
    colleague(world, playing, "its-own-user")
    assert outcome(request) == "not-permitted"


def test_a_members_requests_go_with_it(world):
    leaver = colleague(world, world.aggregator, "leaver")
    outcome(ask(leaver, Echo()))
    ask(leaver, Echo(text="Again"))
    remove_member(world.aggregator, Membership.of(world.program).get(user=leaver.user))
    assert (BackgroundRequest.unscoped.count(), ResultChunk.unscoped.count()) == (0, 0)


def test_a_user_and_an_organisation_have_only_so_many_unfinished(world):
    users = [world.aggregator, *(colleague(world, world.aggregator, f"user{number}") for number in range(3))]
    for user in users[:3]:
        for number in range(asking.MOST_UNFINISHED):
            ask(user, Echo(text=str(number)))
        with pytest.raises(Refusal, match="5 of your requests"):
            ask(user, Echo())
    with pytest.raises(Refusal, match="15 of your organisation's"):
        ask(users[3], Echo())
    assert outcome(ask(world.rival, Echo())) == "done"
    assert outcome(ask(world.aggregator, Echo())) == "done"


def test_a_large_result_comes_back_whole_and_a_larger_one_is_refused(world, monkeypatch):
    monkeypatch.setattr(results, "CHUNK_BYTES", 4)
    monkeypatch.setattr(results, "MOST_BYTES", 10)
    request = ask(world.iou, Echo(text="0123456789"))
    assert outcome(request) == "done"
    assert list(download_result(world.iou, request)) == [b"0123", b"4567", b"89"]
    assert outcome(ask(world.iou, Echo(text="0123456789!"))) == "too-large"
    assert ResultChunk.unscoped.count() == 3


@pytest.mark.parametrize(("limit", "most"), [("MOST_KEPT", 2), ("MOST_KEPT_BYTES", 8)])
def test_a_users_oldest_results_make_room(world, monkeypatch, limit, most):
    monkeypatch.setattr(results, limit, most)
    outcome(ask(world.esp, Echo(text="else")))
    for text in ("1111", "2222", "3333"):
        outcome(ask(world.iou, Echo(text=text)))
    assert sorted(bytes(each.data) for each in ResultChunk.unscoped.all()) == [b"2222", b"3333", b"else"]


def test_a_result_expires_and_is_removed(world):
    old, new = ask(world.iou, Echo(text="Old")), ask(world.iou, Echo())
    run_requests()
    BackgroundRequest.unscoped.filter(pk=old.pk).update(expires_at=timezone.now())
    assert list(BackgroundRequest.visible_to(world.iou)) == [new]
    assert job_named("remove-expired-requests").due() == {world.program.pk}
    remove_expired(world.program)
    assert (BackgroundRequest.unscoped.get(), ResultChunk.unscoped.get().request) == (new, new)


def test_what_no_worker_took_in_time_is_not_done_late(world):
    request = ask(world.operator, TOMORROW)
    BackgroundRequest.unscoped.update(asked_at=timezone.now() - timedelta(minutes=31))
    assert outcome(request) == "timed-out"


def test_asking_again_after_too_long_a_wait_is_a_new_request(world):
    late = ask(world.operator, TOMORROW)
    BackgroundRequest.unscoped.update(asked_at=timezone.now() - timedelta(minutes=31))
    again = ask(world.operator, TOMORROW)
    assert (outcome(late), outcome(again)) == ("timed-out", "done")


@pytest.mark.parametrize(
    ("is_change", "deaths", "expected"),
    [(False, MOST_ATTEMPTS - 1, "done"), (False, MOST_ATTEMPTS, "interrupted"), (True, 1, "interrupted")],
)
def test_a_dead_workers_request_is_taken_again_unless_it_is_a_change(world, monkeypatch, is_change, deaths, expected):
    request = ask(world.iou, Echo(is_change=is_change))
    with monkeypatch.context() as patched:
        patched.setattr(Echo, "on_the_way", raising(SystemExit))
        for _ in range(deaths):
            with pytest.raises(SystemExit):
                run_requests()
    assert outcome(request) == expected


def test_a_fault_ends_the_request_with_a_plain_word(world, monkeypatch):
    monkeypatch.setattr(Echo, "on_the_way", raising(ValueError("secret")))
    request = ask(world.iou, Echo())
    assert (outcome(request), "secret" in request.refusal_message) == ("server-error", False)


def test_moving_a_sandboxs_clock_runs_nobodys_request(world):
    request = ask(world.iou, Echo())
    move_clock(world.operator, TOMORROW.to)
    request.refresh_from_db()
    assert request.status == "waiting"


@pytest.mark.django_db(transaction=True)
def test_work_runs_in_no_transaction_and_its_progress_is_seen_from_inside_its_own(world, monkeypatch):
    request, seen, other = ask(world.iou, Echo()), [], connections.create_connection("default")

    def work(progress):
        seen.extend([connection.in_atomic_block, has_worker(request)])
        with snapshot(), other.cursor() as cursor:
            progress(0.425)
            cursor.execute("SELECT status, percent FROM registration_backgroundrequest")
            seen.append(cursor.fetchone())

    monkeypatch.setattr(Echo, "on_the_way", work)
    try:
        assert (outcome(request), has_worker(request)) == ("done", False)
    finally:
        other.close()
    assert seen == [False, True, ("running", 42)]
