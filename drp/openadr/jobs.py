from functools import partial

from drp.openadr.callbacks import due_notifications, notify_subscribers
from drp.openadr.subscriptions import behind
from notifications.delivery.threads import keep_running
from registration.clock_jobs import Job, programs_of
from registration.models import Program


def start_notifying(program: Program) -> None:
    keep_running(f"Notifying the subscribers of {program.slug}", partial(notify_subscribers, program))


def programs_with_notifications() -> set[int]:
    return programs_of(behind()) | programs_of(due_notifications())


JOBS = [
    Job("notify-subscribers", start_notifying, 2, "notices", 27, follows_clock=False, due=programs_with_notifications)
]
