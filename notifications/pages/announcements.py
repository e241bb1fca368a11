"""Sending an announcement, and following those that were sent."""

from collections import Counter
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.crypto import salted_hmac

from drp.common.asking import ask_first
from drp.common.forms import refusals_on
from drp.common.listing import Column, Listing
from drp.common.pages import posted
from notifications.models import Announcement, Channel
from notifications.news import announcements as actions
from notifications.pages.notices import notice_columns, with_counts
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.people import name_of, person
from registration.roles import OVERSEERS, Role

MOST_NAMED = 100
_OUTCOMES = {"sent": "sent", "waiting": "waiting", "failed": "not through", "unreached": "with no contact"}


class AnnouncementForm(forms.Form):
    subject = forms.CharField(max_length=actions.MOST_SUBJECT)
    text = forms.CharField(
        widget=forms.Textarea({"rows": 8, "maxlength": actions.MOST_TEXT}),
        help_text="Plain text. A text message, a page or a call has only its beginning.",
    )
    roles = forms.MultipleChoiceField(
        label="To",
        choices=[(role.value, role.label) for role in actions.AUDIENCES],
        widget=forms.CheckboxSelectMultiple,
    )

    def __init__(self, data: Any, zones: list[str]) -> None:
        super().__init__(data, initial={"roles": [Role.AGGREGATOR.value]})
        if zones:
            self.fields["zones"] = forms.MultipleChoiceField(
                label="Only in these zones",
                required=False,
                choices=[(zone, zone) for zone in zones],
                widget=forms.CheckboxSelectMultiple,
                help_text="Their IOUs, and the aggregators and ESPs with a facility there. Tick none for all.",
            )


def _audience(announcement: Announcement) -> str:
    roles = ", ".join(Role(role).label for role in announcement.roles)
    return f"{roles}, in {', '.join(announcement.zones)}" if announcement.zones else roles


def _delivery(counts: Counter[str]) -> str:
    outcomes = ", ".join(f"{counts[name]:,} {words}" for name, words in _OUTCOMES.items() if counts[name])
    return f"{counts['recipients']:,} recipient{'s' * (counts['recipients'] != 1)}: {outcomes}"


@page(OVERSEERS, menu=Menu("Announcements", "Notices", 30))
def announcements(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    def delivery(rows: list[Announcement]) -> Column:
        counts = actions.count_deliveries(actor, rows)
        return Column("Delivery", lambda row: _delivery(counts[row.key]))

    columns = [
        Column("Sent", "sent_at"),
        Column("Subject", "subject", link=lambda row: page_url(actor.program, "announcement", row.pk)),
        Column("To", _audience),
        Column("By", lambda row: person(row.sent_by, row.sender_name), sort="sent_by"),
    ]
    rows = Announcement.visible_to(actor).annotate(sender_name=name_of("sent_by")).order_by("-pk")
    empty = "No announcement has been sent yet."
    listing = Listing(request, "announcements", rows, columns, ["subject", "text"], empty, page_column=delivery)
    context = {
        "title": "Announcements",
        "lead": "What the operator has said to chosen roles or zones.",
        "may_send": actor.may_write and actor.role == Role.OPERATOR,
    }
    return listing.respond("notifications/announcements.html", context)


@page([Role.OPERATOR], writers=[Role.OPERATOR], holds_lock=True)
def new_announcement(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    form = AnnouncementForm(posted(request), actions.known_zones(actor.program))
    if form.is_valid():
        with refusals_on(form):
            if question := _ask(request, actor, actions.plan_announcement(actor, form.cleaned_data)):
                return question
            sent = actions.announce(actor, form.cleaned_data)
            messages.success(request, "The announcement is on its way.")
            return redirect(page_url(actor.program, "announcement", sent.pk))
    lead = "You see who will get it before it is sent."
    context = {"title": "Send an announcement", "lead": lead, "form": form, "submit": "Review"}
    return render(request, "common/form_page.html", context)


def _ask(request: HttpRequest, actor: Actor, plan: actions.AnnouncementPlan) -> HttpResponseBase | None:
    named = [
        (each.participant, ", ".join(Channel(channel).label for channel in dict.fromkeys(each.channels)))
        for each in plan.addressees[:MOST_NAMED]
    ]
    return ask_first(
        request,
        "Send this announcement?",
        plan.effects,
        button="Send",
        back=page_url(actor.program, "announcements"),
        template="notifications/announcement_question.html",
        details={"said": plan.fields, "named": named, "more": len(plan.addressees) - len(named)},
        version=salted_hmac("drp.announcement", str([each.participant.pk for each in plan.addressees])).hexdigest(),
    )


@page(OVERSEERS)
def announcement(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    found = get_object_or_404(Announcement.visible_to(actor).annotate(sender_name=name_of("sent_by")), pk=pk)
    rows = with_counts(actions.notices_of(found).select_related("recipient").defer("facts"))
    shown = {column.title: column for column in notice_columns(actor)}
    columns = [
        Column("To", "recipient__name", link=shown["Due"].link),
        Column("Role", lambda row: row.recipient.get_role_display(), sort="recipient__role"),
        Column("Messages", "delivery_count", "number"),
        shown["Delivery"],
    ]
    listing = Listing(request, "recipients", rows.order_by("recipient__name"), columns, ["recipient__name"])
    delivery = _delivery(actions.count_deliveries(actor, [found])[found.key])
    context = {"announcement": found, "audience": _audience(found), "delivery": delivery}
    return listing.respond("notifications/announcement.html", context)
