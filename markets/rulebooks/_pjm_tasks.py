"""The event reviews that wait for a party, in both PJM programs."""

from collections.abc import Iterator

from django.db.models import DateTimeField, Exists, OuterRef, QuerySet
from django.db.models.fields.json import KT
from django.db.models.functions import Cast
from django.template.defaultfilters import pluralize

from drp.common.hours import DAY
from markets.models import Filing
from markets.rulebook import Task
from markets.rulebooks._pjm import REVIEW_OPENS, REVIEWERS
from registration.access import page_url
from registration.actors import Actor
from registration.roles import Role


def tasks(actor: Actor) -> Iterator[Task]:
    program = actor.program
    same_event = Filing.of(program).filter(facility=OuterRef("facility"), day=OuterRef("day"))
    standing = Filing.visible_to(actor).filter(~Exists(same_event.filter(kind="withdraw-event")))
    decisions = same_event.filter(kind="review-event")
    later = decisions.filter(role=OuterRef("role"), pk__gt=OuterRef("pk"))
    contested = standing.filter(~Exists(later), kind="review-event", details__decision__in=["hold", "dispute"])
    if actor.role in REVIEWERS:
        yield from _to_review(actor, standing.filter(~Exists(decisions.filter(role=actor.role)), kind=REVIEW_OPENS))
        own = contested.filter(role=actor.role)
        if first := own.select_related("facility").order_by("day", "pk").first():
            text = f"You hold or dispute {_events(own.count())}, so the statements stay drafts"
            yield Task(text, _review_url(actor, first))
    elif actor.role != Role.ISO and (count := contested.values("facility", "day").distinct().count()):
        text = f"A reviewer holds or disputes {_events(count)}, so the statements stay drafts"
        yield Task(text, page_url(program, "filings"))


def _to_review(actor: Actor, unanswered: QuerySet[Filing]) -> Iterator[Task]:
    timed = unanswered.annotate(silence_at=Cast(KT("details__silence_at"), DateTimeField()))
    running = timed.filter(silence_at__gt=actor.program.now())
    if first := running.select_related("facility").order_by("silence_at", "day", "pk").first():
        count, last_day = running.count(), actor.program.calendar.day_of(first.silence_at) - DAY
        which = pluralize(count, "it,the first")
        text = f"Review {_events(count)}: silence through {last_day:%a %-d %b} accepts {which}"
        yield Task(text, _review_url(actor, first))


def _events(count: int) -> str:
    return f"{count:,} event{pluralize(count)}"


def _review_url(actor: Actor, filing: Filing) -> str:
    return page_url(actor.program, "give-order", "review-event", facility=filing.facility.name, day=filing.day)
