"""The operator's page of channels, and the forms behind it."""

from functools import partial

from django.conf import settings
from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest, QueryDict
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from drp.common.asking import ask_first
from drp.common.forms import refusals_on
from drp.common.listing import Column, Listing
from drp.common.pages import posted, reporting
from drp.common.seen import editing, seen_in
from notifications.channels import transport
from notifications.channels.paces import Pace, set_pace
from notifications.channels.responses import TRY_AGAIN
from notifications.channels.setups import (
    effects_of_dropping_twilio,
    remove_gateway,
    save_gateway,
    set_answer_minutes,
    set_twilio,
)
from notifications.contacts.changes import GATEWAY_CHANNELS, contacts_of
from notifications.delivery.accounts import describe_pace
from notifications.delivery.estimates import reach_of_everyone
from notifications.delivery.problems import own_faults
from notifications.models import Channel, Gateway, NoticeSetup
from notifications.pages.forms import EscalationForm, GatewayForm, PaceForm, TwilioForm
from registration.access import Menu, page, page_url, public_url
from registration.actors import Actor
from registration.roles import OVERSEERS, Role

_OPERATOR = [Role.OPERATOR]


def _state(channel: str, setup: NoticeSetup, gateways: set[str]) -> tuple[bool, str]:
    if missing := transport(channel).missing(setup):
        return False, missing
    if channel in GATEWAY_CHANNELS:
        return channel in gateways, "Through the gateways below." if channel in gateways else "Add a gateway below."
    if channel == Channel.WEBHOOK:
        return True, "To public addresses" + (" and the allowed networks." if settings.ALLOWED_NETWORKS else " only.")
    return True, f"From {settings.DEFAULT_FROM_EMAIL if channel == Channel.EMAIL else setup.twilio_number}."


@page(OVERSEERS, writers=_OPERATOR, holds_lock=True, menu=Menu("Channels", "Settings", 40))
def channels(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    program, setup = actor.program, NoticeSetup.current(actor.program)
    act = request.POST.get("act")
    stored = {"account": setup.twilio_account, "number": setup.twilio_number, "minutes": setup.answer_minutes}
    twilio = editing(request, partial(TwilioForm, initial=stored), is_sent=act == "twilio")
    escalation = editing(request, partial(EscalationForm, initial=stored), is_sent=act == "escalation")
    rates = {name: getattr(setup, name) for name in Pace.model_fields}
    pace = editing(request, partial(PaceForm, initial=rates), is_sent=act == "pace")
    if twilio.is_valid() and not twilio.cleaned_data["account"]:
        title = "Switch texts and calls off?"
        if question := ask_first(request, title, effects_of_dropping_twilio(program), button="Switch them off"):
            return question
    for form, save in ((twilio, set_twilio), (escalation, set_answer_minutes), (pace, set_pace)):
        if form.is_valid():
            with refusals_on(form):
                save(actor, **form.cleaned_data)
                messages.success(request, "Saved.")
                return redirect(request.path)
    gateways = Gateway.visible_to(actor).order_by("name")
    may_change = actor.may_write and actor.role == Role.OPERATOR
    columns = [
        Column("Name", "name", link=lambda row: page_url(program, "gateway", row.pk) if may_change else None),
        Column("Channel", "channel"),
        Column("Address pattern", "pattern"),
        Column("Characters", lambda row: row.most_characters if row.channel == Channel.PAGER else None, "number"),
    ]
    counts = dict(contacts_of(actor).values_list("channel").annotate(Count("pk")))
    served = set(gateways.values_list("channel", flat=True))
    faults = own_faults(program)
    context = {
        "channels": [
            (each.label, *_state(each, setup, served), counts.get(each, 0), faults.get(each)) for each in Channel
        ],
        "twilio": twilio,
        "escalation": escalation,
        "reply_url": public_url("twilio-reply") + TRY_AGAIN,
        "pace": pace,
        "paces": describe_pace(setup),
        "reach": reach_of_everyone(program),
        "is_public": settings.PUBLIC_URL.startswith("https://"),
        "may_change": may_change,
    }
    empty = "No gateways yet. Add one for each paging company and fax service that participants use."
    return Listing(request, "gateways", gateways, columns, empty=empty).respond("notifications/channels.html", context)


@page(OVERSEERS, writers=_OPERATOR, holds_lock=True)
def gateway(request: HttpRequest, actor: Actor, pk: int | None = None) -> HttpResponseBase:
    back, gateways = page_url(actor.program, "channels"), Gateway.visible_to(actor)
    if pk is not None and seen_in(request, "seen-values") and not gateways.filter(pk=pk).exists():
        messages.error(request, "Nothing was changed, because that gateway has been removed.")
        return redirect(back)
    found = None if pk is None else get_object_or_404(gateways, pk=pk)

    def make(data: QueryDict | None) -> GatewayForm:
        form = GatewayForm(data, initial=vars(found) if found else None)
        form.fields["channel"].disabled = found is not None
        return form

    if found and request.POST.get("act") == "remove":
        with reporting(request, f"{found.name} is removed."):
            remove_gateway(actor, found)
        return redirect(back)
    form = editing(request, make) if found else make(posted(request))
    if form.is_valid():
        with refusals_on(form):
            messages.success(request, f"{save_gateway(actor, form.cleaned_data, found).name} is saved.")
            return redirect(back)
    return render(request, "notifications/gateway.html", {"form": form, "gateway": found})
