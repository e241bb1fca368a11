"""The change feed: the audit log, cut down to pointers at what the reader may see.

A program's sequence numbers are taken under its lock and so commit in order, which is why a cursor misses nothing.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial, reduce
from operator import or_
from typing import Any

from django.conf import settings
from django.db.models import Exists, Model, OuterRef, Q, QuerySet

from drp.api.cursors import seal, unseal
from drp.api.operations import PREFIX
from drp.api.resources import RESOURCES, Resource
from drp.common.refusals import Refusal
from markets.exceptions.records import REWORK
from markets.models import Award, Bid, Dispatch, Event, ExceptionRecord, KwNomination, MarketStep, ResourceEvent
from markets.rulebook import market_rules
from markets.step_codes import CLOSES, OPENS
from metering.models import ReadingDay, Source
from metering.readings.sharing import SHARED_CHANGE
from notifications.models import Notice
from notifications.notices.kinds import Kind
from registration.actors import Actor
from registration.models import (
    AuditEntry,
    EnrolledMeter,
    Enrolment,
    EnrolmentRequest,
    Holiday,
    Participant,
    Program,
    RuleChange,
)
from registration.models.scoping import ALL, NONE
from registration.roles import Role
from settlement.models import Settlement

NOW = "now"
# A call searches no more of the log than this, so that a quiet party's takes no longer than a busy one's.
MOST_SEARCHED = 20_000
_REWORKED = (
    *("orders", "month-nominations", "hour-nominations", "kw-nominations", "bids", "awards", "offers"),
    *("reserved-hours", "curtailed-hours", "event-hours", "dispatches", "meter-tests", "opt-outs", "filings"),
)
# These actions are recorded on one model, and change other lists.
_ELSEWHERE: dict[str, tuple[Any, ...]] = {
    "market-step": (MarketStep, "windows"),
    "change-offers": (Program, "offers"),
    "order-meter-test": (Enrolment, "meter-tests"),
    "drop-dispatch": (Enrolment, "dispatches", "event-hours"),
    REWORK: (Program, *_REWORKED),
    "load-prices": (Program, "prices"),
    "load-esp-loads": (Program, "esp-loads"),
    "load-temperatures": (Program, "temperatures"),
    "load-inputs": (Program, "inputs"),
    "map-price-locations": (Program, "price-locations"),
    "store-baselines": (Program, "baselines"),
    "settle-month": (Settlement, "performance", "baselines"),
}
# All that these tell is that a list may have changed.
_FOR_EVERYONE = (
    *("change-program", "move-clock", "store-baselines", "settle-month"),
    *("load-prices", "load-esp-loads", "load-temperatures", "load-inputs"),
)
_CHANGING_READINGS = (
    "import-meter-file",
    "approve-readings",
    "withdraw-readings",
    "estimate-readings",
    "reject-readings",
    SHARED_CHANGE,
)


@dataclass(frozen=True)
class _Source:
    """The audit entries about `model` that signal a change to `resource`: to that very row, if `is_subject`."""

    resource: str
    model: type[Model]
    # Most calls find few kinds of entry or none, so a condition is made only when it is needed.
    entries: Callable[[], Q]
    is_subject: bool = False


def _among(rows: QuerySet[Any], field: str = "pk") -> Q:
    return Q(Exists(rows.filter(**{field: OuterRef("subject_id")})))


def _own(actor: Actor) -> Q:
    return ALL if actor.sees_all else AuditEntry.seen_by(actor)[actor.role]


def _sources(actor: Actor) -> Iterator[_Source]:
    for resource in (each for each in RESOURCES if actor.role in each.readers):
        yield _Source(resource.name, resource.model, partial(_of_rows, actor, resource), resource.has_ids)
    for action, (model, *names) in _ELSEWHERE.items():
        yield from (_Source(name, model, partial(_told, actor, model, Q(action=action))) for name in names)
    yield _Source("program", Program, partial(_told, actor, Program, ~Q(action__in=_ELSEWHERE)))
    yield _Source(
        "windows", ExceptionRecord, lambda: Q(action=ExceptionRecord.Kind.EXTEND) & _of_visible(actor, ExceptionRecord)
    )
    yield _Source("readings", Source, partial(_of_readings, actor))
    yield _Source("resources", KwNomination, partial(_of_visible, actor, KwNomination))
    yield _Source("resources", Event, lambda: _among(ResourceEvent.visible_to(actor), "event") & _touching_share(actor))
    for model in (Notice, Award, Dispatch):
        yield _Source("event-hours", model, partial(_calling, actor, model))
        if actor.role == Role.IOU and Bid in market_rules(actor.program).records:
            # It sees a facility's bid once the facility is called.
            yield _Source("bids", model, partial(_calling, actor, model))


def _of_rows(actor: Actor, resource: Resource) -> Q:
    # A row that is gone can be seen by nobody, so its changes go to those whom they concerned.
    is_gone = _own(actor) & ~_among(resource.model._base_manager.all())
    seen = _among(resource.rows(actor)) | is_gone | _once_seen(actor, resource.model)
    return seen & ~Q(action__in=_ELSEWHERE) & (_touching_share(actor) if resource.model is Event else ALL)


def _touching_share(actor: Actor) -> Q:
    """Of an event's entries, those that changed what the actor sees of it. The others would tell of others' orders."""
    if actor.sees_every_facility:
        return ALL
    if actor.role == Role.IOU:
        return Q(after__zones__has_any_keys=actor.zones) if actor.zones else NONE
    return Q(after__parties__contains=[actor.party.pk])


def _of_visible(actor: Actor, model: Any) -> Q:
    return _among(model.visible_to(actor))


def _told(actor: Actor, model: type[Model], entries: Q) -> Q:
    if model is Enrolment:
        return entries & _among(Enrolment.visible_to(actor))
    if model is MarketStep:
        # The timetable is public, but the other steps tell what the markets hold.
        of_windows = Q(code__endswith=OPENS) | Q(code__endswith=CLOSES)
        return entries & _among(MarketStep.unscoped.filter(of_windows))
    shown = [*_FOR_EVERYONE, *(["change-offers"] if actor.role == Role.ISO else [])]
    return entries & (_own(actor) | Q(action__in=shown))


def _once_seen(actor: Actor, model: type[Model]) -> Q:
    """The entries of a row that the actor could see then, and perhaps cannot now."""
    if model in (Holiday, RuleChange):
        return ALL
    if model is not EnrolmentRequest:
        return NONE
    if actor.participant and actor.role == Role.ESP:
        return Q(before__has_key="status") & _naming_esp(actor.participant)
    reviewers: dict[str, Q] = {Role.IOU: Q(after__zone__in=actor.zones), Role.ISO: ALL}
    return Q(before__has_key="status") & reviewers[actor.role] if actor.role in reviewers else NONE


def _naming_esp(esp: Participant) -> Q:
    """The entries that name this ESP, by the name that it had when each was written."""
    own = AuditEntry.of(esp.program).filter(subject_type=Participant._meta.label_lower, subject_id=esp.pk)
    naming, since = NONE, 0
    for sequence, name in (
        own.filter(before__has_key="name").order_by("sequence").values_list("sequence", "before__name")
    ):
        naming |= Q(after__esp=name, sequence__range=(since, sequence))
        since = sequence
    return naming | Q(after__esp=esp.name, sequence__gt=since)


def _calling(actor: Actor, model: Any) -> Q:
    """The entries by which one of the actor's facilities is called to reduce."""
    if model is Notice:
        return Q(action="issue-notice", after__kind=Kind.CURTAILMENT) & _among(Notice.visible_to(actor))
    return _among(model.unscoped.filter(enrolment__in=Enrolment.visible_to(actor)))


