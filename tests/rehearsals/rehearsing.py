"""Short ways to run a rehearsal as its workers would, and to read its report."""

from drp.rehearsals.planning import end_rehearsal, plan_rehearsal
from drp.rehearsals.running import run_rehearsals
from notifications.models import Notice
from tests.fixtures.api import api_of


def rehearse(world, *only, **fields):
    """It has started, for `only` those actors' participants or else for all."""
    planned = plan_rehearsal(world.operator, {"participants": [each.participant.pk for each in only], **fields})
    run_rehearsals(world.program)
    planned.refresh_from_db()
    return planned


def end(world, rehearsal):
    end_rehearsal(world.operator, rehearsal)
    run_rehearsals(world.program)


def notice_of(rehearsal, actor):
    return Notice.unscoped.get(rehearsal=rehearsal, recipient=actor.participant)


def rows(actor, rehearsal, part, **query):
    return api_of(actor).rows(f"rehearsals/{rehearsal.pk}/{part}/", **query)


def states(actor, rehearsal, part):
    """By each row's name."""
    key = {"participants": "participant", "sites": "facility", "controllers": "client"}.get(part)
    return {row[key]["name"] if key else row["contact"]: row["state"] for row in rows(actor, rehearsal, part)}
