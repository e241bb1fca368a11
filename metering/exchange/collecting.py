"""Collects new files from each agent's folder or server, and queues them for loading."""

import time
from datetime import timedelta

from django.db import transaction

from drp.common.refusals import BadFile
from drp.common.tables.archives import check_size
from metering.exchange.endpoints import take_turns
from metering.exchange.folders import open_folder
from metering.exchange.locations import FileLocation, ListedFile, Unreadable
from metering.exchange.sftp import open_server
from metering.imports.stored_files import spooled
from metering.imports.uploads import queue_file
from metering.models import Endpoint, Fetched, Source
from registration import audit
from registration.actors import Actor
from registration.models import Program

UNFINISHED_ENDINGS = (".part", ".partial", ".filepart", ".tmp", ".temp", ".crdownload", "~")
# A newer file may still be growing. It is taken once a second look finds it the same.
SETTLED_SECONDS = 120
SECOND_LOOK = timedelta(minutes=1)
FILES_A_TURN = 500


def collect_files(program: Program) -> None:
    inboxes = Endpoint.of(program).filter(aggregator=None)
    take_turns(inboxes.filter(kind=Endpoint.Kind.FOLDER) if program.is_sandbox else inboxes, _collect)


def _collect(endpoint: Endpoint) -> timedelta:
    seen = {ListedFile(row.name, row.size, row.modified): row for row in Fetched.unscoped.filter(endpoint=endpoint)}
    with (open_folder if endpoint.kind == Endpoint.Kind.FOLDER else open_server)(endpoint) as place:
        files = sorted(filter(_is_offered, place.files()), key=lambda file: (file.modified, file.name))
        Fetched.unscoped.filter(pk__in=[seen[gone].pk for gone in seen.keys() - set(files)]).delete()
        new = [file for file in files if file not in seen or not seen[file].is_collected]
        waiting, count = False, 0
        for file in new:
            if count == FILES_A_TURN:
                return SECOND_LOOK
            record = seen.get(file) or Fetched(program=endpoint.program, endpoint=endpoint, **vars(file))
            try:
                if file in seen or file.modified < time.time() - SETTLED_SECONDS:
                    _take(place, file, record)
                else:
                    record.save()
            except Unreadable as cause:
                _report_once(endpoint, file, f"{file.name} could not be fetched: {cause}. It is tried at each look.")
                continue
            waiting, count = waiting or not record.is_collected, count + 1
    return SECOND_LOOK if waiting else timedelta(minutes=endpoint.every_minutes)


def _is_offered(file: ListedFile) -> bool:
    name = file.name.lower()
    return (
        file.size > 0 and name.isprintable() and not (name.startswith((".", "~")) or name.endswith(UNFINISHED_ENDINGS))
    )


def _take(place: FileLocation, file: ListedFile, record: Fetched) -> None:
    endpoint = record.endpoint
    actor = Actor.system(endpoint.program, endpoint.kind)
    try:
        check_size(file.name, file.size)
    except BadFile as refusal:
        with transaction.atomic():
            _mark_collected(record)
            _refuse(endpoint, file, refusal.message)
        return
    with spooled(place.read(file.name), most=file.size) as stream:
        if stream.seek(0, 2) == file.size:  # Otherwise it changed as it was read, and comes again.
            with transaction.atomic():
                _mark_collected(record)
                queue_file(actor, file.name, stream, {}, endpoint.name, with_preview=False)


def _report_once(endpoint: Endpoint, file: ListedFile, problem: str) -> None:
    latest = Source.of(endpoint.program).filter(sender=endpoint.name, name=file.name[:255]).order_by("pk").last()
    if not latest or latest.problem != problem:
        _refuse(endpoint, file, problem)


@transaction.atomic
def _refuse(endpoint: Endpoint, file: ListedFile, problem: str) -> None:
    actor = Actor.system(endpoint.program, endpoint.kind)
    source = Source.unscoped.create(
        program=actor.program,
        name=file.name[:255],
        status=Source.Status.FAILED,
        via=actor.via,
        sender=endpoint.name,
        arrived_at=actor.program.now(),
        problem=problem,
    )
    audit.record(actor, "refuse-meter-file", source, after={"problem": problem})


def _mark_collected(record: Fetched) -> None:
    record.is_collected = True
    record.save()
