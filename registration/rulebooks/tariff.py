"""A program written as a file: its parameters are the file's, and so are its facilities' fields."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal, InvalidOperation
from functools import cached_property, lru_cache
from hashlib import sha256
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, ConfigDict, Field, create_model, model_validator

from drp.common.hours import month_of
from drp.common.notation import RETAIL
from drp.common.refusals import Refusal
from drp.tariffs import tables
from drp.tariffs.agreement import parameter_mistakes
from drp.tariffs.differences import differences
from drp.tariffs.mistakes import listed, nearest
from drp.tariffs.reading import FILE_NAME, read_tariff, usable_tariff
from drp.tariffs.starters import SIMPLEST, starters
from drp.tariffs.tariff import ParameterValues, Tariff
from registration import holidays
from registration.calendars import Calendar
from registration.rulebook import FacilityFields, Parameters, Rulebook

FieldValue = Decimal | str | None


class Rules(Parameters):
    """Any further setting overrides the value of one of the tariff's parameters."""

    model_config = ConfigDict(extra="allow", str_strip_whitespace=False)
    files: ClassVar[Mapping[str, str]] = {"tariff": FILE_NAME}
    months_follow_dates: ClassVar[bool] = False

    tariff: str = Field(pattern=r"^[^\x00]*$", description="The tariff file, which has the rest of the rules.")

    @model_validator(mode="before")
    @classmethod
    def _with_the_files_own(cls, values: Any) -> Any:
        if not (isinstance(values, Mapping) and isinstance(values.get("tariff"), str)):
            return values
        file = read_tariff(values["tariff"]).file
        if values.get("months", file.months) != file.months:
            raise ValueError("months is the tariff's own, so change it in the file")
        overrides = {name: _override(file, name, values[name]) for name in values if name not in cls.model_fields}
        return {**values, **overrides, "months": file.months}

    @property
    def terms(self) -> Tariff:
        return read_tariff(self.tariff)

    @cached_property
    def parameter_values(self) -> ParameterValues:
        """The file's, under the overrides."""
        return _merged(self.terms.parameter_values, self.model_extra or {})

    def file_values(self) -> ParameterValues:
        return self.parameter_values

    def file_changes(self, before: Parameters) -> list[str]:
        assert isinstance(before, Rules)
        return list(differences(before.terms.file, self.terms.file))

    @classmethod
    def name_file(cls, text: str) -> str:
        """The checksum tells apart two versions of one title."""
        return f"{read_tariff(text).title} ({sha256(text.encode()).hexdigest()[:8]})"

    @classmethod
    def overridden(cls, values: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
        """A new version of the tariff stands as it is written, without the overrides of the one before."""
        if "tariff" in overrides:
            values = {name: value for name, value in values.items() if name in cls.model_fields and name != "months"}
        return _merged(values, overrides)

    @classmethod
    def fitting(cls, values: Mapping[str, Any], overrides: Mapping[str, Any]) -> Mapping[str, Any]:
        known = read_tariff(overrides.get("tariff", values["tariff"])).file.parameters
        return {name: value for name, value in overrides.items() if name in known or name in cls.model_fields}

    @classmethod
    def check_file(cls, text: str, file_name: str) -> None:
        usable_tariff(text, file_name)


def _merged(values: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """An override changes only the keys that it gives."""
    tables = (name for name in overrides if isinstance(values.get(name), dict) and isinstance(overrides[name], dict))
    return {**values, **overrides, **{name: values[name] | overrides[name] for name in tables}}


def _override(file: tables.TariffFile, name: str, value: Any) -> Decimal | dict[str, Decimal]:
    if name not in file.parameters:
        raise ValueError(f"{name[:60]} is not a parameter of the tariff. {nearest(name[:60], file.parameters)}")
    given: Decimal | dict[str, Decimal]
    try:
        given = {str(key): _number(each) for key, each in value.items()} if isinstance(value, dict) else _number(value)
    except ValueError as error:
        raise ValueError(f"{name}: {error} (given {str(value)[:60]})") from None
    whole = _merged({name: file.parameters[name].value}, {name: given})[name]
    if mistake := next(parameter_mistakes(file, name, whole), None):
        raise ValueError(f"{name}: {mistake.cause}")
    return given


def _number(value: Any) -> Decimal:
    """JSON, in which overrides are stored and sent, has numbers as text."""
    try:
        return tables.number(Decimal(str(value)) if isinstance(value, str | float) else value)
    except InvalidOperation:
        return tables.number(value)


def month_rules(calendar: Calendar, day: date) -> Rules:
    """A whole month is under the rules of its first day."""
    return calendar.rules(max(month_of(day), calendar.first_date), Rules)


def versions(calendar: Calendar) -> list[Tariff]:
    """Each distinct tariff that the program has had or will have, the latest last."""
    latest_first = (calendar.rules(day, Rules).terms for day, _ in reversed(calendar.rule_periods))
    return list(dict.fromkeys(latest_first))[::-1]


def field_value(field: tables.FacilityField, stored: Any) -> FieldValue:
    """A facility that was enrolled before a version added the field has its default."""
    if stored is None:
        return field.default
    return str(stored) if field.choices else Decimal(stored)


class Facility(FacilityFields):
    """A program's own has the fields of all its tariff's versions."""

    @classmethod
    def stored(cls, details: Mapping[str, Any]) -> Self:
        # A version that was cancelled may have left a field or a choice behind.
        return cls.model_construct(**details)

    def check(self, rules: Rules, *, has_esp: bool) -> None:
        for name, field in rules.terms.file.fields.items():
            value = getattr(self, name, None)
            if value is None and field.default is None:
                raise Refusal("bad-field", f"It needs a value for {name}, to which the tariff gives no default.")
            if value is not None and field.choices and value not in field.choices:
                raise Refusal("bad-field", f"{name} must be {listed(field.choices, 'or')}, not {value}.")
            if value is not None and not field.choices and not _is_number(value):
                raise Refusal("bad-field", f"{name} must be a number, not {value}.")


def _is_number(value: Any) -> bool:
    try:
        _number(value)
    except ValueError:
        return False
    return True


def _declared(name: str, files: Sequence[tables.TariffFile]) -> tuple[Any, Any]:
    """A field that the versions disagree on may be left out here. `check` then holds it to the day's version."""
    found = [file.fields[name] for file in files if name in file.fields]
    latest = found[-1]
    choices = tuple(dict.fromkeys(choice for each in reversed(found) for choice in each.choices or ()))
    kind: Any = Literal[choices] if latest.choices else Annotated[Decimal, AfterValidator(tables.number)]
    about = " ".join(filter(None, [latest.about, latest.unit and f"In {latest.unit}."]))
    if len(found) < len(files) or len({each.default for each in found}) > 1:
        return kind | None, Field(None, description=about)
    return kind, Field(... if latest.default is None else latest.default, description=about)


@lru_cache(maxsize=64)
def _with_fields(tariffs: tuple[Tariff, ...]) -> Rulebook:
    files = [each.file for each in tariffs]
    fields: dict[str, Any] = {name: _declared(name, files) for file in reversed(files) for name in file.fields}
    return replace(RULEBOOK, facility_fields=create_model("Facility", __base__=Facility, **fields), under=None)


RULEBOOK = Rulebook(
    name="tariff",
    title="Your own tariff",
    time_zone="America/Los_Angeles",
    holidays=holidays.nerc,
    parameters=Rules,
    facility_fields=Facility,
    suggested_rules={"tariff": starters()[SIMPLEST].text},
    under=lambda periods: _with_fields(tuple(rules.terms for rules in periods)),
    is_designed=True,
    notation=RETAIL,
    nets_exports=True,
)
