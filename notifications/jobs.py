from functools import partial

from notifications.delivery.dispatcher import dispatch
from notifications.delivery.inquiries import due_inquiries, inquire
from notifications.delivery.queue import LANE_WIDTH, due_deliveries
from notifications.delivery.routing import route_due
from notifications.delivery.threads import keep_running
from notifications.models import Notice
from registration.clock_jobs import Job, ask_for, program_time, programs_of
from registration.models import Program


def send_notices(program: Program) -> None:
    """Make the deliveries that are due, and have them sent without waiting for any carrier."""
    has_routed = route_due(program)
    if not program.is_sandbox and (due := due_deliveries().filter(program=program)[: LANE_WIDTH + 1].count()):
        if has_routed and due > LANE_WIDTH:
            # This process is busy, so the task wakes a dispatcher in another.
            ask_for("send-notices", program)
        keep_running("Sending notices", dispatch)


def programs_with_notices() -> set[int]:
    unrouted = Notice.unscoped.filter(next_step_at__isnull=False, next_step_at__lte=program_time())
    return programs_of(unrouted) | programs_of(due_deliveries())


def ask_twilio(program: Program) -> None:
    if due_inquiries().filter(program=program).exists():
        keep_running(f"Asking Twilio for {program.slug}", partial(inquire, program))


JOBS = [
    Job("send-notices", send_notices, every_seconds=1, queue="notices", rank=25, at_once=2, due=programs_with_notices),
    Job("ask-twilio", ask_twilio, 5, "notices", rank=26, follows_clock=False, due=lambda: programs_of(due_inquiries())),
]
