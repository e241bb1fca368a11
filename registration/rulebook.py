"""What a rulebook declares for registration."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, ClassVar, Protocol, Self, runtime_checkable

from pydantic import Field
from pydantic_core import to_jsonable_python

from drp.common.notation import WHOLESALE, Notation
from drp.common.refusals import Refusal
from drp.common.validation import Fields
from registration.calendars import Calendar
from registration.workflow import Workflow

Price = Annotated[Decimal, Field(ge=0, le=10**7, decimal_places=6)]
Share = Annotated[Decimal, Field(ge=0, le=1, decimal_places=6)]
Days = Annotated[int, Field(ge=1, le=366)]
Hours = Annotated[list[Annotated[int, Field(ge=1, le=24)]], Field(min_length=1)]
Remark = Annotated[str, Field(max_length=2000, pattern=r"^[^\x00]*$")]
Months = Annotated[list[Annotated[int, Field(ge=1, le=12)]], Field(min_length=1)]


class Parameters(Fields):
    """The settings that every program has. A field's description is its help text."""

    # Tables of which a change may give only some entries. An entry of None is removed.
    partial_tables: ClassVar[tuple[str, ...]] = ()
    # What a month takes once, so that pages can say when a change first counts. Prices are those of `pricing_day`,
    # or of a facility's own first day if that is later. The other settings are those of the 1st.
    monthly_prices: ClassVar[tuple[str, ...]] = ()
    monthly_settings: ClassVar[tuple[str, ...]] = ("preliminary_days", "final_days", "payment_days")
    # Settings whose value is a whole text file, each with that file's usual name in a season folder.
    files: ClassVar[Mapping[str, str]] = {}
    # Unless they are given, a new program's months are widened to hold its dates.
    months_follow_dates: ClassVar[bool] = True

    months: Months = Field(list(range(1, 13)), description="The months of each year in which the program runs.")
    preliminary_days: Days = Field(15, description="Days after its month at which a statement is preliminary.")
    final_days: Days = Field(75, description="Days after its month at which a statement is final.")
    payment_days: Days = Field(30, description="Days after its date at which an invoice is due.")

    def zone_names(self) -> list[str] | None:
        """The zones that a facility may be in, or None if any name will do."""
        return None

    def file_values(self) -> Mapping[str, Any]:
        """The values that its `files` give, as overridden. A month takes those of its first day."""
        return {}

    def file_changes(self, before: "Parameters") -> list[str]:
        """Sentences on how its `files` differ from those of other settings."""
        return []

    def value_of(self, name: str) -> Any:
        return getattr(self, name) if name in type(self).model_fields else self.file_values().get(name)

    @classmethod
    def name_file(cls, text: str) -> str:
        """What stands for one of its `files` where settings are listed."""
        return "a file"

    @classmethod
    def without_files(cls, values: Any) -> Any:
        """Settings, or anything that holds some, with each file named and not spelt out."""
        if not (cls.files and isinstance(values, Mapping)):
            return values
        return {
            name: cls.name_file(value) if name in cls.files and isinstance(value, str) else cls.without_files(value)
            for name, value in values.items()
        }

    def listed_values(self) -> dict[str, Any]:
        """Every setting as JSON, for a page or the API."""
        values: dict[str, Any] = self.without_files(self.model_dump(mode="json"))
        return values | to_jsonable_python(self.file_values())

    @staticmethod
    def pricing_day(calendar: Calendar, month: date) -> date:
        return max(month, calendar.first_date)

    @classmethod
    def overridden(cls, values: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
        merged = {**values, **overrides}
        for name in cls.partial_tables:
            if isinstance(values.get(name), dict) and isinstance(overrides.get(name), dict):
                entries = values[name] | overrides[name]
                merged[name] = {key: entry for key, entry in entries.items() if entry is not None}
        return merged

    @classmethod
    def fitting(cls, values: Mapping[str, Any], overrides: Mapping[str, Any]) -> Mapping[str, Any]:
        """Those of some overrides that apply to these values, where the names of settings differ between periods."""
        return overrides

    @classmethod
    def check_file(cls, text: str, file_name: str) -> None:
        """Raise a refusal if a program may not take this as one of its `files`. One that is stored is not asked."""

    @classmethod
    def check_files(cls, values: Mapping[str, Any]) -> None:
        for name, file_name in cls.files.items():
            if isinstance(values.get(name), str):
                cls.check_file(values[name], file_name)


@runtime_checkable
class LooksBack(Protocol):
    """Parameters that say how many days before an event its baseline may reach."""

    @property
    def look_back_days(self) -> int: ...


class FacilityFields(Fields):
    """A rulebook's own columns for a facility."""

    @classmethod
    def stored(cls, details: Mapping[str, Any]) -> Self:
        """The fields of an enrolment or a request, which were checked when it was made."""
        return cls(**details)

    def check(self, rules: Any, *, has_esp: bool) -> None:
        """Raise a refusal if the fields do not suit the program's parameters."""

    def check_complete(self, *, has_esp: bool) -> None:
        """Raise a refusal if something that reviewers need is left out. A season folder need not give it."""

    def named_meters(self) -> list[str]:
        """The meters that these fields name, such as a generator's. They are no part of the facility's load."""
        return []


def require_given(given: Mapping[str, object]) -> None:
    """Refuse a registration in which any of the named things is blank."""
    if blank := [name for name, value in given.items() if not value]:
        raise Refusal("bad-field", f"Before it goes for review, the registration needs {', '.join(blank)}.")


@dataclass(frozen=True)
class Rulebook:
    name: str
    title: str
    time_zone: str
    holidays: Callable[[date, date], dict[date, str]]
    parameters: type[Parameters]
    facility_fields: type[FacilityFields] = FacilityFields
    participant_fields: type[Fields] = Fields
    workflow: Workflow = field(default_factory=Workflow)
    # Starting values for the parameters that have no default, offered when a program is made in the browser.
    suggested_rules: Mapping[str, Any] = field(default_factory=dict)
    # Where a program's own rules declare its fields: the rulebook as it is under the parameters of all its periods.
    under: Callable[[Sequence[Any]], "Rulebook"] | None = None
    # Whether a program's rules are a tariff file, which its operator designs.
    is_designed: bool = False
    # The units and the names of hours on its pages.
    notation: Notation = WHOLESALE
    # Whether a meter's load is its delivered energy less its received, and not the delivered alone.
    nets_exports: bool = False
