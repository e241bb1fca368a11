"""The draft as one file: its text, a download, and replacing it with an upload or a starter."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect

from drp.common.asking import ask_first
from drp.common.downloads import attachment
from drp.common.forms import refusals_on
from drp.common.refusals import Refusal
from drp.designer.drafts import draft_text, save_draft
from drp.designer.pages.frame import check_stamp, designer_page, show
from drp.tariffs.differences import differences
from drp.tariffs.mistakes import MOST_TOLD
from drp.tariffs.reading import MOST_BYTES, TOML, tariff_text
from drp.tariffs.review import review
from drp.tariffs.starters import CAUTION, starters
from registration.access import page_url
from registration.actors import Actor


class TextForm(forms.Form):
    text = forms.CharField(
        label="The file",
        strip=False,
        widget=forms.Textarea({"rows": 28, "spellcheck": "false", "autocapitalize": "off", "class": "file"}),
    )


class ReplacementForm(forms.Form):
    file = forms.FileField(
        label="Upload a file",
        required=False,
        widget=forms.FileInput({"accept": ".toml"}),
        help_text=f"A .toml file of up to {MOST_BYTES // 1000} kB. Its comments and order are kept.",
    )
    starter = forms.ChoiceField(
        label="Or take a starter",
        required=False,
        choices=lambda: [("", "None"), *((name, each.title) for name, each in starters().items())],
        help_text=CAUTION,
    )


@designer_page()
def draft_file(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    text = draft_text(actor.program)
    if "download" in request.GET:
        return attachment("tariff-draft.toml", text.encode(), TOML)
    is_replacing = "replace" in request.POST
    form = TextForm(request.POST if "text" in request.POST else None, initial={"text": text})
    replacement = ReplacementForm(*((request.POST, request.FILES) if is_replacing else ()))
    if form.is_valid():
        with refusals_on(form):
            check_stamp(request, text)
            typed = form.cleaned_data["text"].replace("\r\n", "\n")
            save_draft(actor, text if typed == text.replace("\r\n", "\n") else typed, was=text, what="The text")
            messages.success(request, "The text is saved as the draft.")
            return redirect(request.path)
    if replacement.is_valid():
        with refusals_on(replacement):
            check_stamp(request, text)
            return _replace(request, actor, text, _offered(request, replacement))
    return show(request, actor, text, "file", {"form": form, "replacement": replacement})


def _offered(request: HttpRequest, form: ReplacementForm) -> str:
    upload, starter = form.cleaned_data["file"], form.cleaned_data["starter"]
    if upload and starter:
        raise Refusal("bad-file", "Choose a file or a starter, not both.")
    if upload:
        # The page that asks cannot send the file again, so it carries the text.
        carried = request.POST.copy()
        doubts: list[str] = []
        carried["uploaded"] = tariff_text(upload, upload.name, doubts)
        for doubt in doubts:
            messages.warning(request, doubt)
        request.POST = carried  # type: ignore[assignment]
    if not (starter or request.POST.get("uploaded")):
        raise Refusal("bad-file", "Choose a file that is not empty, or a starter.")
    return starters()[starter].text if starter else request.POST["uploaded"].replace("\r\n", "\n")


def _replace(request: HttpRequest, actor: Actor, text: str, other: str) -> HttpResponse:
    if "\x00" in other:
        raise Refusal("bad-file", "A tariff file is text, and has no NUL character.")
    old, new = review(text), review(other)
    effects = ["The whole draft is replaced. Nothing is in force until you publish it."]
    effects += [f"It has a mistake to mend. {each}" for each in new.mistakes[:MOST_TOLD]]
    effects += differences(old.file, new.file) if old.file and new.file else []
    if question := ask_first(request, "Replace the draft?", effects, button="Replace it"):
        return question
    save_draft(actor, other, was=text, what="The whole file")
    messages.success(request, "The draft is replaced.")
    return redirect(page_url(actor.program, "tariff-designer" if new.file else "draft-file"))
