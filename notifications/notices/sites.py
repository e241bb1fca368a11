"""A site's own part of a notice, at a cost that does not grow with the number of sites.

Messages are built a few at a time, so a long notice is read and sorted by site once for each process.
"""

import threading
from collections import OrderedDict, defaultdict
from collections.abc import Collection
from typing import Any

from notifications.models import Delivery, Notice
from notifications.notices.content import Content, FacilityLine

# A shorter notice is as quick to read again.
FEWEST_KEPT = 20
# In all, which is about 200 MB. The notice that was read last stays, however long it is.
MOST_KEPT = 200_000
_Parts = tuple[Content, dict[int, list[FacilityLine]]]
_kept: OrderedDict[tuple[Any, ...], _Parts] = OrderedDict()
_keeping = threading.Lock()


def _key(notice: Notice) -> tuple[Any, ...]:
    """What a notice says never changes, but a restored database gives out its ids again."""
    return notice.pk, notice.key, notice.due_at, notice.summary


def site_content(notice: Notice, facility_id: int) -> Content:
    """The notice's `facts` may be deferred."""
    shared, lines = _kept.get(_key(notice)) or _sorted_by_site(notice)
    return shared.model_copy(update={"facilities": lines.get(facility_id, [])}).for_site(facility_id)


def site_lines(notice: Notice, facility_id: int) -> list[FacilityLine]:
    """As the notice has them, before they are put for the site to read."""
    return (_kept.get(_key(notice)) or _sorted_by_site(notice))[1].get(facility_id, [])


def _sorted_by_site(notice: Notice) -> _Parts:
    lines = defaultdict(list)
    for line in notice.content.facilities:
        lines[line.facility_id].append(line)
    parts = notice.content.model_copy(update={"facilities": [], "zones": []}), lines
    if len(lines) >= FEWEST_KEPT:
        with _keeping:
            _kept[_key(notice)] = parts
            while len(_kept) > 1 and sum(len(sites) for _, sites in _kept.values()) > MOST_KEPT:
                _kept.popitem(last=False)
    return parts


def load_facts(deliveries: Collection[Delivery]) -> None:
    """Read in one query the deferred `facts` that those messages will need."""
    notices = [each.notice for each in deliveries if not (each.site_id and _key(each.notice) in _kept)]
    facts = dict(Notice.unscoped.filter(pk__in={notice.pk for notice in notices}).values_list("pk", "facts"))
    for notice in notices:
        notice.facts = facts[notice.pk]
