"""One enrolment: where it stands, and the viewer's next step."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from drp.common.forms import DateInput, refusals_on
from drp.common.pages import posted
from drp.common.refusals import Refusal
from drp.common.seen import check_seen
from drp.workflows.enrolment.checks import Check, checks, pass_tested, send_test, testers
from drp.workflows.enrolment.list_page import PARTIES, TONES
from registration.access import page, page_url
from registration.accounts import impersonation
from registration.actors import Actor
from registration.audit_log.entries import entries_for
from registration.effects import Effects, span_in_words
from registration.enrolling import clearing, drafts, reviews
from registration.enrolling.clearing_effects import effects_for_aggregator, effects_for_operator, terms_of
from registration.enrolling.drafts import Status
from registration.enrolling.handovers import plan_handover
from registration.forms.display import described, in_words
from registration.locking import locked
from registration.models import EnrolmentRequest, Participant, Review
from registration.pages.confirming import try_and_ask
from registration.pages.drafts import SUBMIT_QUESTION
from registration.roles import EVERYONE, Role

_PATH = [Status.DRAFT, Status.SUBMITTED, Status.REVIEWED, Status.TESTED, Status.CLEARED]


class StepForm(forms.Form):
    step = forms.CharField()
    reason = forms.CharField(
        required=False, max_length=reviews.MOST_REASON_CHARACTERS, help_text="The aggregator will read it."
    )
    first_date = forms.DateField(label="First day", required=False, widget=DateInput, help_text="Blank for as asked.")
    name = forms.CharField(required=False, max_length=200, help_text="Blank for as asked. Names are unique.")


def _take(actor: Actor, row: EnrolmentRequest, step: str, reason: str, **terms: Any) -> str:
    steps: dict[str, tuple[Callable[[], object], str]] = {
        "submit": (lambda: reviews.submit(actor, row), "It is submitted for review."),
        "withdraw": (lambda: reviews.withdraw(actor, row), "It is a draft again."),
        "discard": (lambda: drafts.discard(actor, row), "The draft is discarded."),
        "confirm": (lambda: reviews.decide(actor, row, Review.Decision.CONFIRMED), "You have confirmed it."),
        "hold": (lambda: reviews.decide(actor, row, Review.Decision.HELD, reason), "It is on hold."),
        "dispute": (lambda: reviews.decide(actor, row, Review.Decision.DISPUTED, reason), "It is disputed."),
        "return": (lambda: reviews.send_back(actor, row, reason), "It is returned to its aggregator."),
        "test": (lambda: send_test(actor, [row]), "The test notice is sent."),
        "waive": (lambda: clearing.waive_meter_data(actor, row, reason), "The waiver is recorded."),
        "clear": (lambda: clearing.clear(actor, row, take_over=True, **terms), "The facility is cleared."),
    }
    if step not in steps:
        raise Refusal("bad-field", f"step must be one of {', '.join(steps)}.")
    take, outcome = steps[step]
    take()
    return outcome


def _facts(actor: Actor, row: EnrolmentRequest) -> dict[str, object]:
    """The values that the form is checked against. They omit other reviews, so that two can review at once."""
    answers = row.reviews.exclude(decision=Review.Decision.WAITING)
    own = answers if actor.sees_all else answers.filter(role=actor.role)
    return {
        "Status": row.status,
        "Facility": row.facility,
        **terms_of(row),
        "Period": span_in_words(row.first_date, row.last_date),
        "Consent": in_words([each for each in (row.consent_date, row.consent_by) if each]),
        "The count of tests": row.test_attempts,
        "Waiver": row.waiver,
        **{f"The {Role(each.role).noun}'s answer": f"{each.decision} {each.reason}".strip() for each in own},
    }


def _step(request: HttpRequest, actor: Actor, rows: QuerySet[EnrolmentRequest], form: StepForm) -> HttpResponse:
    """`rows` holds the one request, for as long as the actor may see it."""
    program, step, said = actor.program, form.cleaned_data["step"], []

    def take() -> Effects:
        row, effects = get_object_or_404(rows), Effects()
        row.program = program
        check_seen(request, _facts(actor, row))
        if step == "clear":
            effects = clearing.effects_of_clearing(actor, row, form.cleaned_data["first_date"])
        said.append(_take(actor, row, **form.cleaned_data))
        return effects_for_aggregator(row) if step == "submit" else effects

    title, button = ("Clear it?", "Clear it") if step == "clear" else (SUBMIT_QUESTION, "Submit for review")
    with clearing.clearing_locks(program) if step == "clear" else locked(program):
        if question := try_and_ask(request, program, title, take, button=button):
            return question
    messages.success(request, said[0])
    return redirect(request.path if rows.exists() else page_url(program, "enrolments"))


def _allowed(actor: Actor, row: EnrolmentRequest, results: list[Check]) -> dict[str, bool]:
    """The buttons to show. The actions check again."""
    program, is_own, is_operator = actor.program, actor.role == Role.AGGREGATOR, actor.role == Role.OPERATOR
    may_review = reviews.open_reviews(actor).filter(request=row).exists()
    is_under_way = row.status in row.UNDER_WAY
    allowed = {
        "edit": is_own and row.status in row.EDITABLE,
        "withdraw": is_own and is_under_way,
        "confirm": may_review,
        "hold": may_review and program.rulebook.workflow.holds_and_disputes,
        "return": is_under_way and actor.role in reviews.returners(program),
        "test": row.status == Status.REVIEWED and actor.role in testers(program) and reviews.needs_notice_test(row),
        "waive": is_operator and any(check.waivable for check in results),
        "finish": row.status == Status.TESTED and is_operator,
    }
    return {name: True for name, is_allowed in allowed.items() if is_allowed and actor.may_write}


def _parts(actor: Actor, row: EnrolmentRequest) -> list[Participant]:
    """The other parties to it that the viewer can play in a sandbox."""
    if not impersonation.may_play(actor):
        return []
    parties = {
        row.aggregator,
        *(each for review in row.reviews.all() for each in reviews.reviewers_in(row, review.role)),
    }
    return [part for part in impersonation.playable(actor) if part in parties and part != actor.participant]


@page(EVERYONE, writers=PARTIES)
def enrolment(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    program = actor.program
    rows = EnrolmentRequest.visible_to(actor).select_related("aggregator", "esp", "enrolment")
    get_object_or_404(rows, pk=pk)
    reviews.accept_silences(program)
    pass_tested(program, rows.filter(pk=pk))
    form = StepForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            return _step(request, actor, rows.filter(pk=pk), form)
    row = get_object_or_404(rows, pk=pk)
    row.program = program
    results = checks(program, [row])[0] if row.status == Status.REVIEWED else []
    reached = _PATH.index(Status(row.status)) if row.status in _PATH else 0
    context = {
        "row": row,
        "tone": TONES.get(row.status, "info"),
        "path": [(status, position <= reached) for position, status in enumerate(_PATH)],
        "terms": described(program.rulebook.facility_fields, row.details),
        "reviews": row.reviews.order_by("pk"),
        "checks": results,
        "history": entries_for(actor).filter(subject_type=row._meta.label_lower, subject_id=pk),
        "may": _allowed(actor, row, results),
        "parts": _parts(actor, row),
        "facts": _facts(actor, row),
        "form": form,
    }
    if row.status == Status.RETURNED:
        try:
            reviews.check_dates(row)
        except Refusal as refusal:
            context["bar"] = refusal.message
    if actor.sees_all and row.status in row.UNDER_WAY:
        try:
            context["handover"] = handover = plan_handover(row)
            context["warnings"] = effects_for_operator(row, handover).warnings
        except Refusal as refusal:
            context["obstacle"] = refusal.message
    elif actor.role == Role.AGGREGATOR and row.status != Status.CLEARED and "bar" not in context:
        context["warnings"] = effects_for_aggregator(row).warnings
    return render(request, "registration/enrolment.html", context)


program_pages = [path("enrolments/<int:pk>/", enrolment, name="enrolment")]
