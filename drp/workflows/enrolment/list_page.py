"""The list of enrolments."""

from django.db.models import Count
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.urls import path

from drp.common.listing import Column, Listing
from drp.workflows.enrolment.bulk_steps import MOST_AT_ONCE, steps_for, take_step
from drp.workflows.enrolment.checks import pass_tested
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.enrolling import reviews
from registration.enrolling.drafts import Status
from registration.models import EnrolmentRequest
from registration.roles import EVERYONE, Role

PARTIES = [role for role in EVERYONE if role != Role.SPONSOR]
TONES: dict[str, str] = {Status.CLEARED: "good", Status.RETURNED: "bad", Status.DRAFT: "plain"}


@page(EVERYONE, writers=PARTIES, menu=Menu("Enrolments", "Registration", 20))
def enrolments(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    program = actor.program
    reviews.accept_silences(program)
    visible, status = EnrolmentRequest.visible_to(actor), request.GET.get("status")
    if request.method != "POST":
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
    steps = steps_for(actor, listing.selected)
    if request.method == "POST":
        if request.POST.get("step") not in steps:
            raise Http404
        return take_step(request, actor, request.POST["step"], steps[request.POST["step"]])
    counts = dict(visible.values_list("status").annotate(Count("pk")))
    offered = [(name, step.label, *step.offer()) for name, step in steps.items()]
    context = {
        "title": "Enrolments",
        "lead": "A facility is submitted, reviewed, tested and then cleared. Only then can it be nominated or bid.",
        "statuses": [(each, counts[each]) for each in Status if each in counts],
        "status": status,
        "steps": [step for step in offered if step[2]],
    }
    return listing.respond("registration/enrolments.html", context)


program_pages = [path("enrolments/", enrolments, name="enrolments")]
