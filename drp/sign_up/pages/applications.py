"""Reviewing applications."""

from typing import Any

from django.contrib import messages
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from pydantic import create_model

from drp.common.asking import ask_first
from drp.common.forms import refusals_on
from drp.common.listing import Column, Listing
from drp.common.pages import reporting
from drp.common.refusals import Refusal
from drp.common.seen import editing
from drp.common.validation import Fields
from drp.sign_up import reviewing
from drp.sign_up.models import READERS, REVIEWERS, Application, SignUpPage
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.effects import listed
from registration.enrolling.drafts import EnrolmentFields
from registration.enrolling.sheet import enrolment_layout
from registration.forms.display import in_words
from registration.forms.typed import TypedForm

Status = Application.Status
MOST_ACCEPTED_AT_ONCE = 50
_LOOKED_THROUGH = 2000
TONES: dict[str, str] = {Status.ENROLLED: "good", Status.REJECTED: "bad"}
_SITE: dict[str, Any] = {
    name: (spec.annotation, spec)
    for name, spec in EnrolmentFields.model_fields.items()
    if name in reviewing.SITE_FIELDS
}
Site = create_model("Site", __base__=Fields, **_SITE)


@page(READERS, writers=REVIEWERS, menu=Menu("Sign-up", "Registration", 25))
def applications(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    program, visible = actor.program, Application.visible_to(actor)
    status = request.GET.get("status") if request.GET.get("status") in Status.values else Status.WAITING
    columns = [
        Column("Applicant", "name", link=lambda row: page_url(program, "application", row.pk)),
        Column("Service address", "address"),
        Column("Account", "account"),
        Column("Email", "email"),
        Column("Applied", "applied_at"),
        Column("Status", "status", tone=lambda row: TONES.get(row.status, "info")),
    ]
    search, rows = ["name", "address", "account", "email"], visible.filter(status=status).order_by("pk")
    listing = Listing(request, "applications", rows, columns, search, "None is here now.")
    if request.method == "POST":
        return _accept_matching(request, actor, listing.selected)
    counts = dict(visible.values_list("status").annotate(Count("pk")))
    state = "open" if SignUpPage.current(program).is_open else "closed"
    context = {
        "title": "Applications",
        "lead": f"The public sign-up page is {state}. An application that you accept becomes a submitted enrolment.",
        "statuses": [(each, counts.get(each, 0)) for each in Status],
        "status": status,
        "may_accept": status == Status.WAITING and status in counts and actor.may_write and actor.role in REVIEWERS,
    }
    return listing.respond("sign_up/applications.html", context)


def _accept_matching(request: HttpRequest, actor: Actor, rows: QuerySet[Application]) -> HttpResponse:
    """Each takes the lock by itself, so that no order waits for them all, and no refusal holds up the rest."""
    found = reviewing.matches(actor, list(rows.filter(status=Status.WAITING)[:_LOOKED_THROUGH]))
    sound = [(row, match.account) for row, match in found.items() if match.account and not match.doubts]
    sound, refused = sound[:MOST_ACCEPTED_AT_ONCE], []
    effects = [
        f"{row.name}, {row.address}, account {row.account}. The list has {account.name or 'no name'}, "
        f"{account.address or 'no address'}, with {listed(account.meters, 3)} in {account.zone}."
        for row, account in sound
    ]
    title, button = "Accept these? Compare each with the list", f"Accept them ({len(sound)})"
    if question := ask_first(request, title, effects, button=button):
        return question
    for row, _ in sound:
        try:
            reviewing.accept(actor, row, {})
        except Refusal as refusal:
            refused.append(f"{row}: {refusal.message}")
    messages.info(request, f"Accepted: {len(sound) - len(refused)}. Open any that is not listed, or is in doubt.")
    if refused:
        messages.error(request, f"Not accepted: {len(refused)}. {' '.join(refused[:3])}")
    return redirect(request.get_full_path())


@page(READERS, writers=REVIEWERS, holds_lock=True)
def application(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    program = actor.program
    row = get_object_or_404(Application.visible_to(actor).select_related("consent"), pk=pk)
    if "reject" in request.POST:
        with reporting(request, "It is rejected. The applicant is told so, and not why."):
            reviewing.reject(actor, row, request.POST.get("reason", ""))
        return redirect(request.path)
    match = reviewing.matches(actor, [row])[row]
    terms, models = reviewing.proposed_terms(actor, row, match), [Site, program.rulebook.facility_fields]
    form = editing(request, lambda data: TypedForm(data, models, terms, enrolment_layout(program)))
    if form.is_valid():
        with refusals_on(form):
            reviewing.accept(actor, row, form.values())
            messages.success(request, "It is accepted, and its enrolment is submitted.")
            return redirect(request.path)
    context = {
        "row": row,
        "tone": TONES.get(row.status, "info"),
        "match": match,
        "answers": in_words(row.details) if row.details else "",
        "form": form,
        "may_decide": row.status == Status.WAITING and actor.may_write and actor.role in REVIEWERS,
    }
    return render(request, "sign_up/application.html", context)
