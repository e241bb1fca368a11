"""The outsized quantities that can still be replaced."""

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from drp.common.listing import Column, Listing
from drp.common.pages import reporting
from markets.models import OutsizedQuantity
from markets.orders.outsized import confirm_quantity, open_window, waiting
from registration.access import page, page_url
from registration.actors import Actor
from registration.roles import OVERSEERS, Role

READERS = (*OVERSEERS, Role.AGGREGATOR)


@page(READERS)
def quantities(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    columns = [
        Column("Order", "order__summary", link=lambda row: page_url(actor.program, "outsized-quantity", row.pk)),
        *([Column("Aggregator", "aggregator__name")] if actor.sees_all else []),
        Column("Warning", "warning", sort="mw"),
    ]
    rows = waiting(actor).select_related("order", "aggregator").order_by("operating_date", "-mw", "pk")
    listing = Listing(
        request, "outsized-quantities", rows, columns, ["warning", "aggregator__name"], "None is waiting."
    )
    lead = (
        "Each stands as it was given. Its aggregator can replace it until its market closes, or say that it is meant."
    )
    return listing.respond("common/list_page.html", {"title": "Outsized quantities", "lead": lead})


@page(READERS, writers=[Role.AGGREGATOR])
def quantity(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    program = actor.program
    row = get_object_or_404(OutsizedQuantity.visible_to(actor).select_related("order", "aggregator"), pk=pk)
    if request.method == "POST":
        with reporting(request, "The quantity is marked as meant."):
            confirm_quantity(actor, row)
        return redirect(page_url(program, "outsized-quantities"))
    day = row.operating_date
    window = open_window(program, row) if waiting(actor).filter(pk=pk).exists() else None
    may_act = window and actor.role == Role.AGGREGATOR and actor.may_give_orders
    context = {
        "quantity": row,
        "window": window,
        "may_act": may_act,
        "market_url": window and window.page and page_url(program, window.page, day=day),
    }
    return render(request, "markets/outsized.html", context)


program_pages = [
    path("outsized-quantities/", quantities, name="outsized-quantities"),
    path("outsized-quantities/<int:pk>/", quantity, name="outsized-quantity"),
]
