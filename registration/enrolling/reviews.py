"""Submitting an enrolment, and the answers of its reviewers."""

from collections.abc import Callable, Sequence
from typing import Any

from django.db.models import F, Q, QuerySet

from drp.common.hours import DAY
from drp.common.refusals import Refusal
from registration import audit
from registration.actors import Actor
from registration.enrolling.drafts import Status, at_step
from registration.enrolling.enrolments import meters_named
from registration.enrolling.periods import check_period
from registration.extensions import app_modules
from registration.locking import locked
from registration.models import EnrolmentRequest, Participant, Program, Review
from registration.parties.participation import ious_of
from registration.roles import Role

Decision = Review.Decision
MOST_REASON_CHARACTERS = 2000


def move_to(actor: Actor, request: EnrolmentRequest, status: str, action: str, **facts: Any) -> None:
    """Save the request in its next status. The caller holds the lock."""
    change = _moved(request, status, facts)
    request.save()
    audit.record_each(actor, action, [change], concerns=request.aggregator)
    _tell_of_move(actor.program, [request], status)


def move_each(
    actor: Actor,
    requests: Sequence[EnrolmentRequest],
    status: str,
    action: str,
    facts: Callable[[EnrolmentRequest], dict[str, Any]] = lambda request: {},
    **fields: Any,
) -> None:
    """`move_to` for many, in two queries. It stores only the status and the `fields`, which all of them get."""
    changes = [_moved(request, status, facts(request)) for request in requests]
    for request in requests:
        for name, value in fields.items():
            setattr(request, name, value)
    EnrolmentRequest.unscoped.filter(pk__in=[request.pk for request in requests]).update(status=status, **fields)
    audit.record_each(actor, action, changes, each_concerns=[request.aggregator_id for request in requests])
    _tell_of_move(actor.program, requests, status)


def _tell_of_move(program: Program, requests: Sequence[EnrolmentRequest], status: str) -> None:
    if status in (Status.CLEARED, Status.RETURNED):
        _tell(program, [(each, str(status), "", each.reason if status == Status.RETURNED else "") for each in requests])


def _tell(program: Program, decided: Sequence[tuple[EnrolmentRequest, str, str, str]]) -> None:
    for module in app_modules("party_news"):
        module.tell_of_decisions(program, decided)


def _moved(request: EnrolmentRequest, status: str, facts: dict[str, Any]) -> tuple[EnrolmentRequest, Any, Any]:
    before, request.status = request.status, status
    # With the zone and ESP, the change feed can tell reviewers of a request that they no longer see.
    after = {"facility": request.facility, "zone": request.zone, "esp": request.esp and request.esp.name}
    return request, {"status": before}, after | {"status": status, **facts}


def checked_reason(reason: str) -> str:
    if not 0 < len(reason.strip()) <= MOST_REASON_CHARACTERS or "\0" in reason:
        raise Refusal("bad-field", f"Give the reason, in at most {MOST_REASON_CHARACTERS:,} characters.")
    return reason.strip()


def check_complete(request: EnrolmentRequest) -> None:
    """Refuse a draft that lacks something which its reviewers need."""
    if not (request.consent_date and request.consent_by):
        raise Refusal("no-consent", f"{request} needs the date of the customer's consent, and who gave it.")
    request.program.rulebook.facility_fields.stored(request.details).check_complete(has_esp=request.esp_id is not None)


def check_dates(request: EnrolmentRequest) -> None:
    """Refuse a period that cannot be submitted today."""
    program = request.program
    check_period(program, max(request.first_date, program.today()), request.last_date, request.changes)


def submit(actor: Actor, request: EnrolmentRequest) -> None:
    actor.require(Role.AGGREGATOR, to="submit an enrolment")
    with at_step(actor, request, EnrolmentRequest.EDITABLE, "submitted"):
        submit_each(actor, [request])


