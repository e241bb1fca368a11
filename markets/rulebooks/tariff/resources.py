"""Which facilities belong to a month, and to which resource."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Aggregate, QuerySet, TextField, Value
from django.db.models.fields.json import KeyTextTransform
from django.db.models.functions import Coalesce

from drp.common.hours import month_of
from drp.tariffs.tariff import Tariff
from markets.models import ResourceEvent
from registration.models import Enrolment, Program
from registration.rulebooks.tariff import RULEBOOK, FieldValue, field_value, month_rules


class Resource(NamedTuple):
    """`choices` are those of the tariff's `group_by` fields, in their order."""

    aggregator_id: int
    zone: str
    choices: tuple[str, ...]

    @property
    def name(self) -> str:
        return " · ".join((self.zone, *self.choices))

    def group(self, tariff: Tariff) -> dict[str, str]:
        return dict(zip(tariff.file.group_by, self.choices, strict=False))


class Member(NamedTuple):
    """A facility under the enrolment that it has for a month."""

    enrolment: Enrolment
    resource: Resource
    fields: Mapping[str, FieldValue]

    @property
    def facility_id(self) -> int:
        return self.enrolment.facility_id


def tariff_on(program: Program, day: date) -> Tariff:
    return month_rules(program.calendar, day).terms


def is_under_tariff(program: Program) -> bool:
    return program.rulebook_name == RULEBOOK.name


def tariffs_ahead(program: Program) -> list[Tariff]:
    """The version in force, and those to come."""
    today = program.today()
    later = (tariff_on(program, day) for day, _ in program.calendar.rule_periods if day > today)
    return list(dict.fromkeys([tariff_on(program, today), *later]))


def count_facilities(count: int) -> str:
    return f"{count:,} {'facility' if count == 1 else 'facilities'}"


def first_day(program: Program, month: date) -> date:
    """The day whose enrolments a month has."""
    return max(month_of(month), program.first_date)


def enrolments_of(program: Program, month: date) -> QuerySet[Enrolment]:
    return Enrolment.in_force(program, first_day(program, month)).order_by("facility")


def members(tariff: Tariff, enrolments: Iterable[Enrolment]) -> list[Member]:
    found = []
    for each in enrolments:
        fields = {name: field_value(field, each.details.get(name)) for name, field in tariff.file.fields.items()}
        choices = tuple(str(fields[name]) for name in tariff.file.group_by)
        found.append(Member(each, Resource(each.aggregator_id, each.zone, choices), fields))
    return found


def resources_among(tariff: Tariff, enrolments: QuerySet[Enrolment], *totals: Aggregate) -> dict[Resource, list[Any]]:
    """Each resource of those enrolments, with the totals over its own. It reads no facility's row."""
    fields = [tariff.file.fields[name] for name in tariff.file.group_by]
    choices = {
        f"choice_{place}": Coalesce(
            KeyTextTransform(name, "details"), Value(str(field.default)), output_field=TextField()
        )
        for place, (name, field) in enumerate(zip(tariff.file.group_by, fields, strict=True))
    }
    named = {f"total_{place}": total for place, total in enumerate(totals)}
    rows: Any = enrolments.order_by().values("aggregator", "zone", **choices).annotate(**named).distinct()
    return {
        Resource(row["aggregator"], row["zone"], tuple(row[name] for name in choices)): [row[name] for name in named]
        for row in rows
    }


def resource_of(called: ResourceEvent) -> Resource:
    return Resource(called.aggregator_id, called.zone, tuple(called.choices))


def season_months(program: Program, month: date) -> list[date]:
    """The months of that one's season that are within the program's dates."""
    season = tariff_on(program, month).season_of(month)
    near = (date(year, number, 1) for year in (season, season + 1) for number in range(1, 13))
    return [
        each for each in near if program.calendar.days_of(each) and tariff_on(program, each).season_of(each) == season
    ]


def agrees(resource: Resource, tariff: Tariff, zones: Iterable[str] | None, group: Mapping[str, Any]) -> bool:
    """Each of `group` is a choice, or a list of them."""
    own = resource.group(tariff)
    wanted = {name: [each] if isinstance(each, str) else each for name, each in group.items()}
    return (zones is None or resource.zone in zones) and all(own.get(name) in wanted[name] for name in wanted)
