"""One settlement's stored workings, read under the version of the tariff that it was settled by."""

import hashlib
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import F, Q, QuerySet
from django.urls import resolve

from drp.common.money import describe_money
from drp.tariffs.description import with_unit
from drp.tariffs.formulas import Name, Node, Recall, Total
from drp.tariffs.grains import Grain
from drp.tariffs.tariff import Tariff
from drp.tariffs.values import NoValue
from registration.access import page_url
from registration.actors import Actor
from registration.models import Program
from registration.roles import Role
from registration.rulebooks.tariff import Rules, month_rules
from settlement.analysis.workings import workings_seen
from settlement.billing.entry_times import EntryTimes
from settlement.billing.issued_wording import owner_name, with_facility_names
from settlement.billing.line_owners import LineOwner
from settlement.documents import shown
from settlement.ledger import rows_of
from settlement.models import Entry, Settlement, Statement, Working
from settlement.rulebooks.tariff.carrying import NO_VALUE
from settlement.rulebooks.tariff.entries import shown_in

Stored = Decimal | str | NoValue
NOT_YET = NoValue("the month has not been worked out under this version of the tariff yet")
YES_OR_NO = ("last_month", "opted_out", "business_day")


def of_grain(grain: Grain) -> Q:
    return Q(
        facility__isnull=not grain.is_facility, event__isnull=grain.span == "month", hour__isnull=grain.span != "hour"
    )


def within(row: Working) -> Q:
    """The row itself, and those of finer grains that lie in it."""
    finer = {"facility": row.facility_id, "event": row.event_id, "hour": row.hour}
    return Q(participant=row.participant_id, resource=row.resource, **{key: at for key, at in finer.items() if at})


def key_of(node: Node) -> str:
    """What names it in an address. A call can be too long for one."""
    if isinstance(node, Total | Recall):
        return f"{node.function}.{hashlib.sha256(node.source.encode()).hexdigest()[:10]}"
    return node.source


def one_line(node: Node) -> str:
    return " ".join(node.source.split())


@dataclass
class StoredMonth:
    """`statement` is the one from which the viewer came."""

    actor: Actor
    settlement: Settlement
    statement: Statement | None = None
    _coarser: dict[tuple[Any, ...], dict[tuple[Any, ...], Working]] = field(default_factory=dict)

    @property
    def program(self) -> Program:
        return self.actor.program

    @cached_property
    def rules(self) -> Rules:
        return month_rules(self.program.calendar, self.settlement.month)

    @cached_property
    def tariff(self) -> Tariff:
        return self.rules.terms

    @cached_property
    def times(self) -> EntryTimes:
        return EntryTimes(self.program, self.settlement.month)

    @cached_property
    def rows(self) -> QuerySet[Any, Any]:
        """Those that the viewer may see, each with its facility's `name`."""
        rows = workings_seen(self.actor, self.settlement)
        return with_facility_names(self.statement, rows) if self.statement else rows.annotate(name=F("facility__name"))

    @property
    def every_row(self) -> QuerySet[Working]:
        """Only for telling that there is a row which the viewer may not see."""
        return Working.of(self.program).filter(rows_of(self.settlement))

    def row_at(self, row: Working, grain: Grain) -> Working:
        """The one of that grain in which a row lies. Whoever sees a row sees those."""
        if grain == row.grain:
            return row
        owner = row.participant_id, row.resource, row.facility_id if grain.is_facility else None
        if owner not in self._coarser:
            own = self.rows.filter(participant=owner[0], resource=owner[1], facility=owner[2])
            own = own.filter(hour=None) if grain.is_facility else own
            self._coarser[owner] = {(each.event_id, each.hour): each for each in own}
        event = None if grain.span == "month" else row.event_id
        return self._coarser[owner][event, row.hour if grain.span == "hour" else None]

    def holder(self, row: Working, node: Node) -> Working:
        """The row that has a term of this one's formula."""
        if not isinstance(node, Name):
            return row
        is_facilitys = node.name == "last_month" and row.facility_id
        return self.row_at(row, Grain.FACILITY_MONTH if is_facilitys else self.tariff.names[node.name].grain)

    def value(self, row: Working, node: Node) -> Stored:
        stored = self.holder(row, node).values.get(node.source)
        if stored is None or isinstance(stored, dict):
            return NoValue(stored[NO_VALUE]) if stored else NOT_YET
        return stored if isinstance(node, Name) and self.tariff.names[node.name].is_text else Decimal(stored)

    def described(self, row: Working, node: Node) -> str:
        """Its value, with its unit."""
        value, name = self.value(row, node), node.name if isinstance(node, Name) else ""
        if isinstance(value, NoValue | str):
            return "No value" if isinstance(value, NoValue) else value
        if name in self.tariff.file.charges:
            return describe_money(int(value.scaleb(2))).replace("-", "−")
        if name in YES_OR_NO:
            return "Yes" if value else "No"
        unit = self.tariff.names[name].unit if name else ""
        return with_unit(value, unit).replace("-", "−", value < 0) if unit else shown(value)

    def nodes(self, row: Working) -> list[Node]:
        """All that was worked out for it, less any charge that is not the viewer's to see."""
        hidden: set[str] = set()
        if self.actor.role == Role.IOU:
            own = LineOwner(row.facility_id) if row.facility_id else LineOwner(None, row.resource, row.participant_id)
            entries = Entry.of(self.program).filter(
                rows_of(self.settlement), own.rows, event=row.event_id, hour=row.hour
            )
            hidden = set(entries.exclude(payer=self.actor.participant).values_list("charge", flat=True))
        return [node for key, node in shown_in(self.tariff)[row.grain].items() if key not in hidden]

    def url(self, row: Working, node: Node | None = None, **more: str) -> str:
        version = {"statement": self.statement.pk} if self.statement else {"settlement": self.settlement.pk}
        if node is None:
            return page_url(self.program, "working", row.pk, **version, **more)
        return page_url(self.program, "working", self.holder(row, node).pk, term=key_of(node), **version)

    def offered_url(self, route: str, *arguments: object, **query: object) -> str | None:
        """Another page's, if the viewer may open it."""
        access = resolve(page_url(self.program, route, *arguments)).func.access  # type: ignore[attr-defined]
        return page_url(self.program, route, *arguments, **query) if access.shows(self.actor) else None

    def whose(self, row: Any) -> str:
        if row.facility_id:
            return str(row.name)
        if self.statement:
            return str(owner_name(self.statement, LineOwner(None, row.resource, row.participant_id)))
        return row.resource if self.actor.role == Role.AGGREGATOR else f"{row.resource} of {row.participant.name}"

    def when(self, row: Working) -> str:
        if not row.day:
            return f"{self.settlement.month:%B %Y}"
        return f"{'' if row.hour else 'Event of '}{row.day:%a %-d %b}, {self.times.of_record(row)}"
