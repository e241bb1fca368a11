"""How forms look, and how a refusal returns to its form."""

from collections.abc import Iterator
from contextlib import contextmanager

from django import forms
from django.forms.renderers import TemplatesSetting

from drp.common.refusals import Refusal


class Renderer(TemplatesSetting):
    form_template_name = "common/form.html"
    field_template_name = "common/field.html"


class DateInput(forms.DateInput):
    input_type = "date"


def with_rule(refusal: Refusal) -> str:
    return f"{refusal.message} (Rule: {refusal.code})"


@contextmanager
def refusals_on(form: forms.BaseForm) -> Iterator[None]:
    """Show a refusal on the form, with its rule's code, so that the page keeps what was typed."""
    try:
        yield
    except Refusal as refusal:
        form.add_error(None, with_rule(refusal))