def submit_each(actor: Actor, requests: Sequence[EnrolmentRequest]) -> None:
    """All or none. The caller holds the lock, under which it read them as the actor's own drafts."""
    actor.require(Role.AGGREGATOR, to="submit an enrolment")
    program = actor.program
    workflow, today = program.rulebook.workflow, program.today()
    for request in requests:
        check_complete(request)
        check_dates(request)
    silence_at = None
    if workflow.silence_business_days:
        last_day = program.calendar.business_day_after(today, workflow.silence_business_days(program.rules(today)))
        silence_at = program.calendar.instant(last_day + DAY)
    Review.unscoped.filter(request__in=requests).delete()
    Review.unscoped.bulk_create(
        Review(program=program, request=request, role=role, silence_at=silence_at)
        for request in requests
        for role in workflow.reviewers
        if role != Role.ESP or request.esp_id
    )
    # From now on the meters' history can be loaded. That gives the aggregator no sight of it.
    meters_named(program, [code for request in requests for code in request.meters])
    untested = {"reason": "", "waiver": "", "test_key": "", "test_sent_at": None}
    move_each(actor, requests, Status.SUBMITTED, "submit-enrolment", lambda request: {}, **untested)
    _finish_reviews(program, requests)


def withdraw(actor: Actor, request: EnrolmentRequest) -> None:
    """Take a request back, to be a draft again."""
    actor.require(Role.AGGREGATOR, to="withdraw an enrolment")
    with at_step(actor, request, EnrolmentRequest.UNDER_WAY, "withdrawn"):
        request.reviews.all().delete()
        move_to(actor, request, Status.DRAFT, "withdraw-enrolment")


def reviewers_in(request: EnrolmentRequest, role: str) -> QuerySet[Participant]:
    today = request.program.today()
    ious = [iou.pk for iou in ious_of(request.program) if request.zone in iou.zones_from(today)]
    parties: dict[str, Q] = {Role.IOU: Q(pk__in=ious), Role.ESP: Q(pk=request.esp_id)}
    return Participant.of(request.program).filter(parties.get(role, Q()), role=role)


def open_reviews(actor: Actor) -> QuerySet[Review]:
    """The reviews that the actor has yet to accept. The operator stands in for a role that no participant fills."""
    reviews = Review.visible_to(actor).filter(request__status=Status.SUBMITTED).exclude(decision__in=Review.ACCEPTING)
    if actor.role != Role.OPERATOR:
        return reviews.filter(role=actor.role)
    parties = Participant.of(actor.program)
    served = [zone for iou in ious_of(actor.program) for zone in iou.zones_from(actor.program.today())]
    return reviews.filter(~Q(role__in=parties.values("role")) | Q(role=Role.IOU) & ~Q(request__zone__in=served))


def decide(actor: Actor, request: EnrolmentRequest, decision: str, reason: str = "") -> None:
    """Confirm a request or, where the rulebook allows, hold or dispute it with a reason."""
    workflow = actor.program.rulebook.workflow
    actor.require(*workflow.reviewers, Role.OPERATOR, to="review an enrolment")
    allowed = [Decision.CONFIRMED, *([Decision.HELD, Decision.DISPUTED] if workflow.holds_and_disputes else [])]
    if decision not in allowed:
        raise Refusal("bad-field", f"decision must be {' or '.join(allowed)}, not {decision!r}.")
    reason = "" if decision == Decision.CONFIRMED else checked_reason(reason)
    accept_silences(actor.program)
    with at_step(actor, request, [Status.SUBMITTED], "reviewed"):
        if not (reviews := list(open_reviews(actor).filter(request=request))):
            raise Refusal("not-permitted", f"{request} is not waiting for your review.")
        _answer(actor, [request], reviews, decision, reason)


def confirm_each(actor: Actor, requests: Sequence[EnrolmentRequest]) -> None:
    """Confirm those that wait for the actor's review. The caller holds the lock, under which it read them."""
    actor.require(*actor.program.rulebook.workflow.reviewers, Role.OPERATOR, to="review an enrolment")
    _answer(actor, requests, list(open_reviews(actor).filter(request__in=requests)), Decision.CONFIRMED)


