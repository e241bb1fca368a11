"""Confirming and storing an estimate or a rejection, for any page that offers one."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse

from drp.common.asking import ask_first
from metering.models import Source
from metering.review.edits import Edit, store_edit
from registration.actors import Actor


def ask_then_store(request: HttpRequest, actor: Actor, edit: Edit, reason: str) -> HttpResponse | None:
    """The page that says what the edit changes, or None once that is agreed and it is stored."""
    is_estimate = edit.kind == Source.Kind.ESTIMATE
    verb, how = ("Estimate", f"by {edit.method}") if is_estimate else ("Reject", "to count as missing")
    span = " until ".join(map(actor.program.calendar.describe, (edit.start_at, edit.end_at)))
    readings = "received readings" if edit.is_received else "readings"
    effects = [f"{verb}s {readings} from {span}, {how}.", *edit.effect.sentences()]
    if question := ask_first(request, f"{verb} {readings} of meter {edit.meter.code}?", effects, button=verb):
        return question
    store_edit(actor, edit, reason)
    done = f"Estimated {how}." if is_estimate else "Rejected. Those intervals count as missing."
    messages.success(request, " ".join([done, *edit.effect.sentences(is_done=True)]))
    return None
