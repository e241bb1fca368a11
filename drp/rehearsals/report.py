"""The readiness report's tables, for its page and its files."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from drp.common.listing import Column
from drp.rehearsals import readiness
from drp.rehearsals.readiness import FAULTS, Readiness, Summary, seconds_of, whereto
from notifications.models import Rehearsal
from notifications.notices.wording import TEST_MARK
from registration.access import page_url
from registration.actors import Actor
from registration.roles import OVERSEERS, Role
from settlement.documents import Cell, Document, Table

# Of each table in a PDF.
MOST_PRINTED = 200
_TONES = dict.fromkeys(FAULTS, "bad") | dict.fromkeys((Readiness.ANSWERED, Readiness.POLLING), "good")
_TONES |= dict.fromkeys((Readiness.NO_ANSWER, Readiness.LATE, Readiness.OPTED_OUT), "warn")


def tone_of(state: str) -> str:
    return _TONES.get(Readiness(state), "info")


_STATE = Column("Result", lambda row: Readiness(row.state).label, tone=lambda row: tone_of(row.state))
_DELAY = Column("Seconds to answer", lambda row: seconds_of(row.delay), "number", sort="answered_at")


@dataclass(frozen=True)
class Part:
    name: str
    rows: Callable[[Actor, Rehearsal], QuerySet[Any]]
    columns: Sequence[Column]
    search: Sequence[str]

    @property
    def title(self) -> str:
        return self.name.capitalize()


def parts_of(actor: Actor) -> list[Part]:
    """Those that the actor's role has. No address is searched or sorted, since the ISO could read one by that."""
    program = actor.program
    of_participants = [
        Column("Participant", "recipient__name", link=lambda row: page_url(program, "notice", row.pk)),
        Column("Role", lambda row: row.recipient.get_role_display(), sort="recipient__role"),
        _STATE,
        _DELAY,
        Column("By way of", "acknowledged_via"),
        Column("Escalated to the operator", "escalated_at"),
    ]
    of_messages = [
        Column("Participant", "notice__recipient__name", link=lambda row: page_url(program, "notice", row.notice_id)),
        Column("Site", "contact__facility__name"),
        Column("Contact", lambda row: whereto(actor, row).contact),
        Column("Channel", lambda row: row.get_channel_display(), sort="channel"),
        Column("Address", lambda row: whereto(actor, row).address),
        _STATE,
        _DELAY,
        Column("Why", lambda row: whereto(actor, row).cause),
    ]
    of_sites = [
        Column("Facility", "enrolment__facility__name"),
        Column("Aggregator", "enrolment__aggregator__name"),
        Column("Zone", "enrolment__zone"),
        _STATE,
        _DELAY,
    ]
    of_controllers = [
        Column("Controller", "client__name"),
        Column("Aggregator", "client__aggregator__name"),
        Column("Facility", lambda row: row.client.facility.name if row.client.facility else "All"),
        _STATE,
        _DELAY,
        Column("Last heard from", "heard_at"),
        Column("Why", readiness.controller_cause),
    ]
    parts = [
        Part("participants", readiness.participants, of_participants, ["recipient__name"]),
        Part("messages", readiness.messages, of_messages, ["notice__recipient__name", "contact__facility__name"]),
    ]
    if actor.sees_every_facility or actor.role == Role.AGGREGATOR:
        parts.append(Part("sites", readiness.sites, of_sites, ["enrolment__facility__name", "enrolment__zone"]))
    if actor.role in (*OVERSEERS, Role.AGGREGATOR):
        parts.append(Part("controllers", readiness.controllers, of_controllers, ["client__name"]))
    return parts


def title_of(rehearsal: Rehearsal) -> str:
    return f"{TEST_MARK}: {rehearsal}"


def headline(summary: Summary) -> str:
    """What its reader came to learn."""
    counts = summary.participants
    answered = counts.get(Readiness.ANSWERED, 0) + counts.get(Readiness.OPTED_OUT, 0)
    total = sum(counts.values())
    sentence = f"{answered:,} of {total:,} participant{'s' * (total != 1)} answered"
    if summary.median_seconds is None or summary.slowest_seconds is None:
        return f"{sentence}."
    if answered == 1:
        return f"{sentence}, in {_span(summary.slowest_seconds)}."
    return f"{sentence}: half within {_span(summary.median_seconds)}, and the last in {_span(summary.slowest_seconds)}."


def _span(seconds: int) -> str:
    minutes, seconds = divmod(seconds, 60)
    return f"{minutes:,} min {seconds} s" if minutes else f"{seconds} s"


def _cell(value: Any) -> Cell:
    return timezone.localtime(value) if isinstance(value, datetime) else value


def _cells(rows: QuerySet[Any], part: Part, states: Iterable[str], most: int | None) -> list[list[Cell]]:
    """In the order of the states."""
    found = (row for state in states for row in rows.filter(state=state).order_by("pk")[:most].iterator(2000))
    return [[_cell(column.read(row)) for column in part.columns] for row in islice(found, most)]


def readiness_document(actor: Actor, rehearsal: Rehearsal, *, is_whole: bool) -> Document:
    """Unless it `is_whole`, a long table has only its worst rows."""
    summary, parts = readiness.summary_of(actor, rehearsal), parts_of(actor)
    totals = [
        [part.title, Readiness(state).label, count]
        for part in parts
        for state, count in getattr(summary, part.name).items()
    ]
    tables = [Table(f"{title_of(rehearsal)}, in all", ["Of", "Result", "Number"], totals)]
    for part in parts:
        counts = getattr(summary, part.name)
        cells = _cells(part.rows(actor, rehearsal), part, counts, None if is_whole else MOST_PRINTED)
        is_cut = len(cells) < (total := sum(counts.values()))
        note = f"The worst {len(cells):,} of {total:,}. The CSV file has them all." if is_cut else ""
        tables.append(Table(part.title, [column.title for column in part.columns], cells, note=note))
    facts: list[tuple[str, Cell]] = [
        ("Program", actor.program.name),
        ("For", actor.party.name),
        ("Started", _cell(rehearsal.start_at)),
        ("Still running, and ends" if rehearsal.is_open else "Ended", _cell(rehearsal.end_at)),
    ]
    return Document(f"{title_of(rehearsal)}, readiness report", headline(summary), tables, facts=facts)