def _answer(
    actor: Actor, requests: Sequence[EnrolmentRequest], reviews: Sequence[Review], decision: str, reason: str = ""
) -> None:
    by_id, changes = {request.pk: request for request in requests}, []
    for review in reviews:
        request = by_id[review.request_id]
        after = {"facility": request.facility, "role": review.role, "decision": decision, "reason": reason}
        changes.append((request, {"decision": review.decision}, after))
    at = F("silence_at") if decision == Decision.SILENT else actor.program.now()
    answered = Review.unscoped.filter(pk__in=[review.pk for review in reviews])
    answered.update(decision=decision, reason=reason, decided_at=at)
    audit.record_each(actor, "review-enrolment", changes, each_concerns=[each.aggregator_id for each, *_ in changes])
    if decision != Decision.SILENT:
        # The operator may stand in for several roles, and its answer is one decision.
        deciding = dict.fromkeys(request for request, *_ in changes)
        _tell(actor.program, [(request, str(decision), actor.role, reason) for request in deciding])
    _finish_reviews(actor.program, list(dict.fromkeys(request for request, *_ in changes)))


def _finish_reviews(program: Program, requests: Sequence[EnrolmentRequest]) -> None:
    unaccepted = Review.unscoped.filter(request__in=requests).exclude(decision__in=Review.ACCEPTING)
    waiting, system = set(unaccepted.values_list("request", flat=True)), Actor.system(program)
    reviewed = [request for request in requests if request.pk not in waiting]
    move_each(system, reviewed, Status.REVIEWED, "finish-review")
    untested = [request for request in reviewed if not (needs_notice_test(request) or needs_history(request))]
    move_each(system, untested, Status.TESTED, "pass-tests")


def in_full(program: Program, requests: QuerySet[EnrolmentRequest]) -> list[EnrolmentRequest]:
    """With all that a step reads of them, so that it needs no query for each."""
    rows = list(requests.prefetch_related("aggregator", "esp", "customer_party", "changes__enrolled_meters__meter"))
    for row in rows:
        row.program = program
    return rows


def _has_new_meters(request: EnrolmentRequest) -> bool:
    return not (request.changes and set(request.meters) <= set(request.changes.meter_codes))


def needs_notice_test(request: EnrolmentRequest) -> bool:
    return request.program.rulebook.workflow.notice_test is not None and _has_new_meters(request)


def needs_history(request: EnrolmentRequest) -> bool:
    return request.program.rulebook.workflow.history is not None and _has_new_meters(request)


def accept_silences(program: Program) -> None:
    if not program.rulebook.workflow.silence_business_days:
        return
    waiting = Review.of(program).filter(decision=Decision.WAITING, request__status=Status.SUBMITTED)
    due = waiting.filter(silence_at__lte=program.now()).order_by("pk")
    if due.exists():
        with locked(program):
            requests = in_full(program, EnrolmentRequest.of(program).filter(pk__in=due.values("request")))
            _answer(Actor.system(program), requests, list(due.filter(request__in=requests)), Decision.SILENT)


def returners(program: Program) -> tuple[str, ...]:
    """The roles that may return a request. Where reviewers can dispute one, only the operator may."""
    workflow = program.rulebook.workflow
    return (Role.OPERATOR,) if workflow.holds_and_disputes else (*workflow.reviewers, Role.OPERATOR)


def send_back(actor: Actor, request: EnrolmentRequest, reason: str) -> None:
    """Return a request to its aggregator, who reads the reason."""
    actor.require(*returners(actor.program), to="return an enrolment")
    reason = checked_reason(reason)
    with at_step(actor, request, EnrolmentRequest.UNDER_WAY, "returned"):
        request.reason = reason
        move_to(actor, request, Status.RETURNED, "return-enrolment", reason=reason)


def waiting_for(actor: Actor) -> QuerySet[EnrolmentRequest]:
    """The requests on which the next move is the actor's."""
    turns: dict[str, list[str]] = {
        Role.AGGREGATOR: [*EnrolmentRequest.EDITABLE, Status.REVIEWED],
        Role.OPERATOR: [Status.TESTED],
    }
    reviewing = Q(pk__in=open_reviews(actor).values("request"))
    return EnrolmentRequest.visible_to(actor).filter(reviewing | Q(status__in=turns.get(actor.role, [])))
