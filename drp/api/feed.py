"""The change feed: the audit log, cut down to pointers at what the reader may see.

A program's sequence numbers are taken under its lock and so commit in order, which is why a cursor misses nothing.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Any

from django.conf import settings
from django.db.models import Exists, Model, OuterRef, Q, QuerySet

from drp.api.cursors import seal, unseal
from drp.api.operations import PREFIX
from drp.api.resources import RESOURCES
from drp.common.refusals import Refusal
from markets.models import Award, Bid, Dispatch, MarketStep, Order
from markets.rulebook import market_rules
from metering.models import ReadingDay, Source
from notifications.kinds import Kind
from notifications.models import Notice
from registration.actors import Actor
from registration.models import AuditEntry, EnrolledMeter, Enrolment, EnrolmentRequest, Holiday, Program, RuleChange
from registration.roles import Role

NOW = "now"
# These actions change something other than the row that they are recorded on.
_ELSEWHERE = {
    "market-step": ["windows"],
    "change-offers": ["offers"],
    "order-meter-test": ["meter-tests"],
    "drop-dispatch": ["dispatches", "event-hours"],
    "load-prices": ["prices"],
    "load-esp-loads": ["esp-loads"],
    "load-temperatures": ["temperatures"],
    "map-price-locations": ["price-locations"],
    "store-baselines": ["baselines"],
    "settle-month": ["performance", "baselines"],
}
# All that these tell is that a list may have changed.
_FOR_EVERYONE = (
    *("change-program", "move-clock", "store-baselines", "settle-month"),
    *("load-prices", "load-esp-loads", "load-temperatures"),
)
_CHANGING_READINGS = (
    "import-meter-file",
    "approve-readings",
    "withdraw-readings",
    "estimate-readings",
    "reject-readings",
)


@dataclass(frozen=True)
class _Source:
    """The entries that tell a reader of a change to a resource. With `is_subject`, their subject is its row."""

    resource: str
    entries: Q
    is_subject: bool = False


def _about(model: type[Model]) -> Q:
    return Q(subject_type=model._meta.label_lower)


def _among(rows: QuerySet[Any], field: str = "pk") -> Exists:
    return Exists(rows.filter(**{field: OuterRef("subject_id")}))


def _sources(actor: Actor) -> Iterator[_Source]:
    own = Q(pk__isnull=False) if actor.sees_all else AuditEntry.seen_by(actor)[actor.role]
    plain = ~Q(action__in=_ELSEWHERE)
    for resource in (each for each in RESOURCES if actor.role in each.readers):
        model, rows = resource.model, resource.rows(actor)
        if resource.has_ids:
            # A row that is gone can be seen by nobody, so its last change goes to those whom it concerned.
            seen = Q(_among(rows)) | (own & ~_among(model._base_manager.all())) | _once_seen(actor, model)
            yield _Source(resource.name, _about(model) & plain & seen, is_subject=True)
        else:
            yield _Source(resource.name, _about(model) & plain & (own | _among(rows)))
        if any(each.related_model is Order for each in model._meta.fields):
            yield _Source(resource.name, _about(Order) & _among(rows, "order"))
    told = own | Q(action__in=_FOR_EVERYONE) | _about(Enrolment) & _among(Enrolment.visible_to(actor))
    # The timetable is public, but the other steps tell what the markets hold.
    told |= _about(MarketStep) & Q(after__step__regex=" (opens|closes)$")
    for action, names in _ELSEWHERE.items():
        yield from (_Source(name, Q(action=action) & told) for name in names)
    yield _Source("event-hours", _calls(actor))
    if actor.role == Role.IOU and Bid in market_rules(actor.program).records:
        # It sees a facility's bid once the facility is called or settled.
        yield _Source("bids", _calls(actor) | Q(action="settle-month"))
    yield _Source("program", _about(Program) & plain & told)
    yield _Source("readings", _about(Source) & Q(action__in=_CHANGING_READINGS) & _bears_on_own_meters(actor))


def _once_seen(actor: Actor, model: type[Model]) -> Q:
    """The entries of a row that the actor could see then, and perhaps cannot now."""
    if model in (Holiday, RuleChange):
        return Q(pk__isnull=False)
    reviewers = {
        Role.IOU: Q(after__zone__in=actor.zones),
        Role.ESP: Q(after__esp=str(actor.participant)),
        Role.ISO: Q(pk__isnull=False),
    }
    if model is EnrolmentRequest and actor.role in reviewers:
        return Q(before__has_key="status") & reviewers[Role(actor.role)]
    return Q(pk__in=[])


def _calls(actor: Actor) -> Q:
    """The entries by which one of the actor's facilities is called to reduce."""
    calls = Q(action="issue-notice", after__kind=Kind.CURTAILMENT) & _among(Notice.visible_to(actor))
    for model in (Award, Dispatch):
        calls |= _about(model) & _among(model.unscoped.filter(enrolment__in=Enrolment.visible_to(actor)))
    return calls


def _bears_on_own_meters(actor: Actor) -> Q:
    """A file may be another party's, and hidden, while its readings are the actor's to see."""
    counted = ~Q(after__status=Source.Status.PENDING)
    held = EnrolledMeter.visible_to(actor).filter(meter=OuterRef("meter")).exclude(last_date__lt=OuterRef("day"))
    return counted if actor.sees_all else counted & _among(ReadingDay.unscoped.filter(Exists(held)), "source")


def changes_after(actor: Actor, cursor: str | None, limit: int, resources: list[str]) -> dict[str, Any]:
    """The next changes, of some resources or of all, and the cursor to ask with next time."""
    program, sources = actor.program, list(_sources(actor))
    if unknown := set(resources) - {source.resource for source in sources}:
        known = ", ".join(sorted({source.resource for source in sources}))
        raise Refusal("bad-field", f"resources must be among {known}, not {min(unknown)!r}.")
    sources = [source for source in sources if not resources or source.resource in resources]
    scope, head = f"changes {program.pk}", program.sequence
    after = head if cursor == NOW else unseal(cursor, scope) if cursor else 0
    if after > head:
        raise Refusal("bad-cursor", "That cursor is ahead of the program, which was restored. Start again without one.")
    entries = AuditEntry.of(program).filter(sequence__gt=after, sequence__lte=head).order_by("sequence")
    found = list(_marked(entries, sources)[: limit + 1]) if after < head else []
    has_more = len(found) > limit
    return {
        "results": [change for entry in found[:limit] for change in _changes(program, entry, sources)],
        "cursor": seal(found[limit - 1]["sequence"] if has_more else head, scope),
        "has_more": has_more,
    }


def _marked(entries: QuerySet[AuditEntry], sources: list[_Source]) -> QuerySet[Any, Any]:
    """The entries that any source has, each with a flag for each source."""
    flags = {f"in_{index}": source.entries for index, source in enumerate(sources)}
    chosen = entries.filter(reduce(or_, flags.values()))
    return chosen.values("sequence", "at", "action", "subject_id", "after", **flags)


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
        }
