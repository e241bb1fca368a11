"""A customer's page, and what is done from it. Its aggregator, the operator and the sponsor open it too."""

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from drp.common.asking import ask_first
from drp.common.forms import refusals_on, with_rule
from drp.common.hours import clock_period
from drp.common.pages import is_id, posted, row_named
from drp.common.refusals import Refusal
from drp.common.snapshots import snapshot
from drp.customers import answers, customer_page
from drp.customers.results import chart_of, past_calls, results_of
from notifications.contacts.changes import remove_contact
from notifications.contacts.customers import CUSTOMER_CHANNELS, add_customer_contact, customer_contacts, open_sites
from registration.access import page, page_url
from registration.actors import Actor
from registration.customer_sections import sections_for
from registration.models import Customer
from registration.parties.customers import KEEPERS, VIEWERS
from registration.roles import Role
from settlement.pages.navigation import day_in


def customer_seen(actor: Actor, pk: int) -> Customer:
    return get_object_or_404(Customer.visible_to(actor).select_related("aggregator"), pk=pk)


def address_of(actor: Actor, customer: Customer) -> str:
    is_own = actor.participant == customer
    return page_url(actor.program, "home") if is_own else page_url(actor.program, "customer", customer.pk)


@page(VIEWERS)
def customer(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    return whole_page(request, actor, pk)


@snapshot()
def whole_page(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    found = customer_seen(actor, pk)
    return render(request, "customers/customer.html", {"customer": found, "sections": sections_for(actor, found)})


@page(VIEWERS)
@snapshot()
def events(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    found = customer_seen(actor, pk)
    sections = [("customers/results.html", customer_page.results(actor, found, request.GET.get("page")))]
    context = {"customer": found, "sections": sections, "back": address_of(actor, found)}
    return render(request, "customers/customer.html", context)


@page(VIEWERS)
@snapshot()
def event(request: HttpRequest, actor: Actor, pk: int, day: str, facility: int) -> HttpResponse:
    """One event, or for the page that lists it, only its chart."""
    found, program = customer_seen(actor, pk), actor.program
    results = results_of(program, past_calls(program, found).filter(day=day_in(day), facility=facility))
    if not results:
        raise Http404
    drawn = chart_of(program, found, results[0])
    if "HX-Request" in request.headers:
        return HttpResponse(drawn)
    sections = [("customers/results.html", {"rows": [customer_page.described(results[0]) | {"chart": drawn}]})]
    context = {"customer": found, "sections": sections, "back": address_of(actor, found)}
    return render(request, "customers/customer.html", context)


class AnswerForm(forms.Form):
    start_at = forms.DateTimeField()
    end_at = forms.DateTimeField()
    answer = forms.ChoiceField(choices=[(name, name) for name in ("acknowledge", "opt-out")])


@page([Role.CUSTOMER], writers=[Role.CUSTOMER], holds_lock=True)
def answer(request: HttpRequest, actor: Actor) -> HttpResponse:
    form, home = AnswerForm(posted(request)), page_url(actor.program, "home")
    if not form.is_valid():
        return redirect(home)
    span = form.cleaned_data["start_at"], form.cleaned_data["end_at"]
    ids = [int(each) for each in request.POST.getlist("facility") if is_id(each)]
    try:
        if form.cleaned_data["answer"] == "acknowledge":
            answers.acknowledge(actor, ids, *span)
            messages.success(request, "Thank you. The call is acknowledged.")
            return redirect(home)
        calls = answers.calls_named(actor, ids, *span)
        if answers.is_opt_out_final(actor):
            when = f"{actor.program.calendar.day_of(span[0]):%A %-d %B}, {clock_period(*span, actor.program.zone)}"
            effects = [f"{each.facility} opts out of the event of {when}." for each in calls]
            effects.append("You cannot opt back in, and it may lower what you earn.")
            if question := ask_first(request, "Opt out of this event?", effects, button="Opt out", back=home):
                return question
        answers.opt_out(actor, ids, *span)
        messages.success(request, "It is noted that you cannot take part.")
    except Refusal as refusal:
        messages.error(request, with_rule(refusal))
    return redirect(home)


class ContactForm(forms.Form):
    name = forms.CharField(max_length=200, help_text="The person or desk that is reached.")
    channel = forms.ChoiceField(label="By", choices=[(each.value, each.label) for each in CUSTOMER_CHANNELS])
    address = forms.CharField(label="Number or email address", max_length=500)
    takes_statements = forms.BooleanField(label="Also say when a statement is issued", required=False, initial=True)


@page(VIEWERS, writers=[Role.CUSTOMER, *KEEPERS], holds_lock=True)
def contacts(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    found = customer_seen(actor, pk)
    back = address_of(actor, found)
    if "remove" in request.POST:
        return _remove_contact(request, actor, found, back)
    form, sites = ContactForm(posted(request)), open_sites(actor, found)
    if len(sites) > 1 or request.POST.get("facility"):
        form.fields["facility"] = forms.ModelChoiceField(sites, required=False, empty_label="All of them")
    if form.is_valid():
        with refusals_on(form):
            site = form.cleaned_data.pop("facility", None)
            added, *_ = add_customer_contact(actor, found, **form.cleaned_data, facility_ids=[site.pk] if site else [])
            messages.success(request, f"{added.label} is added.")
            return redirect(back)
    lead = f"It is told at once when a facility of {found} is called, or put on standby."
    return render(
        request, "common/form_page.html", {"title": "Add a contact", "lead": lead, "form": form, "submit": "Add"}
    )


def _remove_contact(request: HttpRequest, actor: Actor, found: Customer, back: str) -> HttpResponse:
    try:
        contact = row_named(customer_contacts(found), request.POST["remove"])
    except Http404:
        messages.error(request, "That contact had already been removed.")
        return redirect(back)
    effects = [f"{contact.label} is no longer told when {contact.facility} is called."]
    if question := ask_first(request, f"Remove {contact}?", effects, button="Remove", back=back):
        return question
    remove_contact(actor, contact)
    messages.success(request, f"{contact} is removed.")
    return redirect(back)
