"""A form over one table of the file. Each of its inputs sets one key, and only a key that was changed is written."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django import forms
from pydantic import ValidationError

from drp.common.exact import plain
from drp.common.hours import REPEATED_HOUR, clock_hours
from drp.common.seen import Seen
from drp.tariffs.formulas import MOST_DECIMALS, NUMBER_LIMIT, fits
from drp.tariffs.reading import mistake_in
from drp.tariffs.rewriting import follow_renaming
from drp.tariffs.tables import TariffFile

Tables = dict[str, Any]
Path = tuple[Any, ...]
Choices = Iterable[tuple[Any, str]]
_ABSENT: tuple[Any, ...] = (None, "", [], {})


@dataclass(frozen=True)
class Key:
    """`read` makes the key's value from those of its inputs, in their order. A blank one removes the key."""

    path: Path
    inputs: Mapping[str, forms.Field]
    read: Callable[..., Any] = lambda value: value


@dataclass(frozen=True)
class Group:
    """With scripts, a group is shown only while the input named by `when` has one of the values that follow it."""

    title: str
    keys: Sequence[Key]
    help: str = ""
    when: Sequence[str] = ()
    is_folded: bool = False
    is_compact: bool = False
    fields: list[forms.BoundField] = field(default_factory=list)


def key(path: str | Path, one: forms.Field, read: Callable[[Any], Any] = lambda value: value) -> Key:
    parts = tuple(path.split(".")) if isinstance(path, str) else path
    return Key(parts, {"-".join(parts): one}, read)


class Lines(forms.CharField):
    """A list, typed one to a line."""

    widget = forms.Textarea({"rows": 3})

    def to_python(self, value: Any) -> Any:
        text = super().to_python(value) or ""
        return [line.strip() for line in text.splitlines() if line.strip()]

    def has_changed(self, initial: Any, data: Any) -> bool:
        return bool(self.to_python(initial) != self.to_python(data))


class Text(forms.CharField):
    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")

    def has_changed(self, initial: Any, data: Any) -> bool:
        return self.to_python(initial) != self.to_python(data)


class Number(forms.DecimalField):
    def __init__(self, label: str, value: Any, hint: str = "", *, required: bool = False, **options: Any) -> None:
        shown = None if value is None else f"{value:f}"
        super().__init__(label=label, initial=shown, help_text=hint, required=required, **options)

    def has_changed(self, initial: Any, data: Any) -> bool:
        return super().has_changed(self.to_python(initial), data)

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value is not None and not fits(value):
            raise forms.ValidationError(NUMBER_LIMIT)


def line(label: str, value: Any, hint: str = "", *, required: bool = False) -> forms.Field:
    return Text(label=label, initial=value, help_text=hint, required=required, max_length=200)


def prose(label: str, value: str, hint: str = "", rows: int = 2) -> forms.Field:
    return Text(label=label, initial=value, help_text=hint, required=False, widget=forms.Textarea({"rows": rows}))


def whole(label: str, value: int | None, hint: str = "", *, least: int = 0, required: bool = False) -> forms.Field:
    return forms.IntegerField(label=label, initial=value, help_text=hint, min_value=least, required=required)


def percent(path: str, label: str, share: Decimal | None, hint: str = "", **options: Any) -> Key:
    shown = Number(f"{label} (%)", share and plain(share * 100), hint, decimal_places=MOST_DECIMALS - 2, **options)
    return key(path, shown, lambda typed: typed and plain(typed / 100))


def yes_or_no(label: str, value: bool, hint: str = "") -> forms.Field:
    return forms.BooleanField(label=label, initial=value, help_text=hint, required=False)


def one_of(label: str, value: Any, choices: Choices, hint: str = "", *, radios: bool = False) -> forms.Field:
    """A stored value that is not among the choices is offered too, so that it stays until it is changed."""
    offered, chosen = {str(each): words for each, words in choices}, str(value or "")
    offered.setdefault(chosen, chosen or "Choose")
    widget = forms.RadioSelect if radios else forms.Select
    return forms.ChoiceField(
        label=label, initial=chosen, choices=offered, help_text=hint, required="" not in offered, widget=widget
    )


