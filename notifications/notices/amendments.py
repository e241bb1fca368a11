"""A notice that changes part of an event does not trouble the sites whose own part stands as they were told."""

from collections.abc import Collection

from django.db.models import QuerySet

from notifications.models import Contact, Delivery, Notice
from notifications.notices.content import Content
from notifications.notices.sites import site_content, site_lines

_GOT_THROUGH = (Delivery.Status.SENT, Delivery.Status.DELIVERED, Delivery.Status.SIMULATED)


def _terms(content: Content) -> dict[int, tuple[list[int], bool]]:
    return {line.facility_id: (line.hours, line.cancelled) for line in content.facilities}


def already_told(notice: Notice, contacts: Collection[Contact | None]) -> set[Contact | None]:
    """Those that belong to such sites. A site whose last message did not get through needs this one."""
    unchanged = {line["facility_id"] for line in notice.facts.get("facilities", ()) if line.get("unchanged")}
    if not (sites := {each.pk: each for each in contacts if each and each.facility_id in unchanged}):
        return set()
    earlier = _same_occasion(notice).filter(pk__lt=notice.pk)
    deliveries = Delivery.unscoped.filter(notice__in=earlier, contact__in=sites).order_by("notice")
    last = {contact: (pk, status) for contact, pk, status in deliveries.values_list("contact", "notice", "status")}
    told = {each.pk: _terms(each.content) for each in earlier.filter(pk__in={pk for pk, _ in last.values()})}
    now = _terms(notice.content)
    return {
        sites[contact]
        for contact, (pk, status) in last.items()
        if (site := sites[contact].facility_id) and status in _GOT_THROUGH and told[pk].get(site) == now[site]
    }


def holds_for_site(notice: Notice, facility_id: int) -> bool:
    """Whether the notices that replaced it left the site's own part alone."""
    later = _same_occasion(notice).filter(pk__gt=notice.pk).defer("facts")
    lines = (line for each in later for line in site_lines(each, facility_id))
    return site_content(notice, facility_id).in_kw and all(line.unchanged for line in lines)


def _same_occasion(notice: Notice) -> QuerySet[Notice]:
    return Notice.unscoped.filter(recipient=notice.recipient_id, kind=notice.kind, occasion=notice.occasion)
