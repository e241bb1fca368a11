"""Giving a scratch program its orders, each in good time and through the rules that a real one meets."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any

from drp.common.hours import hour_starts
from drp.common.progress import Progress
from drp.common.refusals import Refusal
from drp.designer.trial.events import Tried
from drp.designer.trial.nominations import Kw
from markets.models import ExcludedDay, KwNomination, Order
from markets.orders.submission import give_order
from markets.rulebooks.tariff.calls import last_moment
from markets.rulebooks.tariff.nominations import check_minimum, checked_kw
from markets.rulebooks.tariff.resources import enrolments_of, members, tariff_on
from registration.actors import Actor
from registration.models import Facility, Participant, Program
from registration.roles import Role


class Orders:
    """Use it while the scratch program is `held`, since it sets that program's clock back and forth."""

    def __init__(self, scratch: Program) -> None:
        self.scratch, self.tariff = scratch, tariff_on(scratch, scratch.first_date)
        self.parties = {each.pk: each for each in Participant.of(scratch).order_by("pk")}
        self.names = dict(Facility.of(scratch).values_list("pk", "name"))

    def _give(self, at: datetime, party: Participant, action: str, **fields: Any) -> Refusal | None:
        now, self.scratch.sandbox_at = self.scratch.sandbox_at, at
        try:
            give_order(Actor(self.scratch, party, "trial"), action, fields)
        except Refusal as refusal:
            return refusal
        finally:
            self.scratch.sandbox_at = now
        return None

    def _in_role(self, role: str) -> list[Participant]:
        return [each for each in self.parties.values() if each.role == role]

    def nominate(self, by_month: Mapping[date, Kw], progress: Progress) -> Counter[tuple[date, str]]:
        """Gives how many were refused, by month and cause. A month's are stored at once: there may be thousands."""
        refused: Counter[tuple[date, str]] = Counter()
        scratch, terms, months = self.scratch, self.tariff.file.nomination, self.scratch.calendar.months()
        if terms is None:
            return refused
        given = {"program": scratch, "given_at": scratch.now(), "participant": self._in_role(Role.OPERATOR)[0]}
        for number, month in enumerate(months):
            progress(number / len(months))
            order, rows = Order.unscoped.create(**given, action="nominate", fields={}, month=month), []
            for (aggregator, facility, resource), total in self._totals(month, by_month[month], terms.per).items():
                try:
                    check_minimum(kw := checked_kw(Decimal(round(total * 1000)).scaleb(-3)), terms.minimum_kw)
                except Refusal as refusal:
                    refused[month, refusal.message] += 1
                    continue
                whose = {"aggregator_id": aggregator, "facility_id": facility, "resource": resource}
                rows.append(KwNomination(program=scratch, order=order, month=month, kw=kw, **whose))
            KwNomination.unscoped.bulk_create(rows, batch_size=2000)
        return refused

    def _totals(self, month: date, kw: Kw, per: str) -> dict[tuple[int, int | None, str], Fraction]:
        """By aggregator, and then by a facility's id or a resource's name."""
        totals: dict[tuple[int, int | None, str], Fraction] = defaultdict(Fraction)
        for each in members(self.tariff, enrolments_of(self.scratch, month)):
            facility, resource = (each.facility_id, "") if per == "facility" else (None, each.resource.name)
            totals[each.resource.aggregator_id, facility, resource] += kw.get(self.names[each.facility_id], 0)
        return totals

    def exclude_days(self, program: Program) -> None:
        """Those that the real program has excluded. One for a facility that the trial lacks is refused, rightly."""
        operator = self._in_role(Role.OPERATOR)[0]
        for day, facility in ExcludedDay.of(program).values_list("day", "facility__name"):
            self._give(self.scratch.now(), operator, "exclude-day", day=day, facility=facility)

    def call(self, event: Tried, usual_kind: str) -> str:
        """Gives what came of it, in words."""
        scratch, kinds = self.scratch, self.tariff.file.events
        kind = event.kind if event.kind in kinds else usual_kind
        if kind not in kinds:
            raise Refusal("changed", f"The tariff no longer has the kind of event “{kind}”. Choose again.")
        # An hour that the clocks skip has no start, and the call is refused for it.
        start_at = hour_starts(event.day, scratch.zone).get(event.hours[0], scratch.calendar.instant(event.day))
        at = last_moment(scratch, kinds[kind], event.day, start_at)
        fields = {"kind": kind, "day": event.day, "hours": event.hours, "facilities": event.facilities}
        answers = [self._give(at, caller, "call", **fields) for caller in self._callers(event.day)]
        refusals = [each for each in answers if each]
        # An IOU that has nobody to call is no reason, beside one that has.
        causes = [each for each in refusals if each.code != "not-eligible"]
        if len(refusals) == len(answers):
            return f"Refused. {(causes or refusals)[0].message if answers else 'No IOU has a zone to call.'}"
        opting = enrolments_of(scratch, event.day).filter(facility__name__in=event.opted_out)
        for name, aggregator in opting.values_list("facility__name", "aggregator"):
            self._give(at, self.parties[aggregator], "opt-out", facility=name, day=event.day, first_hour=event.hours[0])
        return f"Called as {kind}." + (f" Refused in some zones. {causes[0].message}" if causes else "")

    def _callers(self, day: date) -> Sequence[Participant]:
        """One who can call every zone, or else each IOU."""
        for role in (Role.OPERATOR, Role.ISO):
            if role in self.tariff.file.called_by:
                return self._in_role(role)[:1]
        return [each for each in self._in_role(Role.IOU) if each.zones_on(day)]
