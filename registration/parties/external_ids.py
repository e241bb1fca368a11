"""Each party's own ids for facilities and participants. The audit log, which others read, has only that one changed."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from django.db.models import OuterRef, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce
from pydantic import Field

from drp.common.columns import is_among
from drp.common.refusals import Refusal
from drp.common.validation import Fields, validated
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import ExternalId, Facility, Participant
from registration.roles import EVERYONE, Role

Subject = Literal["facility", "participant"]
ExternalIdText = Annotated[str, Field(max_length=200, pattern=r"^[^\x00-\x1f]*$")]
ABOUT = "What your own systems call it. No other party sees it."
KEEPERS = [role for role in EVERYONE if role != Role.SPONSOR]
_MODELS: dict[Subject, Any] = {"facility": Facility, "participant": Participant}


class _Given(Fields):
    external_id: ExternalIdText


def checked_external_id(text: str) -> str:
    return validated(_Given, {"external_id": text}, "bad-field").external_id


def kept_by(actor: Actor, subject: Subject) -> QuerySet[ExternalId]:
    # As the indexes by value have it.
    other = "participant" if subject == "facility" else "facility"
    return ExternalId.visible_to(actor).filter(**{other: None})


def external_id_of(actor: Actor, subject: Subject, path: str = "pk") -> Coalesce:
    """An annotation, blank where the actor keeps none. `path` leads from a row to the subject's id."""
    own = ExternalId.visible_to(actor).filter(**{subject: OuterRef(path)})
    return Coalesce(Subquery(own.values("value")), Value(""))


def external_ids(actor: Actor, subject: Subject) -> dict[int, str]:
    return dict(kept_by(actor, subject).values_list(subject, "value"))


def changed_external_ids(actor: Actor, subject: Subject, given: Mapping[int, str]) -> dict[int, str]:
    """Those that differ from what is kept, or a refusal. They are by the subject's id, and a blank clears one."""
    given = {pk: checked_external_id(text) for pk, text in given.items()}
    own, model = kept_by(actor, subject), _MODELS[subject]
    stored = dict(own.filter(is_among(subject, given)).values_list(subject, "value"))
    if not (changed := {pk: text for pk, text in given.items() if text != stored.get(pk, "")}):
        return {}
    actor.require(*KEEPERS, to="keep external ids")
    if model.visible_to(actor).filter(is_among("id", changed)).count() < len(changed):
        raise Refusal("not-permitted", f"There is no such {subject} among those that you may see.")
    wanted = {pk: text for pk, text in changed.items() if text}
    kept = own.filter(value__in=wanted.values()).values_list("value", subject)
    holders = {text: pk for text, pk in kept if pk not in changed}
    for pk, text in wanted.items():
        if (holder := holders.setdefault(text, pk)) != pk:
            # An IOU keeps its ids in a zone that it has lost.
            whose = model.visible_to(actor).filter(pk=holder).first() or f"a {subject} that you no longer see"
            raise Refusal("duplicate", f"Your external id {text} is taken, by {whose}.")
    return changed


def set_external_ids(actor: Actor, subject: Subject, given: Mapping[int, str]) -> None:
    """All or none, so two may swap."""
    with locked(actor.program):
        if changed := changed_external_ids(actor, subject, given):
            kept_by(actor, subject).filter(is_among(subject, changed)).delete()
            own = {"program": actor.program, "keeper": actor.party}
            rows = (ExternalId(**own, value=text, **{f"{subject}_id": pk}) for pk, text in changed.items() if text)
            ExternalId.unscoped.bulk_create(rows, batch_size=2000)
            audit.record_each(actor, "set-external-id", [(_MODELS[subject](pk=pk), None, None) for pk in changed])
