"""The public pages."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache

from drp.common.pages import is_id, posted
from drp.common.refusals import Refusal
from drp.sign_up import applying, following, limits, links
from drp.sign_up.models import Application, SignUpPage
from registration.access import public
from registration.accounts.password_throttling import client_network
from registration.enrolling.sheet import enrolment_layout
from registration.forms.once import sent_once
from registration.forms.typed import TypedForm
from registration.models import Program

_ALREADY_USED = (
    "This link had already made the application below, so the form that you just sent was not kept. "
    "To apply for another account, ask for a new link on the sign-up page."
)


class EmailForm(forms.Form):
    email = forms.EmailField(
        label="Your email address", max_length=200, widget=forms.EmailInput({"autocomplete": "email"})
    )


def _shown(request: HttpRequest, template: str, page: SignUpPage, status: int = 200, **context: Any) -> HttpResponse:
    # Not as `program`, under which the frame would show a member's links.
    return render(
        request, f"sign_up/{template}.html", {"page": page, "name": page.program.name, **context}, status=status
    )


def _refused(form: forms.Form, refusal: Refusal) -> int:
    form.add_error(None, refusal.message)
    return 429 if refusal.code == "rate-limit" else 200


def _closed(request: HttpRequest) -> HttpResponse:
    """The same for a program that does not exist."""
    return render(request, "sign_up/closed.html", status=404)


@public("The operator opens it. It is rate-limited, and only mails a link to the address that it is given.")
@never_cache
@sent_once
def sign_up(request: HttpRequest, slug: str) -> HttpResponse:
    program = Program.unscoped.filter(slug=slug).first()
    page = applying.open_page(program) if program else None
    if page is None:
        return _closed(request)
    form, status = EmailForm(posted(request)), 200
    if form.is_valid():
        try:
            if link := applying.send_link(page.program, form.cleaned_data["email"], client_network(request)):
                messages.info(request, "This is a sandbox, which sends no mail. This is the page that its link opens.")
            return redirect(link.removeprefix(settings.PUBLIC_URL) if link else f"{request.path}?sent")
        except Refusal as refusal:
            status = _refused(form, refusal)
    is_sent = "sent" in request.GET and not form.is_bound
    return _shown(request, "start", page, status, form=form, is_sent=is_sent, most=limits.MAILS_TO_A_MAILBOX.most)


@public("The link is signed, went only to its address, and makes one application.")
@never_cache
@sent_once
def apply(request: HttpRequest, token: str) -> HttpResponse:
    link = links.link_from(token, links.TO_FOLLOW)
    if link and (application := Application.unscoped.filter(link_key=link.key).first()):
        return _standing(request, application)
    program = Program.unscoped.filter(pk=link.program).first() if link else None
    if not (link and program and links.link_from(token, links.TO_APPLY)):
        return render(request, "registration/dead_link.html", status=404)
    page = applying.open_page(program)
    if not (page and page.consent):
        return _closed(request)
    data, status = posted(request), 200
    form = TypedForm(data, [applying.Applicant, applying.asked_fields(page)], {}, enrolment_layout(program))
    form.fields["mobile"].widget = forms.TelInput({"autocomplete": "tel"})
    # The box has the version as its value, so a tick for other terms agrees to nothing.
    agreed = request.POST.get("consent", "")
    if form.is_valid():
        try:
            if not is_id(agreed):
                raise Refusal("no-consent", "To apply, tick the box that says you agree.")
            applying.apply(program, link, form.values(), int(agreed), client_network(request))
            return redirect(request.path)
        except Refusal as refusal:
            status = _refused(form, refusal)
    about = form.parts(name for name in form.nodes if name != "consent_by")
    is_agreed = agreed == str(page.consent.version)
    return _shown(request, "apply", page, status, form=form, about=about, email=link.email, is_agreed=is_agreed)


def _standing(request: HttpRequest, application: Application) -> HttpResponse:
    if "account" in request.POST:
        messages.warning(request, _ALREADY_USED)
        return redirect(request.path)
    if request.method == "POST":
        try:
            return redirect("accept-invitation", following.invite_applicant(application))
        except Refusal:
            return redirect(request.path)
    customer = following.customer_of(application)
    context = {
        "application": application,
        "customer": customer,
        "has_user": customer and following.has_had_a_user(customer),
    }
    with timezone.override(application.program.zone):
        return _shown(request, "standing", SignUpPage.current(application.program), 200, **context)
