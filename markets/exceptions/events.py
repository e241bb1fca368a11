"""Keeping events' ids through a rework, since their notices and their readers hold them."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db.models import Count, F, Max, Min, Sum

from drp.common.hours import HOUR
from markets.events.recording import Share, store_shares
from markets.models import Dispatch, Event, EventHour, EventShare, OptOut, ResourceEvent
from markets.scopes import Touched

_SHARE = ("event", "aggregator", "esp", "zone", "start_at", "end_at", "is_cancelled")
_OWN = ["start_at", "end_at", "is_cancelled", "called_at", "order_ids"]
_Key = tuple[int, int, int | None, str]


class EventsBefore:
    """The events of some days as they stood. One is `owned` if all its orders are among those taken again."""

    def __init__(self, touched: Touched, order_ids: set[int]) -> None:
        self.touched = touched
        self.events: dict[int, Event] = touched.rows(Event).order_by("pk").in_bulk()
        self.owned = {pk for pk, each in self.events.items() if each.order_ids and order_ids >= set(each.order_ids)}
        self.shares, self.tallies = self._shares(), self._tallies()

    def _shares(self) -> dict[_Key, Share]:
        return {row[:4]: Share(*row) for row in self.touched.rows(EventShare).values_list(*_SHARE)}

    def _tallies(self) -> dict[_Key, tuple[Any, ...]]:
        """Each share's first and last hour, and enough sums to tell that its hours have changed."""
        hours = self.touched.rows(EventHour).exclude(event=None)
        shares = hours.values_list("event", "enrolment__aggregator", "enrolment__esp", "enrolment__zone")
        sums = Count("pk"), Sum("mw"), Sum("facility")
        return {
            row[:4]: row[4:]
            for row in shares.annotate(Min("start_at"), Max("start_at"), *sums, by_hour=Sum(F("mw") * F("hour")))
        }

    def set_aside(self) -> None:
        """They stay cancelled unless an order calls them again."""
        Event.unscoped.filter(pk__in=self.owned).update(is_cancelled=True)
        EventShare.unscoped.filter(event__in=self.owned).update(is_cancelled=True)

    def take_back(self, places: Mapping[int, int]) -> dict[int, int]:
        """Give each new event the id of the one that the same orders had called. Returns the old ids by the new."""
        unclaimed = defaultdict(list)
        for old in self.events.values():
            unclaimed[old.day, old.kind, old.zone, old.block].append(old)
        moved = {}
        for new in self.touched.rows(Event).exclude(pk__in=self.events).order_by("pk"):
            alike = unclaimed[new.day, new.kind, new.zone, new.block]
            orders = {places.get(pk) for pk in new.order_ids} - {None}
            related = [old for old in alike if orders & {places.get(pk) for pk in old.order_ids}]
            same_times = [old for old in related if (old.start_at, old.end_at) == (new.start_at, new.end_at)]
            if found := same_times or [old for old in related if old.pk in self.owned]:
                alike.remove(found[0])
                moved[new.pk] = found[0].pk
                self._merge(new, found[0])
        return moved

    def _merge(self, new: Event, old: Event) -> None:
        for model in (EventHour, Dispatch, ResourceEvent):
            model.of(self.touched.program).filter(day=new.day, event=new.pk).update(event=old.pk)
        OptOut.unscoped.filter(event=new.pk).update(event=old.pk)
        values = {name: getattr(new, name) for name in _OWN} if old.pk in self.owned else {}
        values["order_ids"] = list(dict.fromkeys([*old.order_ids, *new.order_ids]))
        Event.unscoped.filter(pk=old.pk).update(**values)
        for share in EventShare.unscoped.filter(event=new.pk):
            same = {name: getattr(share, name) for name in ("program_id", "day", "aggregator_id", "esp_id", "zone")}
            span = {name: getattr(share, name) for name in _SHARE[4:]}
            EventShare.unscoped.update_or_create(event_id=old.pk, **same, defaults=span)
            share.delete()
        new.delete()

    def log_changes(self) -> dict[int, set[date]]:
        """Log each event that differs. Returns the days of the changes, by the aggregator whose share it is."""
        shares, tallies = self._shares(), self._tallies()
        changed = defaultdict(list)
        for key, share in shares.items():
            tally = tallies.get(key)
            if key[0] in self.events and key[0] not in self.owned and tally != self.tallies.get(key):
                # No order of its own was taken again, so its share follows the hours that are left.
                share = Share(*key, tally[0], tally[1] + HOUR) if tally else share._replace(is_cancelled=True)
            if (share, tally) != (self.shares.get(key), self.tallies.get(key)):
                changed[key[0]].append(share)
        days, with_hours = defaultdict(set), {key[0] for key in tallies}
        for event in self.touched.rows(Event).order_by("pk"):
            own, old = changed[event.pk], self.events.get(event.pk)
            if own and not (event.zone or event.is_cancelled or event.pk in with_hours):
                event.is_cancelled = True
                event.save(update_fields=["is_cancelled"])
            if own or old is None or any(getattr(old, name) != getattr(event, name) for name in _OWN[:3]):
                store_shares(self.touched.program, [event], own, action="" if old else "call-event")
            for share in own:
                days[share.aggregator_id].add(event.day)
        return dict(days)
