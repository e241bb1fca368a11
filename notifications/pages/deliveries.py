"""The log of deliveries, and one delivery's own routes."""

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect

from drp.common.listing import Column, Listing
from drp.common.pages import reporting
from notifications.contacts.changes import CONTACT_MANAGERS
from notifications.delivery import problems
from notifications.models import Channel, Delivery, NoticeSetup
from notifications.pages.notices import envelope_for
from notifications.pages.states import delivery_tone
from notifications.retries import retry_delivery
from registration.access import page, page_url
from registration.actors import Actor
from registration.roles import EVERYONE, Role


@page(EVERYONE)
def deliveries(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    only_failed = request.GET.get("show") == "failed"
    rows = problems.failed_deliveries(actor) if only_failed else Delivery.visible_to(actor).order_by("-due_at", "-pk")
    is_export = request.GET.get("export") == "csv"
    state = _state if is_export else _state_and_fault
    columns = [
        Column("Due", "due_at", link=lambda row: page_url(actor.program, "notice", row.notice_id)),
        Column("Kind", lambda row: row.notice.label, sort="notice__kind"),
        *([Column("To", "notice__recipient__name")] if actor.sees_every_facility else []),
        Column("Contact", _contact if is_export else _named_contact, sort="address"),
        Column("State", state, sort="status", tone=lambda row: "warn" if row.was_late else delivery_tone(row)),
        Column("Attempts", "attempt_count", "number"),
        Column("Delay (s)", _delay, "number"),
        Column("Carrier's answer", "answer"),
    ]
    if is_export:
        # The page leaves these to each notice's own, for want of room.
        times = {"Handed off": "sent_at", "Delivered": "delivered_at", "Acknowledged": "acknowledged_at"}
        columns += [Column("Notice", "notice_id"), *(Column(title, field) for title, field in times.items())]
    contact_names = [] if actor.role == Role.ISO else ["contact__name"]
    listing = Listing(
        request,
        "deliveries",
        rows.select_related("notice__recipient", "contact").defer("notice__facts", "contact__secret"),
        columns,
        search=["notice__recipient__name", "notice__kind", *contact_names, "channel", "status", "answer"],
        empty="Every message of the last week got through." if only_failed else "No message has been sent yet.",
    )
    lead = (
        "Each message to each contact. Handed off means that a carrier took it; delivered, that it is known to have "
        "arrived. The delay runs from due to handed off. Open one to see every attempt."
    )
    context = {"title": "Delivery log", "lead": lead, "tab": "deliveries", "only_failed": only_failed}
    return listing.respond("notifications/deliveries.html", context)


def _contact(delivery: Delivery) -> str:
    return ": ".join(filter(None, [delivery.get_channel_display(), delivery.shown_address]))


def _named_contact(delivery: Delivery) -> str:
    """Two webhooks on one server show the same address."""
    is_hook = delivery.channel == Channel.WEBHOOK and delivery.address
    return f"{_contact(delivery)} ({delivery.name})" if is_hook else _contact(delivery)


def _state(delivery: Delivery) -> str:
    state = "Acknowledged" if delivery.acknowledged_at else delivery.get_status_display()
    return f"{state}, late" if delivery.was_late else state


def _state_and_fault(delivery: Delivery) -> str:
    is_stopped = delivery.fault and delivery.status in problems.TROUBLED
    return f"{delivery.get_status_display()}, our fault" if is_stopped else _state(delivery)


def _delay(delivery: Delivery) -> int | None:
    return round((delivery.sent_at - delivery.due_at).total_seconds()) if delivery.sent_at else None


@page(EVERYONE, writers=CONTACT_MANAGERS)
def retry(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    delivery = get_object_or_404(Delivery.visible_to(actor), pk=pk)
    if request.method == "POST":
        with reporting(request, "The message is on its way again."):
            retry_delivery(actor, delivery)
    return redirect(page_url(actor.program, "notice", delivery.notice_id))


@page(EVERYONE)
def fax(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    from notifications.channels.fax import pdf

    delivery = get_object_or_404(Delivery.visible_to(actor), pk=pk, channel=Channel.FAX)
    document = pdf(envelope_for(actor, delivery, NoticeSetup.current(actor.program)))
    headers = {"Content-Disposition": f'inline; filename="notice-{delivery.notice_id}.pdf"'}
    return HttpResponse(document, content_type="application/pdf", headers=headers)
