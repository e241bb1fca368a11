"""The operator's page for the wording of each kind of notice."""

from functools import partial

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render

from drp.common.asking import ask_first
from drp.common.seen import editing
from notifications.channels.wordings import example, previews, restore_wording, set_wording
from notifications.models import Channel, Wording
from notifications.notices.edits import values_of
from notifications.notices.kinds import Kind
from notifications.notices.placeholders import MOST_CHARACTERS, PLACEHOLDERS, checked
from registration.access import Menu, page
from registration.actors import Actor
from registration.roles import OVERSEERS, Role

_LIKE = "{title} {time}: {where}. {instruction}"


class _Part(forms.CharField):
    def __init__(self, name: str, label: str, rows: int, help_text: str) -> None:
        widget = forms.Textarea({"rows": rows}) if rows > 1 else None
        most = MOST_CHARACTERS[name]
        super().__init__(label=label, required=False, max_length=most, widget=widget, help_text=help_text)

    def to_python(self, value: object) -> str:
        try:
            return checked(super().to_python(value) or "")
        except ValueError as error:
            raise forms.ValidationError(f"{error}.") from None


class WordingForm(forms.Form):
    short = _Part("short", "Text and page", 3, f"Like {_LIKE}")
    speech = _Part("speech", "Phone call", 3, "It comes after the greeting, and before the keys to press.")
    subject = _Part("subject", "Subject of an email or a fax", 1, "Like {title}: {time} ({program})")
    letter = _Part("letter", "Email and fax", 6, "It comes before the list of facilities and the links.")


@page(OVERSEERS, writers=[Role.OPERATOR], holds_lock=True, menu=Menu("Wording", "Settings", 45))
def wording(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    program, kind = actor.program, request.GET.get("kind", Kind.CURTAILMENT.value)
    if kind not in Kind.values:
        raise Http404
    stored = Wording.current(program, kind).parts
    if "check" in request.POST:
        draft = WordingForm(request.POST)
        shown = _shown(actor, kind, draft.cleaned_data) if draft.is_valid() else {"draft": draft}
        return render(request, "notifications/wording_preview.html", shown | {"is_draft": True})
    if request.POST.get("act") == "restore":
        lost = [f"{WordingForm.base_fields[name].label} no longer says: {text}" for name, text in stored.items()]
        if question := ask_first(request, f"Restore the standard wording of {kind} notices?", lost, button="Restore"):
            return question
        restore_wording(actor, kind)
        messages.success(request, "The standard wording is restored.")
        return redirect(request.get_full_path())
    form = editing(request, partial(WordingForm, initial=stored))
    if form.is_valid():
        set_wording(actor, kind, form.cleaned_data)
        messages.success(request, "Saved. Notices that have been issued keep their wording.")
        return redirect(request.get_full_path())
    values = values_of(example(program, kind))
    context = {
        "form": form,
        "kind": kind,
        "kinds": Kind.choices,
        "is_edited": bool(stored),
        "may_change": actor.may_write and actor.role == Role.OPERATOR,
        "placeholders": [(f"{{{name}}}", meaning, values[name]) for name, meaning in PLACEHOLDERS.items()],
    }
    return render(request, "notifications/wording.html", context | _shown(actor, kind, stored))


def _shown(actor: Actor, kind: str, parts: dict[str, str]) -> dict[str, object]:
    order = [Channel.TEXT, Channel.PAGER, Channel.CALL, Channel.EMAIL, Channel.FAX]
    made = {each.channel: each for each in previews(actor.program, kind, parts)}
    return {"previews": [(channel.label, made[channel]) for channel in order]}
