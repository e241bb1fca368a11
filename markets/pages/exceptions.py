"""The record of exceptions, and the pages on which the operator makes them."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from drp.common.asking import ask_first, is_agreed
from drp.common.forms import refusals_on
from drp.common.listing import Column, Listing
from drp.common.pages import posted
from markets import proposals
from markets.exceptions.orders import describe_order, why_not_touch
from markets.models import ExceptionRecord, Order
from markets.orders.submission import read_order
from markets.pages.exception_forms import ClosureForm, ExtensionForm, LastDayForm, PartysOrderForm, ReasonForm
from markets.rulebook import market_rules
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.approvals.proposing import ASK, WILL_WAIT, is_approval_needed, preview_of, submit, waiting
from registration.models import Participant
from registration.parties.participants import for_a_picker
from registration.people import name_of
from registration.roles import EVERYONE, Role

operators_page = page([Role.OPERATOR], writers=[Role.OPERATOR], holds_lock=True)


@page(EVERYONE, menu=Menu("Exceptions", "Markets", 85))
def exceptions(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    columns = [
        Column("Made", "made_at", link=lambda row: page_url(actor.program, "exception", row.pk)),
        Column("Exception", ExceptionRecord.get_kind_display, sort="kind"),
        Column("For", lambda row: str(row.participant or "Everyone"), sort="participant__name"),
        Column("What", "summary"),
        Column("Reason", "reason"),
    ]
    rows = ExceptionRecord.visible_to(actor).select_related("participant").defer("effects", "lapsed_ids")
    listing = Listing(
        request, "exceptions", rows.order_by("-pk"), columns, ["summary", "reason"], "None has been made."
    )
    lead = "What the operator has done outside the usual course, and why. None is ever changed or removed."
    context = {"title": "Exceptions", "lead": lead, "waiting_approvals": waiting(actor, *ExceptionRecord.Kind.values)}
    return listing.respond("markets/exceptions/list.html", context)


@page(EVERYONE)
def exception(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    rows = ExceptionRecord.visible_to(actor).select_related("participant", "order", "new_order", "facility")
    rows = rows.annotate(maker_name=name_of("username"), approver_name=name_of("approved_by"))
    return render(request, "markets/exceptions/record.html", {"record": get_object_or_404(rows, pk=pk)})


def _respond(
    request: HttpRequest,
    actor: Actor,
    form: forms.Form,
    proposed: Callable[[dict[str, Any]], proposals.ExceptionProposal],
    **context: Any,
) -> HttpResponse:
    """The form, then what it would do, and then the record or the approval that it waits for."""
    if form.is_valid() and "change" not in request.POST:
        with refusals_on(form):
            proposal = proposed(form.cleaned_data)
            waits = is_approval_needed(actor, proposal)
            effects = [*preview_of(actor, proposal).sentences, *[WILL_WAIT] * waits]
            title, button = f"{proposal.title(actor.program)}?", ASK if waits else "Make the exception"
            if not is_agreed(request, effects):
                question = ask_first(request, title, effects, button=button, template="markets/exceptions/confirm.html")
                assert question
                return question
            record = submit(actor, proposal)
            messages.success(request, "The exception is made, and is on record.")
            return redirect(page_url(actor.program, "exception", record.pk))
    return render(request, "markets/exceptions/form.html", {"form": form, **context})


@page([Role.OPERATOR])
def choose_order(request: HttpRequest, actor: Actor) -> HttpResponse:
    actions = market_rules(actor.program).actions
    parties = for_a_picker(Participant.visible_to(actor).exclude(role=Role.OPERATOR)).order_by("role", "name")
    choices = [(party, [each for each in actions if party.role in each.roles]) for party in parties]
    context = {"choices": [each for each in choices if each[1]], "barred": why_not_touch(actor.program)}
    return render(request, "markets/exceptions/choose.html", context)


@operators_page
def enter_order(request: HttpRequest, actor: Actor, pk: int, action: str) -> HttpResponse:
    party = get_object_or_404(Participant.visible_to(actor), pk=pk)
    kind = market_rules(actor.program).action(action)
    if kind is None or party.role not in kind.roles:
        raise Http404
    form = PartysOrderForm(posted(request), actor, kind.fields, {}, asks_when=True)
    return _respond(
        request,
        actor,
        form,
        lambda typed: proposals.EnterOrder(
            participant=pk, action=action, fields=form.given, given_at=typed["given_at"], reason=typed["why"]
        ),
        title=f"{kind.title}, for {party}",
        lead="For an order that the party gave by phone or email. It is judged as if the party had given it here.",
        barred=why_not_touch(actor.program),
    )


@operators_page
def void_order(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    order = get_object_or_404(Order.visible_to(actor), pk=pk)
    return _respond(
        request,
        actor,
        ReasonForm(posted(request)),
        lambda typed: proposals.VoidOrder(order=pk, reason=typed["why"]),
        title=f"Void order {pk}",
        lead=f"{order.participant} gave {describe_order(order)}. It will count as if it had never been given.",
        barred=why_not_touch(actor.program),
    )


@operators_page
def correct_order(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    order = get_object_or_404(Order.visible_to(actor), pk=pk)
    kind, fields = read_order(actor.program, order.action, order.fields)
    initial = fields.model_dump(exclude_none=True) | {"month": f"{order.month:%Y-%m}"}
    form = PartysOrderForm(posted(request), actor, kind.fields, initial)
    return _respond(
        request,
        actor,
        form,
        lambda typed: proposals.CorrectOrder(order=pk, fields=form.given, reason=typed["why"]),
        title=f"Correct order {pk}",
        lead=f"{order.participant} gave {describe_order(order)}. It will count as if it had been given like this.",
        barred=why_not_touch(actor.program),
    )


@operators_page
def extend_deadline(request: HttpRequest, actor: Actor) -> HttpResponse:
    def proposed(typed: dict[str, Any]) -> proposals.ExtendDeadline:
        market, day = typed["window"].rsplit(" ", 1)
        return proposals.ExtendDeadline(
            market=market,
            day=date.fromisoformat(day),
            closes_at=typed["closes_at"],
            participant=typed["participant"] and typed["participant"].pk,
            reason=typed["why"],
        )

    lead = "A market that has just closed can be opened again, until the step that uses its orders."
    form = ExtensionForm(posted(request), actor.program)
    return _respond(request, actor, form, proposed, title="Extend a deadline", lead=lead)


@operators_page
def close_facility(request: HttpRequest, actor: Actor) -> HttpResponse:
    return _respond(
        request,
        actor,
        ClosureForm(posted(request), actor.program, {"facility": request.GET.get("facility", "")}),
        lambda typed: proposals.CloseFacility(
            facility=typed["facility"].pk, last_date=typed["last_date"], reason=typed["why"]
        ),
        title="Back-date a site's closure",
        lead="For a site that closed before anyone said so. Its enrolment ends then, and later days are restated.",
    )


_OF_A_PARTY: dict[str, tuple[Any, type[forms.Form], str]] = {
    "suspend": (proposals.SuspendParticipant, ReasonForm, "It gives no new orders, and stays bound by those it gave."),
    "reinstate": (proposals.ReinstateParticipant, ReasonForm, "It may give orders again."),
    "end": (proposals.EndParticipant, LastDayForm, "It takes no part after its last day. Its enrolments end with it."),
}


@operators_page
def change_standing(request: HttpRequest, actor: Actor, pk: int, does: str) -> HttpResponse:
    party = get_object_or_404(Participant.visible_to(actor), pk=pk)
    if does not in _OF_A_PARTY:
        raise Http404
    kind, form, lead = _OF_A_PARTY[does]

    def proposed(typed: dict[str, Any]) -> Any:
        return kind(participant=pk, reason=typed["why"], **{name: typed[name] for name in typed.keys() - {"why"}})

    return _respond(request, actor, form(posted(request)), proposed, title=f"{does.capitalize()} {party}", lead=lead)


program_pages = [
    path("exceptions/", exceptions, name="exceptions"),
    path("exceptions/<int:pk>/", exception, name="exception"),
    path("exceptions/enter/", choose_order, name="choose-order"),
    path("exceptions/enter/<int:pk>/<slug:action>/", enter_order, name="enter-order"),
    path("exceptions/void/<int:pk>/", void_order, name="void-order"),
    path("exceptions/correct/<int:pk>/", correct_order, name="correct-order"),
    path("exceptions/extend/", extend_deadline, name="extend-deadline"),
    path("exceptions/close/", close_facility, name="close-facility"),
    path("exceptions/participants/<int:pk>/<slug:does>/", change_standing, name="participant-exception"),
]
