"""Logging a change to readings, also in each paired program that counts one of its meters."""

from typing import Any

from metering.models import ReadingDay, Source
from metering.readings.effects import Effect, months_in_words
from notifications.notices.issuing import alert_operator
from registration import audit
from registration.actors import Actor
from registration.locking import locked_together
from registration.models import EnrolledMeter, Pair, Program

SHARED_CHANGE = "change-shared-readings"


def record_change(actor: Actor, action: str, source: Source, *, is_counted: bool, **facts: Any) -> int:
    """As `audit.record`. `is_counted` is whether the readings in force have changed."""
    others = list(Pair.ever_with(actor.program))
    if not others:
        return audit.record(actor, action, source, **facts)
    meters = ReadingDay.unscoped.filter(source=source).values("meter")
    told = [each for each in others if is_counted and EnrolledMeter.of(each).filter(meter__in=meters).exists()]
    with locked_together([actor.program, *others]):
        for other in told:
            _tell(other, actor, source)
        return audit.record(actor, action, source, **facts)


def _tell(other: Program, actor: Actor, source: Source) -> None:
    """It names neither the file nor its sender, who may be an aggregator."""
    days = {"first_date": source.first_date, "last_date": source.last_date}
    facts = {"program": actor.program.name, "status": source.status, **days}
    sequence = audit.record(Actor.system(other, actor.via), SHARED_CHANGE, source, after=facts)
    restated = Effect.model_validate(source.effect).restates_paired if source.effect else []
    if months := next((each.months for each in restated if each.slug == other.slug), None):
        remark = (
            f"{actor.program} has changed the readings of a meter that counts here too. "
            f"That restates the issued statements of {months_in_words(months)}, wherever an amount moves."
        )
        alert_operator(other, f"shared readings {sequence}", other.now(), remark)
