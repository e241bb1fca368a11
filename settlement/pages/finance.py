"""A season's budget, the finance settings, and a participant's purchase order number."""

import calendar

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from drp.common.forms import refusals_on
from drp.common.money import dollars
from drp.common.seen import editing
from registration.access import page, page_url
from registration.actors import Actor
from registration.models import Participant
from registration.roles import OVERSEERS, Role
from settlement.analysis.budget.budgets import set_budget
from settlement.analysis.budget.outlook import current_season, seasons_of
from settlement.background_work import BudgetOutlook
from settlement.billing.payables import purchase_orders
from settlement.billing.payables.finance_settings import finance_of, set_finance
from settlement.billing.payables.payees import PAYEE_ROLES
from settlement.models import Budget
from settlement.pages.documents import document_or_redirect
from settlement.pages.navigation import MONEY_TABS, number_in, tabbed


def _season_in(request: HttpRequest, actor: Actor) -> int:
    if (season := number_in(request, "season") or current_season(actor.program)) not in seasons_of(actor.program):
        raise Http404
    return season


@page(OVERSEERS)
def budget(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    season = _season_in(request, actor)
    found = document_or_redirect(request, actor, BudgetOutlook(season=season))
    if not isinstance(found, dict):
        return found
    context = found | {"season": season, "seasons": list(seasons_of(actor.program))}
    return render(request, "settlement/budget.html", tabbed(actor, MONEY_TABS, "budget", "") | context)


class BudgetForm(forms.Form):
    amount = forms.DecimalField(
        label="Budget ($)", required=False, min_value=0, decimal_places=2, help_text="Leave it blank for no budget."
    )


@page([Role.OPERATOR], writers=[Role.OPERATOR], holds_lock=True)
def edit_budget(request: HttpRequest, actor: Actor, season: int) -> HttpResponseBase:
    if season not in seasons_of(actor.program):
        raise Http404
    stored = Budget.of(actor.program).filter(season=season).first()
    form = editing(request, lambda data: BudgetForm(data, initial={"amount": stored and dollars(stored.cents)}))
    if form.is_valid():
        with refusals_on(form):
            set_budget(actor, season, form.cleaned_data["amount"])
            messages.success(request, f"The budget for {season} is saved.")
            return redirect(page_url(actor.program, "budget", season=season))
    lead = "For all that the aggregators are paid in the season. Passing it brings a warning, and stops nothing."
    return render(request, "common/form_page.html", {"title": f"Budget, {season} season", "lead": lead, "form": form})


class FinanceForm(forms.Form):
    fiscal_first_month = forms.TypedChoiceField(
        label="The fiscal year starts in",
        coerce=int,
        choices=list(enumerate(calendar.month_name))[1:],
        help_text="A fiscal year is named for the year in which it ends: FY2027 for July 2026 to June 2027.",
    )
    sponsor_address = forms.CharField(
        label="The sponsor's address",
        required=False,
        widget=forms.Textarea(attrs={"rows": 4}),
        help_text="For invoices. If it is blank, they take the address of the sponsor among the participants.",
    )


@page([Role.OPERATOR], writers=[Role.OPERATOR], holds_lock=True)
def finance_settings(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    stored = finance_of(actor.program).model_dump()
    form = editing(request, lambda data: FinanceForm(data, initial=stored))
    if form.is_valid():
        with refusals_on(form):
            set_finance(actor, form.cleaned_data)
            messages.success(request, "The finance settings are saved.")
            return redirect(page_url(actor.program, "invoices"))
    lead = "Invoices that are issued keep the address that they have."
    return render(request, "common/form_page.html", {"title": "Finance settings", "lead": lead, "form": form})


class PurchaseOrderForm(forms.Form):
    number = forms.CharField(label="Purchase order number", required=False, max_length=purchase_orders.MOST_CHARACTERS)


@page(purchase_orders.SETTERS, writers=purchase_orders.SETTERS, holds_lock=True)
def purchase_order(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    participant = get_object_or_404(Participant.visible_to(actor).filter(role__in=PAYEE_ROLES), pk=pk)
    stored = {"number": purchase_orders.purchase_order_of(participant)}
    form = editing(request, lambda data: PurchaseOrderForm(data, initial=stored))
    if form.is_valid():
        with refusals_on(form):
            purchase_orders.set_purchase_order(actor, participant, form.cleaned_data["number"])
            messages.success(request, f"The purchase order number of {participant} is saved.")
            return redirect(page_url(actor.program, "payees"))
    lead = "The payer's own number, for the invoices to come. Those that are issued keep theirs."
    context = {"title": f"Purchase order of {participant}", "lead": lead, "form": form}
    return render(request, "common/form_page.html", context)
