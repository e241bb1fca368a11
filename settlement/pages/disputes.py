"""Raising and answering disputes."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from drp.common.asking import ask_first
from drp.common.display import money
from drp.common.forms import refusals_on, with_rule
from drp.common.listing import Column, Listing
from drp.common.pages import posted, reporting
from drp.common.refusals import Refusal
from drp.common.seen import check_seen
from registration.access import page, page_url
from registration.actors import Actor
from registration.approvals.proposing import ASK, waiting, waiting_note
from registration.models import Approval
from registration.roles import EVERYONE, Role
from settlement.billing.adjustments import MOST_CHARACTERS, adjustment_effects, cents_of
from settlement.billing.disputed_lines import cents_now, gain_of, gain_warnings, given_back
from settlement.billing.disputes import (
    HOLDERS,
    answer_dispute,
    disputes_seen,
    plan_answer,
    plan_dispute,
    raise_dispute,
    withdraw_dispute,
)
from settlement.billing.issued_wording import charges_of, line_name, owner_name
from settlement.billing.line_owners import LineOwner
from settlement.billing.statement_lines import shows_facilities, subtotals_of
from settlement.models import Dispute
from settlement.pages.navigation import MONEY_TABS, owner_in, tabbed
from settlement.pages.statements import statement_seen
from settlement.rulebook import settlement_rules

TEXT: dict[str, Any] = {"max_length": MOST_CHARACTERS, "widget": forms.Textarea({"rows": 4})}


class DisputeForm(forms.Form):
    charge = forms.ChoiceField()
    reason = forms.CharField(label="What is wrong", help_text="Name the day and hours, and what you expected.", **TEXT)


class AnswerForm(forms.Form):
    outcome = forms.ChoiceField(choices=[("upheld", "Uphold"), ("rejected", "Reject")], widget=forms.RadioSelect)
    answer = forms.CharField(help_text="It is also the reason shown on any adjustment.", **TEXT)
    amount = forms.DecimalField(
        label="Adjustment ($)",
        required=False,
        decimal_places=2,
        help_text="What the disputing party's statement gains. Leave it blank if corrected data will mend the line.",
    )


@page(EVERYONE)
def disputes(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    program = actor.program
    rows = disputes_seen(actor)
    resource = Column(
        "Resource", lambda row: row.resource and owner_name(row.statement, LineOwner.disputed_in(row)), sort="resource"
    )
    columns = [
        Column("Raised", "raised_at", link=lambda row: page_url(program, "dispute", row.pk)),
        Column("Participant", "statement__words__participant_name"),
        Column("Month", lambda row: f"{row.statement.month:%B %Y}", sort="statement__month"),
        Column("Facility", "facility_name"),
        *([resource] if settlement_rules(program).resources else []),
        Column("Charge", lambda row: charges_of(row.statement)[row.charge].title, sort="charge"),
        Column("Status", lambda row: row.get_status_display(), sort="status", tone=lambda row: row.tone),
        Column("Amount of the line", "cents", "money"),
    ]
    rows = rows.annotate(is_open=Q(status=Dispute.Status.OPEN)).order_by("-is_open", "-raised_at", "-pk")
    empty = "No disputes. To raise one, open a facility on an issued statement and choose Dispute beside a charge."
    search = ["statement__words__participant_name", "statement__participant__name", "facility_name", "resource"]
    listing = Listing(request, "disputes", rows, columns, search, empty)
    lead = "A participant disputes a line of an issued statement. The operator answers, and may post an adjustment."
    return listing.respond("settlement/list.html", tabbed(actor, MONEY_TABS, "disputes", lead))


@page(HOLDERS, writers=HOLDERS)
def new_dispute(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    statement, owner = statement_seen(actor, pk), owner_in(request)
    if not shows_facilities(actor, statement):
        raise Http404
    name = subtotals_of(statement).filter(owner.rows).exists() and owner_name(statement, owner)
    form = DisputeForm(posted(request), initial={"charge": request.GET.get("charge")})
    charges = charges_of(statement)
    form.fields["charge"] = forms.ChoiceField(choices=[(charge.name, charge.title) for charge in charges.values()])
    is_own = statement.issued_at and statement.participant == actor.participant
    if is_own and not form.is_bound and form.initial["charge"] in charges:
        try:
            plan_dispute(actor, statement, form.initial["charge"], owner)
        except Refusal as refusal:
            messages.error(request, with_rule(refusal))
            return redirect(page_url(actor.program, "statement", pk))
    if form.is_valid():
        with refusals_on(form):
            raised = raise_dispute(actor, statement, **owner._asdict(), **form.cleaned_data)
            messages.success(request, "The operator has been told of your dispute.")
            return redirect(page_url(actor.program, "dispute", raised.pk))
    lead = f"{statement}, version {statement.version}{f': {name}' if name else ''}."
    context = {"title": "Dispute a line", "lead": lead, "form": form, "submit": "Raise the dispute"}
    return render(request, "common/form_page.html", context)


def _standing(found: Dispute) -> dict[str, str]:
    """What an answer rests on. It is for the operator, since the line may be that of an IOU's draft."""
    return {
        "The dispute": found.status,
        "The line": money(cents_now(found)),
        "What other disputes gave back": money(given_back(found)),
    }


