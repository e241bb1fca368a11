"""Finding the program that a command names."""

from drp.common.refusals import Refusal
from registration.models import Participant, Program
from registration.roles import Role

MOST_LISTED = 30


def program_named(text: str) -> Program:
    """By its name, or by the short name in its pages' addresses."""
    programs = Program.unscoped.select_related("sponsor").order_by("pk")
    named = list(programs.filter(slug=text)) or list(programs.filter(name__iexact=text.strip()))
    if len(named) == 1:
        return named[0]
    listed = "".join(f"\n  {each.slug}  ({each.name})" for each in (named or programs)[:MOST_LISTED])
    if named:
        raise Refusal("ambiguous", f"Several programs are named {text!r}. Give one's short name:{listed}")
    known = f"There are:{listed}" if listed else "There is none yet; `drp replay --keep` leaves one."
    raise Refusal(
        "not-found", f"No program is named {text!r}. DRP_DEMO=1 reads the demo's data, and 0 your own. {known}"
    )


def aggregator_named(program: Program, name: str) -> Participant:
    aggregators = Participant.of(program).filter(role=Role.AGGREGATOR).order_by("name")
    if found := aggregators.filter(name=name).first():
        return found
    known = ", ".join(aggregators.values_list("name", flat=True)[:MOST_LISTED]) or "none"
    raise Refusal("not-found", f"{program} has no aggregator named {name!r}. It has {known}.")
