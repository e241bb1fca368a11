"""A cancellation that is still on its way when its hours are called again must not be its reader's last word."""

from datetime import date, datetime

from notifications.models import Delivery, Notice
from notifications.notices.content import Content
from notifications.notices.sites import site_content

CALLED_AGAIN = "A later notice has called some of this time again, and that call stands."
_Hours = set[tuple[int, date | None, int]]


def content_at(delivery: Delivery, at: datetime) -> Content:
    """What the message says if it is sent at that time."""
    content = _own_part(delivery.notice, delivery.site_id)
    if _called_again(delivery, content, at):
        return content.model_copy(update={"remark": f"{CALLED_AGAIN} {content.remark}".strip()})
    return content


def is_undone(delivery: Delivery, at: datetime) -> bool:
    """Whether it only cancels, and all that it cancels has been called again."""
    content = _own_part(delivery.notice, delivery.site_id)
    again = _called_again(delivery, content, at)
    return content.cancelled and bool(again) and again == _hours(content, cancelled=True)


def _called_again(delivery: Delivery, content: Content, at: datetime) -> _Hours:
    if not (off := _hours(content, cancelled=True)):
        return set()
    later = (_own_part(each, delivery.site_id) for each in delivery.notice.later_calls if each.due_at <= at)
    return off & {hour for each in later for hour in _hours(each, cancelled=False)}


def _own_part(notice: Notice, site: int | None) -> Content:
    return site_content(notice, site) if site and not notice.is_news else notice.content


def _hours(content: Content, *, cancelled: bool) -> _Hours:
    lines = (line for line in content.facilities if (content.cancelled or line.cancelled) == cancelled)
    return {(line.facility_id, content.day, hour) for line in lines for hour in line.hours}
