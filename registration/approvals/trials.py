"""What a proposal would move, in dollars, found by trying it. An app that keeps money gives a `trials` module."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace

from registration.actors import Actor
from registration.approvals.proposals import Amount, Preview, Proposal
from registration.approvals.proposing import on_trial
from registration.extensions import app_modules
from registration.locking import in_trial, locked, undone
from registration.models import Program

# Gives the program as it would be, and undoes the change at its end.
Changed = Callable[[], AbstractContextManager[Program]]


def amounts_moved(actor: Actor, proposal: Proposal, preview: Preview) -> list[Amount]:
    """It may settle months, so no page calls it. It keeps nothing, and holds the program's lock only for a moment."""
    amounts = list(preview.amounts)
    if preview.needs_trial:
        changed = _change_of(actor, proposal)
        for module in app_modules("trials"):
            amounts += module.amounts_moved(actor.program, preview, changed)
    return amounts


def _change_of(actor: Actor, proposal: Proposal) -> Changed:
    program = Program.unscoped.get(pk=actor.program.pk)
    trier = replace(on_trial(actor), program=program)
    if proposal.changes_calendar:
        # Such a change writes to the program's own row, which is its lock.
        with locked(program), undone(program):
            proposal.carry_out(trier)
            calendar, last_date = program.calendar, program.last_date
        program.__dict__["calendar"], program.last_date = calendar, last_date

    @contextmanager
    def changed() -> Iterator[Program]:
        with in_trial(program):
            if not proposal.changes_calendar:
                proposal.carry_out(trier)
            yield program

    return changed
