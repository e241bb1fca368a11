"""Answers about a sender's files, and their layouts, that are remembered for its next ones."""

from collections.abc import Sequence

from django.db import transaction
from django.db.models import QuerySet

from drp.common.refusals import Refusal
from metering.formats.known_layouts import KnownLayout
from metering.formats.previews import TablePreview
from metering.models import Sender
from registration import audit
from registration.actors import Actor
from registration.models import Participant
from registration.roles import Role

MOST_LAYOUTS = 20


def sender_name(actor: Actor, given: str) -> str:
    """Unless another is named, the sender is the participant itself. A known one is found in any letter case."""
    own = actor.participant.name if actor.participant else ""
    name = "".join(filter(str.isprintable, given)).strip()[:200] or own
    known = list(remembered_senders(actor).filter(name__iexact=name).order_by("pk").values_list("name", flat=True))
    return known[0] if known and name not in known else name


def remember_also_as(actor: Actor, name: str, new_name: str) -> None:
    """For a sender that is renamed. What the new name already has is left alone."""
    name, new_name = sender_name(actor, name), sender_name(actor, new_name)
    if (answers := remembered_answers(actor, name)) and not remembered_answers(actor, new_name):
        remember_answers(actor, new_name, answers)
    if (layouts := remembered_layouts(actor, name)) and not remembered_layouts(actor, new_name):
        store_layouts(actor, new_name, layouts)


def own_senders(actor: Actor) -> QuerySet[Sender]:
    return Sender.of(actor.program).filter(participant=_owner(actor))


def remembered_senders(actor: Actor) -> QuerySet[Sender]:
    return own_senders(actor).exclude(answers={}, layouts=[])


def remembered_answers(actor: Actor, name: str) -> dict[str, str]:
    return (name and own_senders(actor).filter(name=name).values_list("answers", flat=True).first()) or {}


@transaction.atomic
def remember_answers(actor: Actor, name: str, answers: dict[str, str]) -> None:
    """Replace what is remembered. A meter's id is true of one file only, so it never is."""
    actor.require(Role.OPERATOR, Role.AGGREGATOR, to="remember answers about a sender")
    kept = {option: answer for option, answer in answers.items() if option != "meter"}
    sender, _ = Sender.unscoped.update_or_create(
        program=actor.program, participant=_owner(actor), name=name, defaults={"answers": kept}
    )
    audit.record(actor, "remember-answers" if kept else "forget-answers", sender, after={"sender": name} | kept)


def layouts_of(sender: Sender) -> list[KnownLayout]:
    return [KnownLayout.model_validate(each) for each in sender.layouts]


def remembered_layouts(actor: Actor, name: str) -> list[KnownLayout]:
    sender = own_senders(actor).filter(name=name).first() if name else None
    return layouts_of(sender) if sender else []


@transaction.atomic
def remember_layout(actor: Actor, name: str, answers: dict[str, str], tables: Sequence[TablePreview]) -> None:
    """Keep the layout among a file's answers, in place of any that fits that file."""
    known = KnownLayout.of(answers, tables)
    if not known.fits(tables):
        raise Refusal("bad-field", "The layout does not fit the file's first rows, so it cannot be remembered.")
    others = [each for each in layouts_of(_locked(actor, name)) if not each.fits(tables)]
    if len(others) >= MOST_LAYOUTS:
        raise Refusal("too-many", f"{MOST_LAYOUTS} layouts are remembered for {name}. Forget one under Settings first.")
    store_layouts(actor, name, [*others, known])


@transaction.atomic
def forget_layout(actor: Actor, name: str, code: str) -> None:
    known = layouts_of(_locked(actor, name))
    if code not in {each.code for each in known}:
        raise Refusal("changed", "Nothing was forgotten, because that layout has been replaced or forgotten since.")
    store_layouts(actor, name, [each for each in known if each.code != code])


@transaction.atomic
def forget_sender(actor: Actor, name: str) -> None:
    remember_answers(actor, name, {})
    store_layouts(actor, name, [])


@transaction.atomic
def store_layouts(actor: Actor, name: str, layouts: Sequence[KnownLayout]) -> None:
    sender = _locked(actor, name)
    before, sender.layouts = sender.layouts, [each.as_json() for each in layouts]
    if sender.layouts != before:
        sender.save(update_fields=["layouts"])
        action = "forget-layout" if len(layouts) < len(before) else "remember-layout"
        audit.record(
            actor, action, sender, before={"layouts": before}, after={"sender": name, "layouts": sender.layouts}
        )


def _locked(actor: Actor, name: str) -> Sender:
    actor.require(Role.OPERATOR, Role.AGGREGATOR, to="remember a sender's layouts")
    senders = Sender.unscoped.select_for_update()
    return senders.get_or_create(program=actor.program, participant=_owner(actor), name=name)[0]


def _owner(actor: Actor) -> Participant | None:
    """Whose remembered answers apply. The operator shares its own with the job that collects files."""
    return None if actor.role == Role.OPERATOR else actor.participant
