"""The rows of the six grains in a month, and what each row is for."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from drp.tariffs.evaluation import Rows
from drp.tariffs.grains import Grain
from drp.tariffs.values import Indexes
from markets.rulebooks.tariff.resources import Resource
from settlement.rulebooks.tariff.called import Called, Occasion


def _indexes(values: Sequence[int] | Indexes) -> Indexes:
    return np.asarray(values, np.int64)


def _places(sizes: Indexes) -> Indexes:
    """0 to size - 1, for each size in turn."""
    return np.arange(sizes.sum()) - np.repeat(sizes.cumsum() - sizes, sizes)


@dataclass
class MonthRows:
    """A part has its own facilities and their resources. Combining has every resource, and no facility."""

    called: Called
    resources: Sequence[Resource]

    @cached_property
    def _row_of(self) -> dict[Resource, int]:
        return {resource: row for row, resource in enumerate(self.resources)}

    @cached_property
    def occasions(self) -> list[Occasion]:
        return [each for each in self.called.occasions if each.resource in self._row_of]

    @cached_property
    def by_grain(self) -> dict[Grain, Rows]:
        occasions, members = self.occasions, self.called.members
        lengths, sizes = (
            _indexes([len(each.hours) for each in occasions]),
            _indexes([len(each.rows) for each in occasions]),
        )
        of_member = _indexes([self._row_of[each.resource] for each in members])
        of_event = _indexes([self._row_of[each.resource] for each in occasions])
        hour_event, event = (np.repeat(np.arange(len(occasions)), each) for each in (lengths, sizes))
        member = np.concatenate([_indexes([]), *(each.rows for each in occasions)])
        facility_event = np.repeat(np.arange(len(event)), lengths[event])
        hour = (lengths.cumsum() - lengths)[event[facility_event]] + _places(lengths[event])
        in_event = {Grain.RESOURCE_MONTH: of_event[event], Grain.RESOURCE_EVENT: event, Grain.FACILITY_MONTH: member}
        in_hour = {grain: rows[facility_event] for grain, rows in in_event.items()}
        return {
            Grain.RESOURCE_MONTH: Rows(len(self.resources)),
            Grain.RESOURCE_EVENT: Rows(len(occasions), {Grain.RESOURCE_MONTH: of_event}),
            Grain.RESOURCE_HOUR: Rows(
                len(hour_event), {Grain.RESOURCE_MONTH: of_event[hour_event], Grain.RESOURCE_EVENT: hour_event}
            ),
            Grain.FACILITY_MONTH: Rows(len(members), {Grain.RESOURCE_MONTH: of_member}),
            Grain.FACILITY_EVENT: Rows(len(event), in_event),
            Grain.FACILITY_HOUR: Rows(
                len(hour), in_hour | {Grain.FACILITY_EVENT: facility_event, Grain.RESOURCE_HOUR: hour}
            ),
        }

    @cached_property
    def _own_columns(self) -> dict[Grain, dict[str, pa.Array]]:
        resources, occasions, members = self.resources, self.occasions, self.called.members
        return {
            Grain.RESOURCE_MONTH: {
                "participant_id": pa.array([each.aggregator_id for each in resources], pa.int64()),
                "resource": pa.array([each.name for each in resources], pa.string()),
                "zone": pa.array([each.zone for each in resources], pa.string()),
            },
            Grain.RESOURCE_EVENT: {
                "event_id": pa.array([each.event_id for each in occasions], pa.int64()),
                "day": pa.array([each.day for each in occasions], pa.date32()),
            },
            Grain.RESOURCE_HOUR: {"hour": pa.array([hour for each in occasions for hour in each.hours], pa.int64())},
            Grain.FACILITY_MONTH: {
                "enrolment_id": pa.array([each.enrolment.pk for each in members], pa.int64()),
                "facility_id": pa.array(self.called.facility_ids),
                "facility": pa.array([each.enrolment.facility.name for each in members], pa.string()),
            },
        }

    def subjects(self, grain: Grain) -> pa.Table:
        """Those of the columns above that a row of the grain has."""
        parents = self.by_grain[grain].parents
        return pa.table(
            {
                name: column if own == grain else column.take(parents[own])
                for own, columns in self._own_columns.items()
                if grain.sees(own)
                for name, column in columns.items()
            }
        )

    def keys(self, grain: Grain) -> list[str]:
        """What names each of a resource's rows in every part, or a facility's month in every month."""
        if grain.is_facility:
            return list(map(str, self.called.facility_ids.tolist()))
        columns = self.subjects(grain).drop_columns("zone").to_pydict().values()
        return ["|".join(map(str, row)) for row in zip(*columns, strict=True)]
