"""The form for a baseline."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from django import forms

from drp.designer.forms.keys import (
    EntryForm,
    Group,
    Key,
    Number,
    Tables,
    Text,
    key,
    one_of,
    percent,
    prose,
    some_of,
    whole,
    yes_or_no,
)
from drp.tariffs.tables import Adjustment, Baseline, DayRule

_METHODS = {
    "same": "Earlier days, counted the same way on every kind of day",
    "apart": "Earlier days, counted another way at weekends and on holidays",
    "none": "Nothing: these facilities have no baseline",
}
_EVENT_DAYS = {"skip": "Are passed over", "fill": "Make up the number", "use": "Count like any other"}
_ADJUSTMENTS = {
    "none": "It is not adjusted",
    "ratio": "It is scaled to the load around the event",
    "add": "It is shifted by the difference in that load",
}
_HAS_DAYS = ["method", "same", "apart"]


class Weights(Text):
    def clean(self, value: Any) -> list[Decimal]:
        return [Number("", None).clean(word) for word in super().clean(value).replace(",", " ").split()]


def _day_keys(table: str, rule: DayRule) -> Iterator[Key]:
    def count(name: str, label: str, hint: str = "", **options: Any) -> Key:
        return key(f"{table}.{name}", whole(label, getattr(rule, name) or None, hint, **options))

    yield count("days", "Days collected", "The latest of them.", least=1, required=True)
    yield count("keep", "Highest days kept", "Blank keeps all.", least=1)
    yield count("minimum", "Fewest that will do", "Blank needs all that are kept.", least=1)
    yield count("drop_highest", "Very highest dropped", "Before any are kept.")
    yield count("skip_days", "Days skipped", "Just before the event.")
    hint = "A day under this share of the mean is replaced."
    yield percent(f"{table}.low_usage", "Low-use day", rule.low_usage, hint, min_value=0, max_value=100)
    event_days = one_of("Earlier event days", rule.event_days, _EVENT_DAYS.items())
    yield key(f"{table}.event_days", event_days)
    weights = ", ".join(f"{each:f}" for each in rule.weights or ())
    hint = "One for each kept day, the newest first. Blank is equal."
    yield key(f"{table}.weights", Weights(label="Weights", initial=weights, required=False, help_text=hint))


def _offsets(side: str, chosen: list[int]) -> Key:
    choices = [(n, f"{n}{ {1: 'st', 2: 'nd', 3: 'rd'}.get(n, 'th') }") for n in range(1, 9)]
    return key(f"adjustment.{side}", some_of(f"Hours {side} the event", chosen, choices))


class BaselineForm(EntryForm):
    table, blank = "baselines", Baseline(business=DayRule(days=10))
    name_hint = "If a facility field chooses among baselines, use the name of one of its choices."

    def layout(self) -> Iterable[Group]:
        baseline: Baseline = self.entry
        business = baseline.business or DayRule(days=10)
        method = "none" if baseline.none else "apart" if baseline.other else "same"
        ways = Key((), {"method": one_of("It is worked out from", method, _METHODS.items(), radios=True)})
        yield Group("", [self.name_key(), key("about", prose("Description", baseline.about)), ways])
        yield Group("Business days", list(_day_keys("business", business)), when=_HAS_DAYS, is_compact=True)
        other = list(_day_keys("other", baseline.other or business))
        yield Group("Weekends and holidays", other, when=["method", "apart"], is_compact=True)
        pooled = "For many small sites. The days and the adjustment are those of a resource's facilities together."
        keys = [
            key("look_back_days", whole("Look back at most (days)", baseline.look_back_days, least=1, required=True)),
            key(
                "split_weekend",
                yes_or_no("Keep Saturdays apart from Sundays and holidays", baseline.split_weekend),
                lambda is_so: is_so or None,
            ),
            key("pooled", yes_or_no("Pool the facilities", baseline.pooled, pooled), lambda is_so: is_so or None),
        ]
        yield Group("", keys, when=_HAS_DAYS)
        terms = baseline.adjustment or Adjustment(kind="ratio", before=[2, 3, 4])
        kind = one_of("On the day", terms.kind if baseline.adjustment else "none", _ADJUSTMENTS.items(), radios=True)
        yield Group("Adjustment", [key("adjustment.kind", kind)], when=_HAS_DAYS)
        hint = "Of the usual load in those hours. Blank is no limit."
        keys = [
            _offsets("before", terms.before),
            _offsets("after", terms.after),
            percent("adjustment.lowest", "Take the day's load as at least", terms.lowest, hint),
            percent("adjustment.highest", "And as at most", terms.highest, hint),
        ]
        yield Group("", keys, when=["adjustment-kind", "ratio", "add"])

    def is_written(self, each: Key, table: Tables) -> bool:
        return super().is_written(each, table) or bool(each.path and table.get("none"))

    def finish(self, table: Tables) -> None:
        method = self.cleaned_data["method"]
        if method == "none":
            for name in table.keys() - {"about", "none"}:
                del table[name]
            table["none"] = True
            return
        if table.get("none"):
            del table["none"]
        if method == "same":
            table.pop("other", None)
        if self.cleaned_data["adjustment-kind"] == "none":
            table.pop("adjustment", None)
        elif "adjustment-kind" in self.changed_data and not table["adjustment"].keys() & {"before", "after"}:
            raise forms.ValidationError("Tick the hours, before or after the event, to which it is adjusted.")
