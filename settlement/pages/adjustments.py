"""The operator's adjustments."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render

from drp.common.asking import ask_first
from drp.common.forms import refusals_on
from drp.common.listing import Column, Listing
from drp.common.pages import posted
from drp.common.refusals import Refusal
from registration.access import page, page_url
from registration.actors import Actor
from registration.approvals.proposing import ASK, waiting, waiting_note
from registration.models import Facility, Participant, Program
from registration.parties.facility_names import named
from registration.parties.participants import for_a_picker
from registration.roles import OVERSEERS, Role
from settlement.billing.adjustments import adjustment_effects, as_proposed, cents_of, plan_adjustment, post_adjustment
from settlement.engine.settling import months_so_far
from settlement.models import Adjustment
from settlement.pages.disputes import TEXT
from settlement.pages.navigation import MONEY_TABS, tabbed
from settlement.rulebook import settlement_rules


class AdjustmentForm(forms.Form):
    month = forms.TypedChoiceField(coerce=date.fromisoformat)
    participant = forms.ModelChoiceField(Participant.unscoped.none())
    facility = forms.CharField(required=False, help_text="Its name. Without one, the sponsor bears the amount.")
    resource = forms.CharField(required=False, help_text="In place of a facility: its name, as a statement has it.")
    amount = forms.DecimalField(label="Amount ($)", decimal_places=2, help_text="Positive is paid to the participant.")
    reason = forms.CharField(help_text="It is shown on the statement.", **TEXT)

    def __init__(self, program: Program, data: Any) -> None:
        super().__init__(data)
        fields: Any = self.fields
        if not settlement_rules(program).resources:
            del fields["resource"]
        fields["month"].choices = [(str(month), f"{month:%B %Y}") for month in reversed(months_so_far(program))]
        fields["participant"].queryset = (
            for_a_picker(Participant.of(program)).exclude(role__in=OVERSEERS).order_by("role", "name")
        )


@page(OVERSEERS)
def adjustments(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    rows = Adjustment.visible_to(actor).select_related("participant", "facility").order_by("-pk")
    columns = [
        Column("Posted", "posted_at"),
        Column("Month", lambda row: f"{row.month:%B %Y}", sort="month"),
        Column("Participant", "participant__name"),
        Column("Facility", "facility__name"),
        *([Column("Resource", "resource")] if settlement_rules(actor.program).resources else []),
        Column("Reason", "reason"),
        Column("Amount", "cents", "money"),
    ]
    search = ["participant__name", "facility__name", "resource", "reason"]
    listing = Listing(request, "adjustments", rows, columns, search, "No adjustment has been posted.")
    lead = "Each is an entry of its month. None is ever removed: undo a wrong one by posting its opposite."
    context = tabbed(actor, MONEY_TABS, "adjustments", lead)
    if actor.role == Role.OPERATOR and actor.may_move_money:
        context["action"] = ("Post an adjustment", page_url(actor.program, "new-adjustment"))
    return listing.respond(
        "settlement/list.html", {**context, "waiting_approvals": waiting(actor, "adjustment", "dispute-award")}
    )


@page([Role.OPERATOR], writers=[Role.OPERATOR], holds_lock=True)
def new_adjustment(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    form = AdjustmentForm(actor.program, posted(request))
    if form.is_valid():
        with refusals_on(form):
            given = form.cleaned_data
            facility = Facility.of(actor.program).filter(named(given["facility"])).first()
            if given["facility"] and facility is None:
                raise Refusal("bad-field", f"The program has no facility named {given['facility']}.")
            asked = (
                given["month"],
                given["participant"],
                facility,
                cents_of(given["amount"]),
                given["reason"],
                given.get("resource"),
            )
            planned = plan_adjustment(actor, *asked)
            waits = waiting_note(actor, "adjustment", **as_proposed(planned))
            effects, button = [*adjustment_effects(planned), *waits], ASK if waits else "Post it"
            if question := ask_first(request, "Post this adjustment?", effects, button=button):
                return question
            post_adjustment(actor, *asked)
            messages.success(request, "Posted. The month's draft will show it within a few seconds.")
            return redirect(page_url(actor.program, "adjustments"))
    return render(request, "common/form_page.html", {"title": "Post an adjustment", "form": form, "submit": "Post"})
