"""When news waits, though its channel is free."""

from datetime import datetime, time
from zoneinfo import ZoneInfo

from drp.common.hours import DAY, HOUR
from notifications.delivery.pace import Turns
from notifications.models import Channel

MORNING, EVENING = time(8), time(20)
# Of a day's mail, the share that news leaves for the notices of events.
KEPT_FOR_EVENTS = 0.5
AT_NIGHT = "News rings no phone at night, so it waits for the morning."
FOR_EVENTS = "What is left of the day's mail is kept for events."


def waking_time(channel: str, at: datetime, zone: ZoneInfo) -> datetime:
    """The first instant, from `at` on, at which news may go by that channel."""
    local = at.astimezone(zone)
    if channel in (Channel.EMAIL, Channel.WEBHOOK) or MORNING <= local.time() < EVENING:
        return at
    return datetime.combine(local.date() + DAY * (local.time() >= EVENING), MORNING, zone)


def put_off(channel: str, now: datetime, zone: ZoneInfo, turns: Turns | None) -> tuple[datetime, str] | None:
    """Until when news that is due must wait after all, and why. A queue or a retry can carry it into the night."""
    if (morning := waking_time(channel, now, zone)) != now:
        return morning, AT_NIGHT
    if turns and turns.account.per_day and turns.left_today <= turns.account.per_day * KEPT_FOR_EVENTS:
        return now + HOUR, FOR_EVENTS
    return None
