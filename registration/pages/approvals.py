"""The changes that wait for a second user, and deciding one."""

from django import forms
from django.contrib import messages
from django.db.models import Case, QuerySet, When
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from drp.common.forms import refusals_on
from drp.common.listing import Column, Listing
from drp.common.pages import reporting
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.approvals import deciding
from registration.approvals.approvers import approvers, may_approve, ties_between
from registration.approvals.proposals import all_kinds, amounts_of, unusual_of
from registration.background.redirects import ask_and_follow
from registration.background_work import Approving
from registration.models import Approval, Controls
from registration.people import person
from registration.roles import OVERSEERS, Role

Status = Approval.Status
TONES: dict[str, str] = {Status.PENDING: "warn", Status.APPROVED: "good", Status.DECLINED: "bad", Status.WITHDRAWN: ""}


class DeclineForm(forms.Form):
    reason = forms.CharField(
        label="Reason for declining", max_length=deciding.MOST_CHARACTERS, widget=forms.Textarea(attrs={"rows": 2})
    )


def _approvals(actor: Actor) -> QuerySet[Approval]:
    return Approval.visible_to(actor).select_related("proposer", "decider").defer("arguments")


@page(OVERSEERS, menu=Menu("Approvals", "Money", 80))
def approvals(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    rows = _approvals(actor).order_by(Case(When(status=Status.PENDING, then=0), default=1), "-pk")
    columns = [
        Column("Change", "title", link=lambda row: page_url(actor.program, "approval", row.pk)),
        Column("Status", lambda row: row.get_status_display(), sort="status", tone=lambda row: TONES[row.status]),
        Column("Asked by", lambda row: person(row.proposer), sort="proposer__username"),
        Column("Asked", "proposed_at"),
        Column("Decided by", lambda row: person(row.decider), sort="decider__username"),
        Column("Decided", "decided_at"),
        Column("Note", lambda row: row.reason or row.caution),
    ]
    search = [
        "title",
        "status",
        "proposer__username",
        "proposer__first_name",
        "decider__username",
        "decider__first_name",
    ]
    listing = Listing(request, "approvals", rows, columns, search, "Nothing has needed a second user yet.")
    return listing.respond("registration/approvals.html", {"controls": Controls.current(actor.program)})


@page(OVERSEERS, writers=[Role.OPERATOR])
def approval(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    found, program = get_object_or_404(_approvals(actor), pk=pk), actor.program
    step = request.POST.get("step")
    form = DeclineForm(request.POST if step == "decline" else None)
    if step == "approve":
        version = "".join(filter(str.isalnum, request.POST.get("seen-version", "")))[:64]
        return ask_and_follow(request, actor, Approving(approval=pk, version=version), request.path)
    if step == "withdraw":
        with reporting(request, "It is withdrawn."):
            deciding.withdraw(actor, found)
        return redirect(request.path)
    if form.is_valid():
        with refusals_on(form):
            deciding.decline(actor, found, form.cleaned_data["reason"])
            messages.success(request, "It is declined.")
            return redirect(request.path)
    amounts, is_pending = amounts_of(found), found.status == Status.PENDING
    may_decide = is_pending and may_approve(actor) and actor.user != found.proposer
    context = {
        "approval": found,
        "tone": TONES[found.status],
        "is_pending": is_pending,
        "is_priced": amounts is not None,
        "amounts": [each for each in amounts or () if not each.is_example],
        "examples": [each for each in amounts or () if each.is_example],
        "gives_example": all_kinds()[found.kind].gives_example,
        "unusual": unusual_of(found),
        "may_decide": may_decide,
        "may_withdraw": is_pending and actor.user == found.proposer and actor.role == Role.OPERATOR and actor.may_write,
        "approvers": [person(each.user) for each in approvers(program, found.proposer)] if is_pending else [],
        "ties": ties_between(program, actor.user, found.proposer) if may_decide and actor.user else [],
        "form": form,
    }
    return render(request, "registration/approval.html", context)


program_pages = [
    path("approvals/", approvals, name="approvals"),
    path("approvals/<int:pk>/", approval, name="approval"),
]
