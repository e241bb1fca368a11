"""Allowing a meter to count in two of a sponsor's programs at once, and ending that."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from django.db.models import Exists, OuterRef, QuerySet, Value
from django.db.models.functions import Coalesce

from drp.common.refusals import Refusal
from registration import audit
from registration.actors import Actor
from registration.effects import Effects, listed
from registration.locking import locked_together
from registration.models import EnrolledMeter, Membership, Pair, Program
from registration.roles import Role

Status = Pair.Status


def other_programs(program: Program) -> QuerySet[Program]:
    return Program.unscoped.filter(sponsor=program.sponsor_id).exclude(pk=program.pk).order_by("name", "pk")


def as_operator_of(actor: Actor, other: Program) -> Actor | None:
    """The actor's user in another program, if it is a member of the operator there."""
    members = Membership.of(other).filter(user=actor.user, participant__role=Role.OPERATOR)
    member = members.select_related("program", "participant", "user").first()
    return member.actor(actor.via) if member else None


def shared_meters(program: Program, other: Program) -> QuerySet[EnrolledMeter]:
    """The program's periods in which a meter counts in both, today or later."""
    today = min(program.today(), other.today())
    ours, theirs = (
        EnrolledMeter.of(each).annotate(until=Coalesce("last_date", Value(date.max))).filter(until__gte=today)
        for each in (program, other)
    )
    overlapping = {"first_date__lte": OuterRef("until"), "until__gte": OuterRef("first_date")}
    return ours.filter(Exists(theirs.filter(meter=OuterRef("meter"), **overlapping)))


@contextmanager
def _changing(actor: Actor, other: Program, to: str) -> Iterator[str]:
    """Gives the pair's status, under both programs' locks."""
    actor.require(Role.OPERATOR, to=to)
    if not other_programs(actor.program).filter(pk=other.pk).exists():
        raise Refusal("not-permitted", "A pair is of two programs of one sponsor.")
    with locked_together([actor.program, other]):
        yield Pair.of(actor.program).filter(other=other).values_list("status", flat=True).first() or Status.ENDED


def allow_pair(actor: Actor, other: Program, there: Actor | None = None) -> Effects:
    """Agree for the actor's program. `there` is the same user in the other, for which it agrees too if it may."""
    effects = Effects()
    with _changing(actor, other, "allow a pair of programs") as status:
        if not (there and there.program == other and there.role == Role.OPERATOR and there.may_write):
            there = None
        if status == Status.ALLOWED or (status == Status.OFFERED and not there):
            raise Refusal("wrong-status", f"This program has already agreed to a pair with {other}.")
        if status != Status.ASKED and not there:
            _store(actor, Actor.system(other, actor.via), "offer-pair", Status.OFFERED, Status.ASKED)
            effects.say(f"The operator of {other} is asked to agree. Nothing changes until it does.")
            return effects
        _store(
            actor, there or Actor.system(other, actor.via), "allow-pair", Status.ALLOWED, Status.ALLOWED, last_date=None
        )
    effects.say(
        f"A meter may then count in both {actor.program} and {other}, and be paid by both.",
        "Enrolling a meter of one in the other no longer ends its first enrolment, and is no longer refused.",
        "Both operators may load and correct the readings of a meter that counts in both.",
    )
    effects.warn(
        "Each program's baselines pass over the days on which the other called the meter. "
        "If a meter has moved between them, that may restate months that are issued."
    )
    return effects


def end_pair(actor: Actor, other: Program) -> Effects:
    """Either operator may end a pair, withdraw its offer of one, or decline the other's."""
    effects, program = Effects(), actor.program
    with _changing(actor, other, "end a pair of programs") as status:
        if status == Status.ENDED:
            raise Refusal("wrong-status", f"This program is not paired with {other}.")
        there = Actor.system(other, actor.via)
        if status != Status.ALLOWED:
            _store(actor, there, "decline-pair", Status.ENDED, Status.ENDED)
            effects.say(f"The offer of a pair with {other} is dropped.")
            return effects
        if codes := sorted(set(shared_meters(program, other).values_list("meter__code", flat=True))):
            raise Refusal(
                "in-use",
                f"These meters count in both programs, today or later: {listed(codes)}. "
                "The pair can end once each has left one of them.",
            )
        _store(actor, there, "end-pair", Status.ENDED, Status.ENDED, last_date=max(program.today(), other.today()))
    effects.say(
        f"A meter can no longer count in both {program} and {other}.",
        "Baselines still pass over the other program's event days up to today, so no month is restated.",
    )
    return effects


def _store(here: Actor, there: Actor, action: str, ours: str, theirs: str, **more: date | None) -> None:
    for actor, other, status in ((here, there.program, ours), (there, here.program, theirs)):
        defaults = {"status": status, **more}
        pair, _ = Pair.unscoped.update_or_create(program=actor.program, other=other, defaults=defaults)
        audit.record(actor, action, pair, after={"program": other.name, "status": status})
