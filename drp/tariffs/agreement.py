"""Checks that a tariff's tables agree with one another."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from pydantic import BaseModel

from drp.tariffs.formulas import KEYWORDS
from drp.tariffs.mistakes import Mistake, listed, nearest
from drp.tariffs.names import GIVEN, Meaning
from drp.tariffs.tables import OTHER, TariffFile

# A field shares a row with a facility's own columns, and a parameter the program's rules with its settings.
_TAKEN = {
    "fields": {"facility", "customer", "aggregator", "meters", "esp", "from", "until"}
    | {"first_date", "last_date", "consent_date", "consent_by"},
    "parameters": {"months", "preliminary_days", "final_days", "payment_days", "tariff"},
    "charges": {"adjustment"},
}
_METHODS = {*dir(BaseModel), "check", "check_complete", "named_meters", "stored"}


def disagreements(file: TariffFile) -> Iterator[Mistake]:
    yield from _names(file)
    for name in file.group_by:
        yield from _choice_field(file, name, "group_by")
    for name, parameter in file.parameters.items():
        yield from parameter_mistakes(file, name, parameter.value)
    yield from _event_kinds(file)
    yield from _baselines(file)


def _names(file: TariffFile) -> Iterator[Mistake]:
    seen: dict[str, str] = {}
    for table in ("fields", "parameters", "inputs", "figures", "charges"):
        for name in getattr(file, table):
            key = f"{table}.{name}"
            if name in seen:
                yield Mistake(f"The name {name} is used twice: {seen[name]} has it too.", key)
            elif name in GIVEN:
                yield Mistake(f"The name {name} is used twice: every tariff is given it. Choose another.", key)
            elif name in KEYWORDS or name in _TAKEN.get(table, ()) or (table == "fields" and name in _METHODS):
                yield Mistake(f"The name {name} already has a meaning here. Choose another.", key)
            seen[name] = key


def _choice_field(file: TariffFile, name: str, key: str) -> Iterator[Mistake]:
    if not file.choices_of(name):
        yield Mistake(f"{name} is not a field with choices. {nearest(name, filter(file.choices_of, file.fields))}", key)


def keys_of(file: TariffFile, by: str) -> list[str] | None:
    """What a parameter's table must cover. Zones are the program's, so the file cannot know them."""
    if by == "zone":
        return None
    return {"month": [str(month) for month in file.months], "kind": list(file.events)}.get(by) or file.choices_of(by)


def parameter_mistakes(file: TariffFile, name: str, value: Decimal | Mapping[str, Decimal]) -> Iterator[Mistake]:
    by, key = file.parameters[name].by, f"parameters.{name}"
    ways = ["month", "zone", "kind", *filter(file.choices_of, file.fields)]
    if by is None:
        if isinstance(value, Mapping):
            yield Mistake(f"Its value is a table, so it needs by: {listed(ways, 'or')}.", key)
    elif by not in ways:
        yield Mistake(f"A parameter cannot go by {by}. {nearest(by, ways)}", f"{key}.by")
    elif not isinstance(value, Mapping):
        yield Mistake(f"It goes by {by}, so its value is a table, such as {{ other = {value} }}.", f"{key}.value")
    elif (needed := keys_of(file, by)) is not None:
        allowed = [*(map(str, range(1, 13)) if by == "month" else needed), OTHER]
        if unknown := [each for each in value if each not in allowed]:
            yield Mistake(f"There is no {by} {unknown[0]}. {nearest(unknown[0], allowed)}", f"{key}.value")
        elif OTHER not in value and (lacking := [each for each in needed if each not in value]):
            yield Mistake(f"It has no value for {by} {listed(lacking)}. Give one, or one for other.", f"{key}.value")


def _event_kinds(file: TariffFile) -> Iterator[Mistake]:
    for name, kind in file.events.items():
        if outside := [month for month in kind.months or () if month not in file.months]:
            yield Mistake(f"Month {outside[0]} is not in the season.", f"events.{name}.months")
        for field, chosen in kind.group.items():
            key, choices = f"events.{name}.group", file.choices_of(field)
            if field not in file.group_by:
                yield Mistake(f"{field} is not in group_by. {nearest(field, file.group_by)}", key)
            elif unknown := [each for each in chosen if each not in choices]:
                yield Mistake(f"{unknown[0]} is not a choice of {field}. {nearest(unknown[0], choices)}", key)


def _baselines(file: TariffFile) -> Iterator[Mistake]:
    field = file.baseline_by
    if field is None:
        if len(file.baselines) > 1:
            yield Mistake(f"Name the field that chooses between the baselines {listed(file.baselines)}.", "baseline_by")
        return
    yield from _choice_field(file, field, "baseline_by")
    if choices := file.choices_of(field):
        for name in file.baselines:
            if name not in choices:
                yield Mistake(f"No choice of {field} names it. {nearest(name, choices)}", f"baselines.{name}")
        for choice in choices:
            if choice not in file.baselines:
                cause = f"The choice {choice} of {field} needs a baseline, which may say only none = true."
                yield Mistake(cause, f"baselines.{choice}")


def example_mistakes(file: TariffFile, names: Mapping[str, Meaning]) -> Iterator[Mistake]:
    for number, example in enumerate(file.examples, 1):
        for name, value in example.given.items():
            key, meaning = f"examples.{number}.given.{name}", names.get(name)
            if meaning is None:
                yield Mistake(f"There is no name {name}. {nearest(name, names)}", key)
            elif meaning.is_text != isinstance(value, str):
                yield Mistake(f"{name} is {'text, in quotes' if meaning.is_text else 'a number, with no quotes'}.", key)
            elif meaning.choices and value not in meaning.choices:
                yield Mistake(f"{value} is not a choice of {name}. {nearest(str(value), meaning.choices)}", key)
        for name, value in example.expect.items():
            key = f"examples.{number}.expect.{name}"
            if name not in file.formulas:
                yield Mistake(f"There is no figure or charge {name}. {nearest(name, file.formulas)}", key)
            elif isinstance(value, str):
                yield Mistake(f"{name} is a number, with no quotes.", key)
