"""Each day, a file for each aggregator of its customers' readings that are new or have changed."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, time, timedelta

import numpy as np
from django.db import transaction

from drp.common.clock import wall_now
from drp.common.refusals import Refusal
from metering.exchange.endpoints import take_turns
from metering.exchange.sftp import open_server
from metering.formats.readings import REJECTED
from metering.imports.stored_files import pieces_of, spooled, store_file, stored_pieces
from metering.local_time import day_ordinals, span_minutes
from metering.models import DailyFile, Endpoint, Policy, ReadingDay, Source
from metering.readings import csv_export
from metering.readings.days import day_keys, keys_of, split_keys
from metering.readings.overlay import Intervals, accepted_sources, intervals
from metering.readings.received import channels_read
from metering.readings.visibility import covers, visible_periods
from registration import audit
from registration.actors import Actor
from registration.models import EnrolledMeter, Meter, Participant, Program
from registration.roles import Role

WRITTEN_FROM = time(6)  # Agents send a day's readings in the night after it.
# A sandbox's clock may pass a season in a minute. Its files wait until the clock rests, and then catch up.
SANDBOX_PAUSE = timedelta(seconds=30)
BATCH_METER_DAYS = 5000


def programs_without_todays_files() -> list[int]:
    written = dict(Policy.unscoped.values_list("program", "published_date"))
    return [each.pk for each in Program.unscoped.all() if written.get(each.pk) != each.today() and not _is_night(each)]


def _is_night(program: Program) -> bool:
    return not program.is_sandbox and program.now().astimezone(program.zone).time() < WRITTEN_FROM


def write_daily_files(program: Program) -> None:
    today, policy = program.today(), Policy.in_force(program)
    is_paused = program.is_sandbox and policy.published_at and wall_now() < policy.published_at + SANDBOX_PAUSE
    if is_paused or _is_night(program) or policy.published_date == today:
        return
    Policy.unscoped.get_or_create(program=program)
    with transaction.atomic():
        due = Policy.of(program).select_for_update(skip_locked=True).exclude(published_date=today).first()
        if due:
            _write_all(program, due, today)


def _write_all(program: Program, policy: Policy, today: date) -> None:
    accepted = set(Source.of_sponsor(program).filter(status=Source.Status.ACCEPTED).values_list("pk", flat=True))
    withdrawn = sorted(set(policy.published_sources) - accepted)
    turned = accepted ^ set(policy.published_sources)
    changed = keys_of(ReadingDay.unscoped.filter(source__in=turned, is_received__in=channels_read(program)))
    is_running = program.first_date <= today <= program.last_date and not program.is_sandbox
    holders = EnrolledMeter.of(program).values("enrolment__aggregator")
    posted = set(Endpoint.of(program).values_list("aggregator", flat=True)) if not program.is_sandbox else set()
    files = []
    for aggregator in Participant.of(program).filter(pk__in=holders) if len(changed) or is_running else ():
        own = changed[covers(visible_periods(Actor(program, aggregator, "clock")), *split_keys(changed))]
        if len(own) or is_running:  # An empty file tells its reader that nothing was lost.
            file = DailyFile(
                program=program, aggregator=aggregator, day=today, is_due=aggregator.pk in posted, readings=0
            )
            with spooled(_pieces(file, own, withdrawn)) as stream:
                file.content = store_file(program, pieces_of(stream))
            files.append(file)
    DailyFile.unscoped.bulk_create(files)
    policy.published_date, policy.published_at, policy.published_sources = today, wall_now(), sorted(accepted)
    policy.save()
    changes = [(file, None, {"day": today, "readings": file.readings}) for file in files]
    audit.record_each(Actor.system(program), "write-daily-file", changes)


def _pieces(file: DailyFile, keys: np.ndarray, withdrawn: list[int]) -> Iterator[bytes]:
    program = file.program
    codes = dict(Meter.unscoped.filter(pk__in=np.unique(split_keys(keys)[0]).tolist()).values_list("pk", "code"))
    yield csv_export.BOTH_HEADER if program.nets_exports else csv_export.HEADER
    for at in range(0, len(keys), BATCH_METER_DAYS):
        batch = keys[at : at + BATCH_METER_DAYS]
        _, ordinals = split_keys(batch)
        # One old correction must not make every meter's whole history be read.
        for month in np.unique(ordinals // 32):
            days = ordinals[chosen := ordinals // 32 == month]
            span = span_minutes(date.fromordinal(days.min()), date.fromordinal(days.max()), program.zone)
            found = [_readings(program, batch[chosen], span, withdrawn, each) for each in channels_read(program)]
            file.readings += sum(map(len, found))
            if program.nets_exports:
                yield csv_export.rows_of_both(found[0], found[1], codes, program.zone)
            else:
                yield csv_export.csv_rows(found[0], codes, program.zone)


def _readings(
    program: Program, keys: np.ndarray, span: tuple[int, int], withdrawn: list[int], is_received: bool
) -> Intervals:
    """Those in force on some meter-days, and as rejected the withdrawn ones that nothing has replaced."""
    source_ids = withdrawn + accepted_sources(program, *span)
    found = intervals(program, split_keys(keys)[0].tolist(), *span, source_ids, is_received=is_received)
    found = found.where(np.isin(day_keys(found.meter_id, day_ordinals(found.start, program.zone)), keys))
    return replace(found, quality=np.where(np.isin(found.source_id, withdrawn), REJECTED, found.quality))


def post_daily_files(program: Program) -> None:
    due = DailyFile.of(program).filter(is_due=True)
    take_turns(Endpoint.of(program).filter(aggregator__in=due.values("aggregator")), _post)


def _post(endpoint: Endpoint) -> timedelta:
    program = endpoint.program
    files = DailyFile.of(program).filter(aggregator=endpoint.aggregator_id, is_due=True).select_related("content")
    with open_server(endpoint) as server:
        for file in files.order_by("day"):
            server.post(str(file), stored_pieces(file.content), file.content.size)
            with transaction.atomic():
                files.filter(pk=file.pk).update(is_due=False, posted_at=wall_now())
                audit.record(Actor.system(program), "post-daily-file", file, after={"day": file.day})
    return timedelta()


@transaction.atomic
def post_again(actor: Actor, file: DailyFile) -> None:
    actor.require(Role.OPERATOR, Role.AGGREGATOR, to="have a daily file posted")
    rows = DailyFile.visible_to(actor).filter(pk=file.pk)
    if not rows.exists():
        raise Refusal("not-permitted", "Only a daily file of your own can be posted.")
    if actor.program.is_sandbox or not Endpoint.of(actor.program).filter(aggregator=file.aggregator_id).exists():
        raise Refusal("no-endpoint", "Posting needs a live program, and an SFTP server that the operator has set up.")
    rows.update(is_due=True)
    audit.record(actor, "repost-daily-file", file, after={"day": file.day})
