"""Importing a meter file: whole or not at all."""

import io
from datetime import datetime
from pathlib import PureWindowsPath
from typing import IO

from django.db import transaction

from drp.common.refusals import Refusal
from drp.common.tables.archives import check_size
from metering.formats import MeterFile, ReadOptions, read_meter_file
from metering.imports.selection import Selection, select
from metering.imports.senders import remembered_answers, sender_name
from metering.imports.stored_files import pieces_of, store_file
from metering.imports.summaries import meter_summary
from metering.models import Policy, Source
from metering.readings.changes import changing_readings, effect_of_storing
from metering.readings.days import store_days
from metering.readings.sharing import record_change
from metering.validation import checks, findings
from registration.actors import Actor
from registration.roles import Role

LOADERS = (Role.OPERATOR, Role.AGGREGATOR)
MOST_IDS_KEPT = 20


class PreviewOutdated(Exception):
    """A file would no longer do what its sender agreed to."""


def import_meter_file(
    actor: Actor,
    name: str,
    data: bytes | IO[bytes],
    options: ReadOptions | None = None,
    *,
    sender: str = "",
    load_again: bool = False,
) -> Source:
    """Read and store a file now. A bad one raises BadFile and leaves nothing; unknown meters are in `.warnings`."""
    source = new_source(actor, name, data, (options or ReadOptions()).answers(), sender)
    source.load_again = load_again
    file = read_source(source, data)
    with transaction.atomic():
        source.original = store_file(actor.program, pieces_of(data))
        load(actor, source, file)
    return source


def new_source(actor: Actor, name: str, data: bytes | IO[bytes], answers: dict[str, str], sender: str) -> Source:
    """An unsaved source for a meter file."""
    actor.require(*LOADERS, to="load meter data")
    name = "".join(filter(str.isprintable, name if actor.via != "web" else PureWindowsPath(name).name))[-255:] or "file"
    check_size(name, len(data) if isinstance(data, bytes) else data.seek(0, io.SEEK_END))
    sender = sender_name(actor, sender)
    return Source(
        program=actor.program,
        name=name,
        participant=actor.participant,
        user=actor.user,
        via=actor.via,
        sender=sender,
        arrived_at=actor.program.now(),
        answers=remembered_answers(actor, sender) | checked_answers(answers),
    )


def checked_answers(answers: dict[str, str]) -> dict[str, str]:
    return ReadOptions().answered(answers).answers()


def read_source(source: Source, data: bytes | IO[bytes]) -> MeterFile:
    """Read a source's file under its answers, and put what was understood on the source."""
    file = read_meter_file(source.name, data, ReadOptions(source.program.zone).answered(source.answers))
    source.summary = meter_summary(file)
    source.summary["meter_ids"] = [code[:200] for code in source.summary["meter_ids"][:MOST_IDS_KEPT]]
    source.warnings, source.member_digests = list(file.warnings), [each.digest for each in file.members]
    return file


def examine(
    actor: Actor, source: Source, file: MeterFile, arrived_at: datetime
) -> tuple[Selection, list[checks.Anomaly]]:
    """What the import would store and change, and what looks wrong in it, noted on the source."""
    selection = select(actor, source, file, arrived_at)
    readings = selection.readings
    anomalies = [
        each
        for each in checks.find_anomalies(readings)
        if not (each.kind == checks.GAP and selection.was_sent_whole(each.meter, each.start, each.end))
    ]
    anomalies = findings.without_filled_gaps(actor.program, selection.meters, anomalies)
    source.warnings += selection.warnings + checks.describe(source.name, readings, anomalies, actor.program.zone)
    source.summary |= {
        "known_meters": len(selection.meters),
        "new_readings": len(readings),
        "repeated_readings": selection.repeated,
    }
    source.effect = effect_of_storing(actor.program, selection.days, arrived_at).as_json()
    source.first_date, source.last_date = selection.days.span() if selection.days else (None, None)
    return selection, anomalies


def load(actor: Actor, source: Source, file: MeterFile) -> None:
    """Store the readings of a source that has its original."""
    with changing_readings(actor.program):
        previewed = source.effect
        selection, anomalies = examine(actor, source, file, source.arrived_at)
        if source.is_effect_agreed and source.effect != previewed:
            raise PreviewOutdated
        _store(actor, source, selection, anomalies)


def _store(actor: Actor, source: Source, selection: Selection, anomalies: list[checks.Anomaly]) -> None:
    is_aggregator = actor.role == Role.AGGREGATOR
    if is_aggregator and not selection.meters:
        raise Refusal("not-permitted", f"{source.name} has none of your meters. An aggregator may load only its own.")
    if not selection.days:
        source.status = Source.Status.UNCHANGED
    elif is_aggregator and Policy.in_force(actor.program).needs_approval:
        source.status = Source.Status.PENDING
    else:
        source.status = Source.Status.ACCEPTED
    source.progress, source.problem, source.asks = 100, "", ""
    source.save()
    if selection.days:
        store_days(source, selection.days)
        findings.record_anomalies(source, selection.meters, anomalies)
        record_source(actor, "import-meter-file", source)


def record_source(actor: Actor, action: str, source: Source) -> None:
    """The last step of storing readings, since it takes the program's lock."""
    facts = {
        "name": source.name,
        "status": source.status,
        "first_date": source.first_date,
        "last_date": source.last_date,
    }
    is_counted = source.status == Source.Status.ACCEPTED
    source.sequence = record_change(
        actor, action, source, is_counted=is_counted, after=facts | {"reason": source.reason}
    )
    source.save(update_fields=["sequence"])
