"""One pass through a file: what an import would store and change, and what looks wrong in it."""

from collections.abc import Callable
from datetime import date, datetime

import numpy as np

from metering.formats import MeterFile
from metering.formats.batches import Batch
from metering.formats.readings import counted, instant_of
from metering.imports.selection import Selection, Selector
from metering.models import ReadingDay, Source
from metering.readings.changes import NO_EFFECT, effect_of_storing
from metering.readings.days import MeterDays, keys_of, split_keys
from metering.readings.overlay import accepted_sources
from metering.readings.received import received_since
from metering.validation import checks
from metering.validation.findings import NewFindings, without_filled_gaps
from registration.actors import Actor
from registration.models import Pair


class Examination:
    def __init__(self, actor: Actor, source: Source, file: MeterFile, arrived_at: datetime) -> None:
        self._program, self._source, self._file, self._arrived_at = actor.program, source, file, arrived_at
        self._selector, self._report = Selector(actor, source, file, arrived_at), checks.Report()
        self._lacking: list[tuple[int, str, date]] = []  # Each batch's days without received energy, and the first.
        self._is_netted = any(each.nets_exports for each in (actor.program, *Pair.ever_with(actor.program)))
        self.has_meters = bool(self._selector.matched)
        self.findings = NewFindings()

    def run(self, take: Callable[[MeterDays], None]) -> None:
        """Give `take` the days to store, a batch at a time. What comes of it all is noted on the source."""
        source, effect, counts = self._source, NO_EFFECT, [0, 0]
        dates: list[date] = []
        for batch in self._file.batches if self.has_meters else ():
            chosen = {at: self._selector.select(readings, at) for at, readings in batch.channels()}
            for is_received, each in chosen.items():
                if each.days:
                    self._check(each, batch)
                    effect += effect_of_storing(self._program, each.days, self._arrived_at)
                    counts[is_received] += len(each.readings)
                    dates += each.days.span()
                    take(each.days)
            if self._is_netted and False in chosen:
                self._note_lacking(chosen[False], chosen[True].days if True in chosen else None)
        source.warnings += self._selector.warnings() + self._report.sentences(source.name, self._program.zone)
        if self._lacking:
            days, (_, meter, day) = sum(each[0] for each in self._lacking), self._lacking[0]
            source.warnings.append(
                f"{source.name}: received energy is lacking for {counted(days, 'day')} of meters that have that "
                f"channel, first for {meter} on {day}. Their load is missing until it comes."
            )
        source.summary |= {
            "known_meters": len(self._selector.matched),
            "new_readings": sum(counts),
            "repeated_readings": self._selector.repeated,
        }
        source.effect = effect.as_json()
        source.first_date, source.last_date = min(dates, default=None), max(dates, default=None)
        source.has_delivered, source.has_received = map(bool, counts)

    def _check(self, chosen: Selection, batch: Batch) -> None:
        readings, is_received = chosen.readings, chosen.is_received
        if is_received and not self._is_netted:
            return
        found = checks.find_received_anomalies(readings) if is_received else checks.find_anomalies(*batch)
        found = [
            each
            for each in found
            if not (each.kind == checks.GAP and chosen.was_sent_whole(each.meter, each.start, each.end))
        ]
        found = without_filled_gaps(self._program, chosen.meters, found, is_received=is_received)
        self._report.add(readings, found, is_received)
        self.findings.add(chosen.meters, found, is_received)

    def _note_lacking(self, delivered: Selection, received: MeterDays | None) -> None:
        """Count the days for which neither the file nor an earlier one has the received channel that the meter has."""
        if not (days := delivered.days):
            return
        first, last = int(days.midnight.min()), int(days.midnight.max())
        source_ids = accepted_sources(self._program, first, last)
        since = received_since(delivered.meter_ids.tolist(), source_ids)
        for meter, midnight in (
            zip(received.meter_id.tolist(), received.midnight.tolist(), strict=True) if received else ()
        ):
            since[meter] = min(midnight, since.get(meter, midnight))
        if not since:
            return
        stored = ReadingDay.unscoped.filter(
            source__in=source_ids,
            meter__in=list(since),
            is_received=True,
            start_at__range=(instant_of(first), instant_of(last)),
        )
        due = days.keys()[days.midnight >= [since.get(meter, last + 1) for meter in days.meter_id.tolist()]]
        lacking = np.setdiff1d(due, np.union1d(keys_of(stored), received.keys() if received else due[:0]))
        if len(lacking):
            meter_ids, ordinals = split_keys(lacking)
            code = next(meter.code for meter in delivered.meters if meter.pk == meter_ids[0])
            self._lacking.append((len(lacking), code, date.fromordinal(ordinals[0])))