def _awards(actor: Actor, found: Dispute) -> QuerySet[Approval]:
    return waiting(actor, "dispute-award").filter(arguments__dispute=found.pk)


def _answer(request: HttpRequest, actor: Actor, found: Dispute, given: dict[str, Any]) -> HttpResponseBase:
    check_seen(request, _standing(found))
    cents = cents_of(given["amount"]) if given["amount"] else 0
    answer = {"upheld": given["outcome"] == "upheld", "answer": given["answer"], "cents": cents}
    adjustment = plan_answer(actor, found, **answer)
    asked = [f"Another answer already waits for approval: {each.title}." for each in _awards(actor, found)]
    if answer["upheld"]:
        line = line_name(found)
        effects = [f"The dispute of “{line}” by {found.statement.participant} will be upheld, and closed."]
        effects += [*asked, *gain_warnings(found, cents)]
        effects += adjustment_effects(adjustment) if adjustment else ["No adjustment will be posted."]
        award = {"dispute": found.pk, "answer": given["answer"], "cents": cents}
        waits = waiting_note(actor, "dispute-award", **award) if adjustment else []
        question = ask_first(request, "Uphold this dispute?", [*effects, *waits], button=ASK if waits else "Uphold it")
    else:
        question = ask_first(request, "Reject this dispute?", asked, button="Reject it")
    if question:
        return question
    answer_dispute(actor, found, **answer)
    messages.success(request, f"The dispute is {found.status}.")
    return redirect(request.path)


@page(EVERYONE, writers=[Role.OPERATOR, *HOLDERS], holds_lock=True)
def dispute(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    found = get_object_or_404(disputes_seen(actor), pk=pk)
    is_operator, is_open = actor.role == Role.OPERATOR, found.status == Dispute.Status.OPEN
    form = AnswerForm(posted(request) if is_operator else None)
    if form.is_valid():
        with refusals_on(form):
            return _answer(request, actor, found, form.cleaned_data)
    elif request.method == "POST" and not is_operator:
        with reporting(request, "The dispute is withdrawn."):
            withdraw_dispute(actor, found)
        return redirect(request.path)
    may_act, awards = is_open and actor.may_move_money, list(_awards(actor, found))
    context = {
        "dispute": found,
        "line": line_name(found),
        "line_url": page_url(
            actor.program,
            "statement-entries",
            found.statement_id,
            **LineOwner.disputed_in(found).query,
            charge=found.charge,
        ),
        "adjusted": gain_of(found),
        "warnings": gain_warnings(found, 0) if is_operator and is_open else [],
        "standing": _standing(found) if is_operator else None,
        "form": form if is_operator and ((may_act and not awards) or form.errors) else None,
        "waiting_approvals": awards,
        "may_withdraw": may_act and found.statement.participant == actor.participant,
    }
    return render(request, "settlement/dispute.html", context)
