"""Publishing the draft as a version."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from drp.common.forms import refusals_on
from drp.common.hours import month_of
from drp.common.pages import posted
from drp.designer import versions
from drp.designer.drafts import discard_draft, draft_text
from drp.designer.pages.frame import check_stamp, designer_page, show
from drp.tariffs.review import review
from registration.access import page_url
from registration.actors import Actor
from registration.effects import Effects, day_in_words
from registration.models import Program
from registration.pages.confirming import try_and_ask


def day_field(program: Program, label: str, days: list[date], hint: str = "") -> forms.Field:
    choices = {
        str(day): f"The program's start, {day_in_words(day)}" if day == program.first_date else f"{day:%B %Y}"
        for day in days
    }
    errors = {"invalid_choice": "A change can no longer start then. Choose again."}
    return forms.TypedChoiceField(
        label=label, choices=choices, coerce=date.fromisoformat, help_text=hint, error_messages=errors
    )


class PublishForm(forms.Form):
    def __init__(self, data: Any, program: Program, days: list[date]) -> None:
        # Unless it replaces the whole, a draft follows the version that it was made from.
        latest = versions.versions_of(program)[-1].from_date
        super().__init__(data, initial={"day": next((str(day) for day in days if day >= latest), None)})
        hint = "Earlier months keep the version that they have."
        if program.first_date in days:
            hint = "The first version can be replaced until the program begins, or while no nomination or event stands."
        self.fields["day"] = day_field(program, "In force from", days, hint)


@designer_page(holds_lock=True)
def publish(request: HttpRequest, actor: Actor) -> HttpResponse:
    program = actor.program
    text, days = draft_text(program), versions.starting_days(program)
    form = PublishForm(posted(request), program, days)

    def act() -> Effects:
        day = form.cleaned_data["day"]
        effects = versions.publish(actor, text, month_of(day))
        discard_draft(actor)
        return effects

    if form.is_valid() and review(text).is_usable:
        with refusals_on(form):
            check_stamp(request, text)
            if question := try_and_ask(request, program, "Publish this tariff?", act, button="Publish it"):
                return question
            day = form.cleaned_data["day"]
            messages.success(request, f"The tariff is published, in force from {day_in_words(day)}.")
            number = next(each.number for each in versions.versions_of(program) if each.from_date == day)
            return redirect(page_url(program, "tariff", version=number))
    return show(request, actor, text, "publish", {"form": form, "days": days})
