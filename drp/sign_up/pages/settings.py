"""The operator's settings of the sign-up page."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from drp.common.forms import refusals_on
from drp.common.seen import editing
from drp.sign_up import opening
from drp.sign_up.models import SignUpPage
from registration.access import page, public_url
from registration.actors import Actor
from registration.forms.inputs import Layout
from registration.forms.typed import TypedForm
from registration.roles import OVERSEERS, Role


@page(OVERSEERS, writers=[Role.OPERATOR], holds_lock=True)
def sign_up_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    program, current = actor.program, SignUpPage.current(actor.program)
    choices = {
        "aggregator": list(opening.aggregators_of(actor)),
        "asked": list(program.rulebook.facility_fields.model_fields),
    }
    values, layout = opening.values_of(current), Layout({}, choices)
    form = editing(request, lambda data: TypedForm(data, [opening.PageFields], values, layout))
    if form.is_valid():
        with refusals_on(form):
            opening.set_page(actor, form.values())
            messages.success(
                request, f"The sign-up page is saved, and {'open' if form.values()['is_open'] else 'closed'}."
            )
            return redirect(request.path)
    context = {"form": form, "current": current, "address": public_url("sign-up", program.slug)}
    return render(request, "sign_up/settings.html", context)
