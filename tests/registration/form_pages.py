"""Small pages over the form machinery, beside the real ones. They keep their state in the program's name."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.template import RequestContext, Template
from django.urls import path

from drp import urls
from drp.common.asking import ask_first
from drp.common.forms import DateInput
from drp.common.pages import reporting
from drp.common.seen import check_seen, editing
from registration.access import page
from registration.forms.once import redirect_with_secret, secret_of
from registration.models import Participant
from registration.roles import EVERYONE

PAGE = Template(
    '{% extends "base.html" %}{% block content %}<form method="post">{% form_key %}{% seen facts %}{{ form }}'
    "<button>Send</button></form>{{ secret }}{% endblock %}"
)


def show(request, **context):
    return HttpResponse(PAGE.render(RequestContext(request, {"facts": {}} | context)))


def append(actor, word):
    actor.program.name += f" {word}"
    actor.program.save(update_fields=["name"])


class WordForm(forms.Form):
    word = forms.CharField()


@page(EVERYONE, writers=EVERYONE, holds_lock=True)
def add(request, actor):
    form = WordForm(request.POST or None)
    if not form.is_valid():
        return show(request, form=form, secret=secret_of(request).get("token", ""))
    if form.cleaned_data["word"] == "crash":
        raise RuntimeError
    append(actor, form.cleaned_data["word"])
    messages.success(request, "It is added.")
    return redirect_with_secret(request, request.path, token=f"secret-{len(actor.program.name)}")


@page(EVERYONE, writers=EVERYONE, holds_lock=True)
def bulk(request, actor):
    facts = dict(Participant.of(actor.program).filter(role="esp").values_list("name", "email"))
    if request.method != "POST":
        return show(request, facts=facts)
    with reporting(request, "It is done."):
        check_seen(request, facts)
        append(actor, "done")
    return redirect(request.path)


@page(EVERYONE, writers=EVERYONE, holds_lock=True)
def asked(request, actor):
    if request.method != "POST":
        return show(request, form=WordForm())
    effects = [f"{each.name} loses its place." for each in Participant.of(actor.program).filter(role="esp")]
    if question := ask_first(request, "Are you sure", effects, button="Do it"):
        return question
    append(actor, request.POST["word"])
    return redirect(request.path)


class DetailsForm(forms.Form):
    price = forms.DecimalField()
    fee = forms.DecimalField()
    note = forms.CharField(widget=forms.Textarea, required=False)
    day = forms.DateField(widget=DateInput, required=False)
    is_firm = forms.BooleanField(required=False)
    block = forms.ChoiceField(choices=[("a", "Short"), ("b", "Long")])
    zones = forms.MultipleChoiceField(
        choices=[("N", "North"), ("S", "South")], widget=forms.CheckboxSelectMultiple, required=False
    )


STORED = {}


@page(EVERYONE, writers=EVERYONE, holds_lock=True)
def edit(request, actor):
    form = editing(request, lambda data: DetailsForm(data, initial=STORED))
    if not form.is_valid():
        return show(request, form=form)
    STORED.update(form.cleaned_data)
    return redirect(request.path)


urlpatterns = [
    *(path(f"programs/<slug:program>/{view.__name__}/", view, name=view.__name__) for view in (add, bulk, asked, edit)),
    *urls.urlpatterns,
]
