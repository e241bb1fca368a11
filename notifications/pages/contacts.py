"""A participant's contacts."""

from django.contrib import messages
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from drp.common.asking import ask_first
from drp.common.forms import refusals_on
from drp.common.listing import Column, Listing
from drp.common.pages import posted, reporting, row_named
from drp.common.seen import editing
from notifications.channels import transport
from notifications.contacts.changes import (
    CONTACT_MANAGERS,
    add_contact,
    change_contact,
    contacts_of,
    effects_of_removal,
    remove_contact,
)
from notifications.contacts.checks import send_contact_test
from notifications.delivery import problems
from notifications.models import Channel, Contact, NoticeSetup
from notifications.notices.kinds import PARTY_TOPICS, Kind
from notifications.pages.forms import ContactForm
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.models import Participant
from registration.parties.participants import for_a_picker
from registration.roles import EVERYONE, Role


@page(EVERYONE, menu=Menu("Contacts", "Notices", 20))
def contacts(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    program, setup = actor.program, NoticeSetup.current(actor.program)

    def state(contact: Contact) -> tuple[str, str]:
        if contact.flagged_at:
            return "Replied STOP" if contact.has_opted_out else "Flagged", "bad"
        is_off = not program.is_sandbox and transport(contact.channel).missing(setup)
        return ("Channel not set up", "warn") if is_off else ("Ready", "good")

    rows = contacts_of(actor).select_related("participant", "facility").defer("secret")
    columns = [
        Column("Name", "name", link=lambda contact: page_url(program, "contact", contact.pk)),
        *([Column("Participant", "participant__name")] if actor.sees_all else []),
        Column("Channel", lambda contact: contact.get_channel_display(), sort="channel"),
        Column("Address", lambda contact: contact.shown_address, sort="address"),
        *([Column("Site", "facility__name")] if actor.sees_all or actor.role == Role.AGGREGATOR else []),
        Column("Kinds", lambda contact: ", ".join(contact.kinds)),
        Column("Order", "rank", "number"),
        Column("State", lambda contact: state(contact)[0], sort="flagged_at", tone=lambda contact: state(contact)[1]),
        Column(
            "News", lambda contact: "all" if len(contact.topics) == len(PARTY_TOPICS) else ", ".join(contact.topics)
        ),
    ]
    listing = Listing(
        request,
        "contacts",
        rows.order_by("participant__name", "-facility__name", "rank", "name"),
        columns,
        search=["name", "participant__name", "facility__name", "address", "channel"],
        empty="No contacts yet. Add a phone as well as an email, so that a curtailment is never missed.",
    )
    own = contacts_of(actor).filter(participant=actor.participant, facility=None)
    context = {
        "title": "Contacts",
        "lead": "Where notices are sent. Open a contact to change it or to send it a test.",
        "channels": Channel.choices,
        "may_add": actor.may_write and actor.role in CONTACT_MANAGERS,
        "parties": for_a_picker(Participant.visible_to(actor)).exclude(role=Role.SPONSOR).order_by("name"),
        "unreachable": problems.unreachable_participants(actor).exclude(pk=actor.party.pk),
        "has_own": own.exists(),
        "hears_curtailments": own.filter(kinds__contains=[Kind.CURTAILMENT]).exists(),
    }
    return listing.respond("notifications/contacts.html", context)


@page(CONTACT_MANAGERS, writers=CONTACT_MANAGERS)
def new_contact(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    channel = request.GET.get("channel", Channel.EMAIL)
    if channel not in Channel.values:
        raise Http404
    chosen = request.GET.get("participant")
    participant = row_named(Participant.visible_to(actor), chosen) if chosen else actor.party
    for_site = bool(request.GET.get("site")) and participant.role == Role.AGGREGATOR
    form = ContactForm(posted(request), participant, channel, for_site=for_site)
    if form.is_valid():
        with refusals_on(form):
            added = add_contact(actor, participant, channel, form.values())
            messages.success(request, f"{added.name} is added. Send a test to be sure that notices arrive.")
            return redirect(page_url(actor.program, "contact", added.pk))
    lead = "It hears only of its own facility, at once." if for_site else f"For {participant.name}."
    title = f"Add a {'site ' if for_site else ''}contact: {Channel(channel).label.lower()}"
    return render(request, "common/form_page.html", {"title": title, "lead": lead, "form": form, "submit": "Add"})


@page(EVERYONE, writers=CONTACT_MANAGERS, holds_lock=True)
def contact(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    program = actor.program
    found = get_object_or_404(Contact.visible_to(actor), pk=pk)
    if found.removed_at:
        undone = ", so nothing was changed" if request.method == "POST" else ""
        messages.error(request, f"{found.name} has been removed{undone}.")
        return redirect(page_url(program, "contacts"))
    act = request.POST.get("act")
    if act == "remove":
        if question := ask_first(request, f"Remove {found.name}?", effects_of_removal(found), button="Remove"):
            return question
        remove_contact(actor, found)
        messages.success(request, f"{found.name} is removed.")
        return redirect(page_url(program, "contacts"))
    if act == "test":
        with reporting(request, "The test is on its way."):
            return redirect(page_url(program, "notice", send_contact_test(actor, found).pk))
        return redirect(request.path)
    form = editing(
        request,
        lambda data: ContactForm(
            data,
            found.participant,
            found.channel,
            for_site=bool(found.facility_id),
            contact=found,
            is_own=found.participant == actor.participant,
        ),
    )
    if form.is_valid():
        with refusals_on(form):
            messages.success(request, f"{change_contact(actor, found, form.values()).name} is saved.")
            return redirect(page_url(program, "contacts"))
    context = {
        "contact": found,
        "form": form,
        "may_change": actor.may_write and actor.role in CONTACT_MANAGERS,
        "missing": not program.is_sandbox and transport(found.channel).missing(NoticeSetup.current(program)),
    }
    return render(request, "notifications/contact.html", context)
