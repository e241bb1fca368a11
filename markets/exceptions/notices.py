"""After a rework, telling the parties only of what has changed and is not yet over. No notice is unsent."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from django.db.models import Q

from markets.events.recording import link_to, occasion_of
from markets.models import EventHour, EventNotice
from markets.scopes import Touched
from notifications.models import Notice
from notifications.notices.content import Content, FacilityLine
from notifications.notices.issuing import issue_notices
from notifications.notices.kinds import Kind
from notifications.notices.periods import periods_of
from registration.effects import listed
from registration.models import Participant, Program

_CALLS = (Kind.CURTAILMENT, Kind.AWARD)
_RETOLD = (*_CALLS, Kind.RESERVATION)
# A recipient, a kind of notice, and the occasion that it shares with those that amend it.
_Key = tuple[Participant, str, str]
_Hour = tuple[int, date | None, int]


def _standing(content: Content) -> list[FacilityLine]:
    return [] if content.cancelled else [line for line in content.facilities if not line.cancelled]


def _terms(content: Content) -> set[tuple[Any, ...]]:
    times = content.day, content.start_at, content.end_at
    return {(line.facility_id, tuple(line.hours), line.mw, *times) for line in _standing(content)}


def _hours(content: Content, lines: Iterable[FacilityLine]) -> set[_Hour]:
    return {(line.facility_id, content.day, hour) for line in lines for hour in line.hours}


def _with_cancelled(content: Content, kept: list[FacilityLine], dropped: list[FacilityLine]) -> Content:
    if not dropped:
        return content
    remark = f"The operator has withdrawn an earlier call by an exception. {content.remark if kept else ''}".strip()
    lines = [*kept, *(line.model_copy(update={"cancelled": True, "unchanged": False}) for line in dropped)]
    does = content.does and ("change" if kept else "cancel")
    return content.model_copy(update={"facilities": lines, "cancelled": not kept, "remark": remark, "does": does})


class Retelling:
    """It hears the notices that the orders and steps would issue, and compares the last of each with what went."""

    def __init__(self, program: Program, touched: Touched) -> None:
        self.program, self.touched, self.now = program, touched, program.now()
        # Only while the exception's own order is taken, since the others' have gone.
        self.hears_alerts = False
        self._due: dict[_Key, Content] = {}
        self._alerts: list[tuple[str, str, Mapping[Participant, Content]]] = []

    def _is_over(self, content: Content) -> bool:
        periods = periods_of(content, self.program.zone)
        return not periods or periods[-1][1] <= self.now

    def hear(self, kind: str, key: str, occasion: str, contents: Mapping[Participant, Content]) -> None:
        if kind not in _RETOLD:
            self._alerts += [(kind, key, contents)] * self.hears_alerts
            return
        for party, content in contents.items():
            self._due.pop((party, kind, occasion), None)
            if not self._is_over(content):
                self._due[party, kind, occasion] = content

    def send(self, moved_events: Mapping[int, int]) -> list[str]:
        """Issue the notices, and say so in a sentence."""
        for kind, key, contents in self._alerts:
            issue_notices(self.program, kind, key, self.now, contents)
        went = self._went()
        fresh = self._fresh(went, {occasion_of(new): occasion_of(old) for new, old in moved_events.items()})
        # What is withdrawn goes first, so that the last word to a site is its call.
        told = self._withdrawn(went, fresh) | fresh
        for (party, kind, occasion), content in told.items():
            self._issue(party, kind, occasion, content, went.get((party, kind, occasion)))
        names = sorted({party.name for party, _, _ in told})
        return [f"Hours that are not yet over change, so new notices go to {listed(names)}."] if names else []

    def _went(self) -> dict[_Key, Notice]:
        days = Q(facts__day__gte=str(self.touched.first), facts__day__lte=str(self.touched.last))
        notices = Notice.of(self.program).filter(days, kind__in=_RETOLD, replaced_at=None, expires_at__gt=self.now)
        found = notices.select_related("recipient").order_by("pk")
        return {(each.recipient, each.kind, each.occasion): each for each in found if not self._is_over(each.content)}

    def _fresh(self, went: Mapping[_Key, Notice], occasions: Mapping[str, str]) -> dict[_Key, Content]:
        known: dict[tuple[Participant, str], set[tuple[Any, ...]]] = defaultdict(set)
        for (party, kind, _), notice in went.items():
            known[party, kind] |= _terms(notice.content)
        fresh = {}
        for (party, kind, occasion), content in self._due.items():
            key = party, kind, occasions.get(occasion, occasion)
            earlier = went[key].content if key in went else Content()
            if kind != Kind.CURTAILMENT:
                # These add to one another, so only what is new needs telling.
                if _terms(content) - known[party, kind]:
                    fresh[key] = content
            elif _terms(content) != _terms(earlier):
                listed_now = {line.facility_id for line in content.facilities}
                dropped = [line for line in _standing(earlier) if line.facility_id not in listed_now]
                lines = [line.model_copy(update={"unchanged": False}) for line in content.facilities]
                fresh[key] = _with_cancelled(content.model_copy(update={"facilities": lines}), lines, dropped)
        return fresh

    def _withdrawn(self, went: Mapping[_Key, Notice], fresh: Mapping[_Key, Content]) -> dict[_Key, Content]:
        """A notice is wrong about a facility that has lost some of its hours, or is called for them anew."""
        calls = {key: each.content for key, each in went.items() if key[1] in _CALLS and key not in fresh}
        firm = EventHour.of(self.program).filter(day__in={each.day for each in calls.values()})
        held = set(firm.values_list("facility", "day", "hour"))
        anew: dict[tuple[Participant, str], set[_Hour]] = defaultdict(set)
        for (party, kind, _), content in fresh.items():
            anew[party, kind] |= _hours(content, _standing(content))
        withdrawn = {}
        for key, content in calls.items():
            kept, dropped = [], []
            for line in _standing(content):
                hours = _hours(content, [line])
                if hours <= held and hours.isdisjoint(anew[key[:2]]):
                    kept.append(line.model_copy(update={"unchanged": True}))
                else:
                    dropped.append(line)
            if dropped:
                zones = [] if kept else content.zones
                withdrawn[key] = _with_cancelled(content.model_copy(update={"zones": zones}), kept, dropped)
        return withdrawn

    def _issue(self, party: Participant, kind: str, occasion: str, content: Content, earlier: Notice | None) -> None:
        program, key = self.program, f"{occasion} exception {self.program.sequence}"
        sent = issue_notices(program, kind, key, self.now, {party: content}, occasion=occasion, replaces=kind in _CALLS)
        if kind in _CALLS and content.day:
            facilities = {line.facility_id for line in content.facilities}
            hours = EventHour.of(program).filter(day=content.day, hour__in=content.hours, facility__in=facilities)
            events = set(hours.values_list("event", flat=True).distinct())
            if earlier:
                events.update(EventNotice.of(program).filter(notice=earlier).values_list("event", flat=True))
            for event in events:
                link_to(program, event, sent)