def _of_readings(actor: Actor) -> Q:
    """The entries for files that change readings which the actor sees, even if it cannot see the file."""
    counted = Q(action__in=_CHANGING_READINGS) & ~Q(after__status=Source.Status.PENDING)
    held = EnrolledMeter.visible_to(actor).filter(meter=OuterRef("meter")).exclude(last_date__lt=OuterRef("day"))
    return counted if actor.sees_all else counted & _among(ReadingDay.unscoped.filter(Exists(held)), "source")


def changes_after(actor: Actor, cursor: str | None, limit: int, resources: list[str]) -> dict[str, Any]:
    """The next changes, of some resources or of all, and the cursor to ask with next time."""
    program, sources = actor.program, list(_sources(actor))
    if unknown := set(resources) - {source.resource for source in sources}:
        known = ", ".join(sorted({source.resource for source in sources}))
        raise Refusal("bad-field", f"resources must be among {known}, not {min(unknown)!r}.")
    scope, head = f"changes {program.pk}", program.sequence
    after = head if cursor == NOW else unseal(cursor, scope) if cursor else 0
    if after > head:
        raise Refusal("bad-cursor", "That cursor is ahead of the program, which was restored. Start again without one.")
    until = min(head, after + MOST_SEARCHED)
    entries = AuditEntry.of(program).filter(sequence__gt=after, sequence__lte=until)
    present = set(entries.values_list("subject_type", flat=True).distinct())
    wanted = (each for each in sources if not resources or each.resource in resources)
    sources = [each for each in wanted if each.model._meta.label_lower in present]
    found = list(_marked(entries, sources)[: limit + 1]) if sources else []
    if len(found) > limit:
        until = found[limit - 1]["sequence"]
    changes = [change for entry in found[:limit] for change in _changes(program, entry, sources)]
    return {"results": changes, "cursor": seal(until, scope), "has_more": until < head}


def _marked(entries: QuerySet[AuditEntry], sources: list[_Source]) -> QuerySet[Any, Any]:
    """The entries that any source has, in order, each with a flag for each source."""
    flags = {
        f"in_{index}": Q(subject_type=source.model._meta.label_lower) & source.entries()
        for index, source in enumerate(sources)
    }
    flagged = entries.values("sequence", "at", "action", "subject_id", "after", "participant__role", **flags)
    return flagged.filter(reduce(or_, (Q(**{name: True}) for name in flags))).order_by("sequence")


def _changes(program: Program, entry: dict[str, Any], sources: list[_Source]) -> Iterator[dict[str, Any]]:
    facts = entry["after"] if isinstance(entry["after"], dict) else {}
    for source in {source.resource: source for index, source in enumerate(sources) if entry[f"in_{index}"]}.values():
        pk = entry["subject_id"] if source.is_subject else None
        path = {"program": "", "readings": "facilities/"}.get(source.resource, f"{source.resource}/")
        yield {
            "at": entry["at"],
            "action": entry["action"],
            "resource": source.resource,
            "id": pk,
            "url": f"{settings.PUBLIC_URL}/{PREFIX}programs/{program.slug}/{path}{f'{pk}/' if pk else ''}",
            **{end: facts.get(end if source.resource == "readings" else "day") for end in ("first_date", "last_date")},
            "role": entry["participant__role"],
        }
