"""The page on which the operator's administrator exports or erases a customer's details."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect, render

from drp.common.asking import ask_first
from drp.common.downloads import attachment
from drp.common.refusals import Refusal
from drp.customers.pages import address_of, customer_seen
from drp.personal_data.customers import check_former, effects_of_erasing, erase_customer, obstacles
from drp.personal_data.exports import as_json, export_customer
from drp.personal_data.holdings import Holdings
from registration.access import page
from registration.actors import Actor
from registration.roles import Role


@page([Role.OPERATOR], writers=[Role.OPERATOR], holds_lock=True, only=lambda actor: actor.is_administrator)
def personal_data(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    customer = customer_seen(actor, pk)
    if request.method != "POST" and "download" in request.GET:
        return attachment(f"customer-{pk}.json", as_json(export_customer(actor, customer)).encode(), "application/json")
    held = Holdings(customer)
    if request.method != "POST":
        return render(request, "customers/personal_data.html", {"customer": customer, "obstacles": obstacles(held)})
    try:
        check_former(held)
        if question := ask_first(
            request, f"Erase {customer.name}?", effects_of_erasing(held).sentences, button="Erase"
        ):
            return question
        erase_customer(actor, customer)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(request.path)
    messages.success(request, "The customer's personal details are erased.")
    return redirect(address_of(actor, customer))
