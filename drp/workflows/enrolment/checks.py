"""An enrolment's tests, which draw on notices and on meter data."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby

from django.db.models import F, QuerySet

from drp.common.hours import DAY, days_from, hour_ending
from drp.common.loads import Loads
from drp.common.refusals import Refusal
from metering.readings.hourly_loads import hourly_loads
from notifications.delivery.routing import route_due
from notifications.models import Notice
from notifications.notices.content import Content
from notifications.notices.issuing import issue_notices
from notifications.notices.kinds import Kind
from notifications.notices.wording import clipped
from registration import audit
from registration.actors import Actor
from registration.enrolling.drafts import Status
from registration.enrolling.reviews import in_full, move_each, needs_history, needs_notice_test
from registration.locking import locked
from registration.models import EnrolmentRequest, Meter, Program
from registration.roles import Role

# A live test rings real phones.
RETEST_MINUTES = 5
# Their meters' history is in memory together.
CHECKED_AT_ONCE = 1000


@dataclass(frozen=True)
class Check:
    name: str
    passed: bool
    state: str
    notice: Notice | None = None
    waivable: bool = False


def testers(program: Program) -> tuple[str, ...]:
    """The roles that may send a test notice. An aggregator may not send one that is timed."""
    workflow = program.rulebook.workflow
    is_timed = workflow.notice_test and workflow.notice_test.within_minutes
    return (Role.OPERATOR, *(workflow.reviewers if is_timed else [Role.AGGREGATOR]))


def send_test(actor: Actor, requests: Sequence[EnrolmentRequest]) -> None:
    """Send each aggregator one test notice for all of its requests among these."""
    program = actor.program
    actor.require(*testers(program), to="send a test notice")
    with locked(program) as now:
        rows = EnrolmentRequest.visible_to(actor).filter(pk__in=[request.pk for request in requests])
        fresh = in_full(program, rows.order_by("aggregator", "pk"))
        if len(fresh) < len(requests):
            raise Refusal("not-permitted", "There is no such enrolment among those that you may see.")
        for request in fresh:
            check_testable(request)
        for aggregator, group in groupby(fresh, lambda request: request.aggregator):
            tested, key = list(group), f"enrolments {program.sequence}"
            remark = f"This is the enrolment test of {clipped(', '.join(map(str, tested)), 300)}. Do not curtail."
            issue_notices(program, Kind.TEST, key, now, {aggregator: Content(remark=remark)})
            for request in tested:
                request.test_key, request.test_sent_at = key, now
                request.test_attempts += 1
            sent = EnrolmentRequest.unscoped.filter(pk__in=[request.pk for request in tested])
            sent.update(test_key=key, test_sent_at=now, test_attempts=F("test_attempts") + 1)
            changes = [(each, None, {"facility": each.facility, "attempt": each.test_attempts}) for each in tested]
            audit.record_each(actor, "test-enrolment", changes, concerns=aggregator)
    route_due(program)


def check_testable(request: EnrolmentRequest) -> None:
    program = request.program
    test = program.rulebook.workflow.notice_test
    if request.status != Status.REVIEWED or not (test and needs_notice_test(request)):
        raise Refusal("wrong-status", f"{request} is not waiting for a test notice.")
    if test.most_attempts and request.test_attempts >= test.most_attempts:
        raise Refusal("not-eligible", f"{request} has had all {test.most_attempts} of its tests.")
    sent_at = None if program.is_sandbox else request.test_sent_at
    if sent_at and program.now() < sent_at + timedelta(minutes=RETEST_MINUTES):
        raise Refusal("rate-limit", f"A test can be repeated after {RETEST_MINUTES} minutes.")


def _ready(program: Program, requests: list[EnrolmentRequest]) -> list[EnrolmentRequest]:
    for request in requests:
        request.program = program
    return requests


def checks(program: Program, requests: list[EnrolmentRequest]) -> list[list[Check]]:
    """The state of each reviewed request's tests. An unreviewed one has none, so it reveals no meter's data."""
    keys = {request.test_key for request in _ready(program, requests)}
    notices = {notice.key: notice for notice in Notice.of(program).filter(kind=Kind.TEST, key__in=keys)}
    workflow, today = program.rulebook.workflow, program.today()
    wanted, look_back = workflow.history(program.rules(today)) if workflow.history else (0, 0)
    test_days = [program.calendar.day_of(each.test_sent_at) for each in requests if each.test_sent_at]
    follows = bool(workflow.notice_test and workflow.notice_test.followed_by_meter_data)
    first = min([today - look_back * DAY, *(test_days if follows else [])])
    loads = _loads(program, requests, first) if wanted or follows else None
    found: list[list[Check]] = [[] for _ in requests]
    for index, request in enumerate(requests):
        if needs_notice_test(request):
            found[index].append(_notice_check(request, notices.get(request.test_key)))
            if loads and follows:
                found[index].append(_test_data_check(request, loads, index))
        if loads and needs_history(request):
            found[index].append(_history_check(request, loads, index, wanted, look_back))
    return found


def _loads(program: Program, requests: list[EnrolmentRequest], first: date) -> Loads:
    codes = {code for request in requests for code in request.meters}
    ids = dict(Meter.unscoped.filter(sponsor=program.sponsor_id, code__in=codes).values_list("code", "pk"))
    return hourly_loads(program, [[ids[code] for code in each.meters] for each in requests], first, program.today())


def _notice_check(request: EnrolmentRequest, notice: Notice | None) -> Check:
    test = request.program.rulebook.workflow.notice_test
    minutes = test and test.within_minutes
    if not notice:
        return Check("Test notice", False, "Not sent yet.")
    answered_at = notice.acknowledged_at
    if minutes and (answered_at or request.program.now()) > notice.due_at + timedelta(minutes=minutes):
        return Check("Test notice", False, f"Not acknowledged within {minutes} minutes.", notice)
    return Check("Test notice", bool(answered_at), "Acknowledged." if answered_at else "Not acknowledged yet.", notice)


def _data_check(request: EnrolmentRequest, name: str, has_data: bool, need: str) -> Check:
    if has_data or request.waiver:
        return Check(name, True, "Loaded." if has_data else f"Waived by the operator: {request.waiver}")
    return Check(name, False, f"The operator has yet to load {need}.", waivable=True)


def _test_data_check(request: EnrolmentRequest, loads: Loads, index: int) -> Check:
    has_data = False
    if request.test_sent_at:
        day, hour = hour_ending(request.test_sent_at, request.program.zone)
        has_data = bool(loads.present[index, loads.index(day), hour - 1])
    return _data_check(request, "Meter data of the test", has_data, "every meter's readings for the hour of the test")


def _history_check(request: EnrolmentRequest, loads: Loads, index: int, wanted: int, look_back: int) -> Check:
    calendar, today = request.program.calendar, request.program.today()
    days = filter(calendar.is_business_day, days_from(today - look_back * DAY, today - DAY))
    whole_days = loads.present[index, [loads.index(day) for day in days], :24].all(axis=1).sum()
    need = f"every meter's readings for {wanted} whole business days of the last {look_back} days"
    return _data_check(request, "Meter history", bool(whole_days >= wanted), need)


def pass_tested(program: Program, among: QuerySet[EnrolmentRequest] | None = None) -> None:
    """Mark as tested each reviewed request whose checks have all passed."""
    reviewed = EnrolmentRequest.of(program).filter(status=Status.REVIEWED).order_by("pk")
    everything = in_full(program, reviewed if among is None else reviewed.filter(pk__in=among.values("pk")))
    for start in range(0, len(everything), CHECKED_AT_ONCE):
        requests = everything[start : start + CHECKED_AT_ONCE]
        results = zip(requests, checks(program, requests), strict=True)
        if passed := {request: found for request, found in results if all(check.passed for check in found)}:
            _pass(program, reviewed, passed)


def _pass(program: Program, reviewed: QuerySet[EnrolmentRequest], passed: dict[EnrolmentRequest, list[Check]]) -> None:
    """The checks are slow, so they ran outside the lock, and a request may have moved on."""
    with locked(program):
        rows = reviewed.filter(pk__in=[request.pk for request in passed]).values_list("pk", "test_key", "meters")
        current = {pk: (key, meters) for pk, key, meters in rows}
        same = [request for request in passed if current.get(request.pk) == (request.test_key, request.meters)]
        evidence = {request: {check.name: check.state for check in passed[request]} for request in same}
        move_each(Actor.system(program), same, Status.TESTED, "pass-tests", lambda each: {"tests": evidence[each]})
