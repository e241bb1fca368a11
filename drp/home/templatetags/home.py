"""What pages show from apps above their own: the clock, the demo, a notice's events, and advice beside a nomination."""

from collections.abc import Sequence
from typing import Any

from django import template

from drp.home import acknowledgements
from drp.seasons import demo, sandbox
from drp.seasons.pages import demo_guide, program_clock
from markets import timeline
from markets.events import seen
from registration.actors import Actor
from settlement.analysis.advice import advice_for

register = template.Library()

register.simple_tag(acknowledgements.acknowledged_in_zones)
register.simple_tag(timeline.next_close, name="next_close")
register.simple_tag(timeline.version_of, name="version_of")
register.simple_tag(program_clock.clock_facts, name="clock_facts")
register.simple_tag(demo_guide.current_step, name="demo_step")
register.simple_tag(seen.events_told_by)
register.simple_tag(seen.events_ordered_by)


@register.simple_tag
def clock_moves(actor: Actor) -> list[tuple[str, str]]:
    return [(name, label) for name, (label, _) in sandbox.MOVES.items()] if sandbox.may_move_clock(actor) else []


@register.simple_tag
def with_advice(actor: Actor, rows: Sequence[Any]) -> list[tuple[Any, Any]]:
    """Each row that has an `enrolment`, with the advice for it or None."""
    advice = advice_for(actor, [row.enrolment for row in rows])
    return [(row, advice.get(row.enrolment.pk)) for row in rows]


@register.simple_tag
def demo_users() -> list[dict[str, Any]]:
    return [
        {"role": member.participant.role, "username": member.user.username, "participant": member.participant}
        for member in demo.demo_members()
    ]
