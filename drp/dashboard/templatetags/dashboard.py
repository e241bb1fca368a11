"""What the frame of every page shows of the clock and the demo."""

from typing import Any

from django import template

from drp.dashboard import demo_guide, timeline
from drp.seasons import demo, sandbox
from registration.actors import Actor

register = template.Library()

register.simple_tag(timeline.next_close, name="next_close")
register.simple_tag(timeline.version_of, name="version_of")
register.simple_tag(demo_guide.current_step, name="demo_step")


@register.simple_tag
def clock_moves(actor: Actor) -> list[tuple[str, str]]:
    return [(name, label) for name, (label, _) in sandbox.MOVES.items()] if sandbox.may_move_clock(actor) else []


@register.simple_tag
def demo_users() -> list[dict[str, Any]]:
    return [
        {"role": member.participant.role, "username": member.user.username, "participant": member.participant}
        for member in demo.demo_members()
    ]
