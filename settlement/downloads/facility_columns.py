"""The columns by which another system finds a statement's facilities."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from registration.actors import Actor
from registration.models import EnrolledMeter
from registration.parties.external_ids import external_ids
from settlement.billing.statement_lines import subtotals_of
from settlement.documents import Cell
from settlement.models import Statement

ID_HEADINGS = ("Facility id", "External id")


@dataclass
class FacilityColumns:
    """The external ids are the reader's own, whoever holds the statement. Give it ids only from the masked rows."""

    reader: Actor
    statement: Statement

    @cached_property
    def _external_ids(self) -> dict[int, str]:
        return external_ids(self.reader, "facility")

    @cached_property
    def _meters(self) -> dict[tuple[int | None, int | None], set[str]]:
        """By facility and enrolment, and under no enrolment all that the facility has on the statement."""
        enrolled = EnrolledMeter.of(self.statement.program).filter(
            enrolment__in=subtotals_of(self.statement).values("enrolment")
        )
        found: dict[tuple[int | None, int | None], set[str]] = defaultdict(set)
        for facility, enrolment, code in enrolled.values_list("enrolment__facility", "enrolment", "meter__code"):
            found[facility, enrolment].add(code)
            found[facility, None].add(code)
        return found

    def ids(self, facility: int | None) -> tuple[Cell, Cell]:
        # As text, so that it is neither summed nor written with commas.
        return (str(facility), self._external_ids.get(facility)) if facility else (None, None)

    def meters(self, facility: int | None, enrolment: int | None = None, most: int | None = None) -> str | None:
        codes = sorted(self._meters.get((facility, enrolment), ()))
        if most and len(codes) > most:
            codes[most:] = [f"and {len(codes) - most:,} more"]
        return " ".join(codes) or None
