"""The list of enrolments, and the steps that can be taken for many at once."""

from collections.abc import Callable
from dataclasses import dataclass

from django.contrib import messages
from django.db.models import Count, QuerySet
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import path

from drp.common.listing import Column, Listing
from drp.common.pages import reporting
from drp.common.refusals import Refusal
from drp.dashboard.enrolment_checks import pass_tested, send_test, testers
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.enrolling import clearing, reviews
from registration.enrolling.drafts import Status
from registration.models import EnrolmentRequest, Review
from registration.roles import EVERYONE, Role

MOST_AT_ONCE = 500
PARTIES = [role for role in EVERYONE if role != Role.SPONSOR]
TONES: dict[str, str] = {Status.CLEARED: "good", Status.RETURNED: "bad", Status.DRAFT: "plain"}


@dataclass(frozen=True)
class _Step:
    label: str
    rows: QuerySet[EnrolmentRequest]
    # None for the test notice, which is one for all.
    take: Callable[[EnrolmentRequest], object] | None


def _steps(actor: Actor, rows: QuerySet[EnrolmentRequest]) -> dict[str, _Step]:
    workflow, steps = actor.program.rulebook.workflow, {}
    if actor.role == Role.AGGREGATOR:
        steps["submit"] = _Step(
            "Submit the drafts", rows.filter(status=Status.DRAFT), lambda row: reviews.submit(actor, row)
        )
    if actor.role in (*workflow.reviewers, Role.OPERATOR):
        waiting = reviews.open_reviews(actor).filter(decision=Review.Decision.WAITING)
        unanswered = rows.filter(pk__in=waiting.values("request"))
        steps["confirm"] = _Step(
            "Confirm those waiting", unanswered, lambda row: reviews.decide(actor, row, Review.Decision.CONFIRMED)
        )
    if workflow.notice_test and actor.role in testers(actor.program):
        steps["test"] = _Step(
            "Send a test notice for the reviewed", rows.filter(status=Status.REVIEWED, test_key=""), None
        )
    if actor.role == Role.OPERATOR:
        steps["clear"] = _Step(
            "Clear the tested", rows.filter(status=Status.TESTED), lambda row: clearing.clear(actor, row)
        )
    return steps if actor.may_write else {}


def _take(request: HttpRequest, actor: Actor, step: _Step) -> None:
    """Each row stands alone, so that one refusal does not hold up the rest."""
    rows, refused = list(step.rows[:MOST_AT_ONCE]), []
    if not step.take:
        with reporting(request, "The test notice is sent. It is under Notices."):
            send_test(actor, rows)
        return
    for row in rows:
        try:
            step.take(row)
        except Refusal as refusal:
            refused.append(refusal.message if row.facility in refusal.message else f"{row}: {refusal.message}")
    if len(refused) < len(rows):
        messages.success(request, f"Done for {len(rows) - len(refused)} of {len(rows)}.")
    if refused:
        messages.error(request, f"Not done for {len(refused)}. {' '.join(refused[:3])}")


@page(EVERYONE, writers=PARTIES, menu=Menu("Enrolments", "Registration", 20))
def enrolments(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    program = actor.program
    reviews.accept_silences(program)
    visible, status = EnrolmentRequest.visible_to(actor), request.GET.get("status")
    # The clock job sees to any beyond these.
    pass_tested(program, visible.filter(status=Status.REVIEWED)[:MOST_AT_ONCE])
    rows = visible.filter(status=status) if status in Status.values else visible.exclude(status=Status.CLEARED)
    columns = [
        Column("Facility", "facility", link=lambda row: page_url(program, "enrolment", row.pk)),
        Column("Customer", "customer"),
        *([] if actor.role == Role.AGGREGATOR else [Column("Aggregator", "aggregator__name")]),
        Column("Zone", "zone"),
        Column("Meters", lambda row: " ".join(row.meters)),
        Column("From", "first_date"),
        Column("Consent", "consent_date"),
        Column("Status", "status", tone=lambda row: TONES.get(row.status, "info")),
    ]
    search = ["facility", "customer", "aggregator__name", "zone", "meters"]
    empty = "Enrol a facility, or import a sheet of them." if actor.role == Role.AGGREGATOR else "None is here now."
    listing = Listing(request, "enrolments", rows.select_related("aggregator").order_by("-pk"), columns, search, empty)
    steps = _steps(actor, listing.selected)
    if request.method == "POST":
        if request.POST.get("step") not in steps:
            raise Http404
        _take(request, actor, steps[request.POST["step"]])
        return redirect(request.get_full_path())
    counts = dict(visible.values_list("status").annotate(Count("pk")))
    offered = [(name, step.label, min(step.rows.count(), MOST_AT_ONCE)) for name, step in steps.items()]
    context = {
        "title": "Enrolments",
        "lead": "A facility is submitted, reviewed, tested and then cleared. Only then can it be nominated or bid.",
        "statuses": [(each, counts[each]) for each in Status if each in counts],
        "status": status,
        "steps": [step for step in offered if step[2]],
    }
    return listing.respond("registration/enrolments.html", context)


program_pages = [path("enrolments/", enrolments, name="enrolments")]
