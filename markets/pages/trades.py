"""The pages of trades."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from drp.common.asking import ask_first
from drp.common.exact import plain
from drp.common.forms import refusals_on
from drp.common.listing import Column, Listing
from drp.common.pages import reporting
from drp.common.seen import check_seen, editing
from drp.common.spreadsheets import csv_download
from markets.models.trades import UNANSWERED, Trade, TradeSetup
from markets.rulebook import takes
from markets.trades import schedules
from markets.trades.carriers import folder_of
from markets.trades.responses import ANSWERERS, answer_trade, resend_trade, troubled_trades
from markets.trades.setups import MOST_ANSWER_MINUTES, set_up_trades
from notifications.channels.signed_posts import SHORTEST_SECRET
from notifications.pages.forms import SecretField
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.roles import OVERSEERS, Role

READERS = (*OVERSEERS, Role.IOU, Role.ESP, Role.ISO)
_TONES = {"pending": "info", "sent": "info", "accepted": "good", "rejected": "bad"}
# Trades come of curtailing reserved hours.
has_trades = takes("reserve")


class AnswerForm(forms.Form):
    status = forms.ChoiceField(
        label="The scheduling system's answer",
        choices=[(status, status.label) for status in (Trade.Status.ACCEPTED, Trade.Status.REJECTED)],
    )
    reason = forms.CharField(max_length=300, required=False, help_text="The ESP and the IOU can read it.")


class SetupForm(forms.Form):
    sleeve = forms.CharField(
        max_length=200, help_text="The program's own scheduling coordinator, as the scheduling system names it."
    )
    method = forms.ChoiceField(label="Trades are", choices=TradeSetup.Method.choices, widget=forms.RadioSelect)
    url = forms.CharField(label="Address, for HTTP", max_length=500, required=False)
    secret = SecretField(
        label="Signing secret, for HTTP",
        help_text=f"At least {SHORTEST_SECRET} random characters. It is never shown. Leave it empty to keep it.",
    )
    answer_minutes = forms.IntegerField(
        label="Minutes to wait for an answer",
        min_value=1,
        max_value=MOST_ANSWER_MINUTES,
        help_text="Then you are alerted, and in any case 15 minutes before the hour.",
    )


def _state(trade: Trade) -> tuple[str, str]:
    if trade.alerted_at and trade.status in UNANSWERED:
        return f"{trade.get_status_display()}, no answer", "bad"
    return trade.get_status_display(), _TONES[trade.status]


@page(READERS, menu=Menu("Trades", "Markets", 70), offered=has_trades)
def trades(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    program, only_troubled = actor.program, request.GET.get("show") == "troubled"
    rows = troubled_trades(actor) if only_troubled else Trade.visible_to(actor).order_by("-start_at", "zone", "pk")
    columns = [
        Column("Day", "day", sort="start_at", link=lambda row: page_url(program, "trade", row.pk)),
        Column("Hour ending", "hour", "number"),
        Column("Congestion zone", "zone"),
        Column("From (ESP)", "source__name"),
        Column("To (IOU)", "sink__name"),
        Column("MW", lambda row: plain(row.mw), "mw", sort="mw"),
        Column("State", lambda row: _state(row)[0], sort="status", tone=lambda row: _state(row)[1]),
    ]
    listing = Listing(
        request,
        "trades",
        rows.select_related("source", "sink"),
        columns,
        search=["zone", "source__name", "sink__name", "status", "reference"],
        empty="No trade needs attention."
        if only_troubled
        else "No trades yet. One is built when a curtailed hour closes, if direct-access load takes part.",
    )
    if request.GET.get("export") == "legs":
        found = listing.selected.iterator(chunk_size=2000)
        legs = ([*leg, trade.status] for trade in found for leg in schedules.leg_rows(program, trade))
        return csv_download("trade-legs.csv", [*schedules.LEG_COLUMNS, "status"], legs)
    context = {
        "title": "Trades",
        "lead": "Curtailed direct-access load is scheduled with the ISO in two legs: from the ESP to the sleeve, "
        "which is the program's own scheduling coordinator, and from the sleeve to the IOU.",
        "only_troubled": only_troubled,
        "is_collected": not program.is_sandbox and TradeSetup.current(program).method == TradeSetup.Method.COLLECTED,
    }
    return listing.respond("markets/trades.html", context)


def _facts(trade: Trade) -> dict[str, object]:
    """The values that the answer's form is checked against. Pending and sent count as the same."""
    return {"Its id": trade.reference, "Its answer": "none" if trade.status in UNANSWERED else trade.status}


@page(READERS, writers=ANSWERERS, holds_lock=True, offered=has_trades)
def trade(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    found = get_object_or_404(Trade.visible_to(actor), pk=pk)
    if request.POST.get("act") == "resend":
        with reporting(request, "The trade is pending again, under a new id."):
            check_seen(request, _facts(found))
            resend_trade(actor, found)
        return redirect(request.path)
    form = AnswerForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            check_seen(request, _facts(found))
            status = form.cleaned_data["status"]
            if found.status == status:
                messages.info(request, f"The trade was already {status}, so nothing was changed.")
                return redirect(request.path)
            effects = [] if found.status in UNANSWERED else [f"The trade was {found.status}, and becomes {status}."]
            if question := ask_first(request, "Replace the answer", effects, button="Replace the answer"):
                return question
            answer_trade(actor, found, **form.cleaned_data)
            messages.success(request, "The answer is recorded.")
            return redirect(request.path)
    may_answer = actor.may_write and actor.role in ANSWERERS
    context = {"trade": found, "state": _state(found), "facts": _facts(found), "form": form, "may_answer": may_answer}
    return render(request, "markets/trade.html", context)


@page(OVERSEERS, writers=[Role.OPERATOR], holds_lock=True, offered=has_trades)
def trade_setup(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    setup = TradeSetup.current(actor.program)
    form = editing(request, lambda data: SetupForm(data, initial=vars(setup) | {"secret": ""}))
    if form.is_valid():
        leaves_http = setup.method == TradeSetup.Method.HTTP != form.cleaned_data["method"]
        effects = [f"Trades stop going to {setup.url}. That address and its secret are forgotten."] * leaves_http
        if question := ask_first(request, "Stop posting trades", effects, button="Save"):
            return question
        with refusals_on(form):
            set_up_trades(actor, form.cleaned_data)
            messages.success(request, "Scheduling is set up.")
            return redirect(page_url(actor.program, "trades"))
    context = {
        "form": form,
        "folder": folder_of(actor.program),
        "may_change": actor.may_write and actor.role == Role.OPERATOR,
    }
    return render(request, "markets/trade_setup.html", context)


program_pages = [
    path("trades/", trades, name="trades"),
    path("trades/setup/", trade_setup, name="trade-setup"),
    path("trades/<int:pk>/", trade, name="trade"),
]