def some_of(
    label: str, values: Iterable[Any] | None, choices: Choices, hint: str = "", *, required: bool = False
) -> forms.Field:
    offered, chosen = dict(choices), list(values or ())
    offered |= {each: str(each) for each in chosen if each not in offered}
    return forms.TypedMultipleChoiceField(
        label=label,
        initial=chosen,
        choices=offered,
        coerce={str(each): each for each in offered}.get,
        help_text=hint,
        required=required,
        widget=forms.CheckboxSelectMultiple({"class": "chips"}),
    )


def hours_of_day(label: str, hours: list[int] | None, hint: str) -> forms.Field:
    choices = {hour: clock_hours([hour]) for hour in range(1, 25)}
    if REPEATED_HOUR in (hours or ()):
        choices[REPEATED_HOUR] = "1 to 2 am again"
    found = some_of(label, hours, choices.items(), hint)
    found.widget.attrs["class"] = "chips hours"
    return found


def _put(table: Tables, path: Path, value: Any) -> None:
    first, *rest = path
    if rest:
        inner = table.get(first, {})
        _put(inner, tuple(rest), value)
        value = inner
    if value in _ABSENT:
        table.pop(first, None)
    else:
        table[first] = value


@dataclass(frozen=True)
class Subject:
    """What a form is about: the draft, and the name of one entry in it. An example's name is its number, from 1."""

    tables: Tables
    file: TariffFile
    name: str = ""
    zones: Sequence[str] = ()


class TableForm(forms.Form):
    """Over the file's own keys. Once it is valid, `tables` is the whole file as changed."""

    template_name = "designer/form.html"
    is_for_an_entry = False
    seen: Seen

    def __init__(self, data: Any, subject: Subject) -> None:
        super().__init__(data)
        self.subject, self.file, self.tables = subject, subject.file, deepcopy(subject.tables)
        self.groups = [group for group in self.layout() if group.keys]
        self.keys = [each for group in self.groups for each in group.keys]
        self.fields.update({name: one for each in self.keys for name, one in each.inputs.items()})
        for group in self.groups:
            group.fields.extend(self[name] for each in group.keys for name in each.inputs)

    def layout(self) -> Iterable[Group]:
        raise NotImplementedError

    def place(self) -> tuple[Path, Tables]:
        """Where in `tables` the form's own table is, and that table."""
        return (), self.tables

    def finish(self, table: Tables) -> None:
        """Do whatever the inputs decide together."""

    def is_written(self, each: Key, table: Tables) -> bool:
        """A table that is new is given all its keys."""
        is_new = (self.is_for_an_entry and not self.subject.name) or (len(each.path) > 1 and each.path[0] not in table)
        return bool(each.path) and (is_new or any(name in self.changed_data for name in each.inputs))

    def clean(self) -> None:
        if self.errors:
            return
        where, table = self.place()
        for each in [each for each in self.keys if self.is_written(each, table)]:
            _put(table, each.path, each.read(*(self.cleaned_data[name] for name in each.inputs)))
        self.finish(table)
        try:
            TariffFile.model_validate(self.tables)
        except ValidationError as error:
            for fault in error.errors():
                self._blame(fault["loc"][len(where) :], mistake_in(fault).cause)

    def _blame(self, path: Path, cause: str) -> None:
        owners = (each for each in self.keys if each.path and each.path == path[: len(each.path)])
        name = "name" if path == ("[key]",) else next((next(iter(each.inputs)) for each in owners), None)
        self.add_error(name, cause[0].upper() + cause[1:])


class EntryForm(TableForm):
    """Over one entry of a table such as `events`, or a new one."""

    is_for_an_entry = True
    table: str
    # What a new entry starts from.
    blank: Any
    name_hint = "Formulas use it. Letters, digits and _, with no spaces."

    @property
    def entry(self) -> Any:
        return getattr(self.file, self.table).get(self.subject.name, self.blank)

    def name_key(self) -> Key:
        return Key((), {"name": line("Name", self.subject.name, self.name_hint, required=True)})

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        if name != self.subject.name and name in self.taken_names():
            raise forms.ValidationError(f"The name {name} is already used. Choose another.")
        return name

    def taken_names(self) -> Iterable[str]:
        return getattr(self.file, self.table).keys()

    def place(self) -> tuple[Path, Tables]:
        old, new = self.subject.name, self.cleaned_data["name"]
        if old and old != new:
            follow_renaming(self.tables, self.table, old, new)
        entries = self.tables.setdefault(self.table, {})
        if old != new:
            entries[new] = entries.pop(old, {})
        return (self.table, new), entries[new]
