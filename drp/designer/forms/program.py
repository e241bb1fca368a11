"""The forms for the file's own keys: its season, resources, nominations and limits."""

from calendar import month_name
from collections.abc import Iterable, Iterator

from drp.designer.forms.keys import (
    Group,
    Key,
    Number,
    TableForm,
    Tables,
    hours_of_day,
    key,
    line,
    one_of,
    prose,
    some_of,
    whole,
)
from drp.tariffs.description import LIMIT_WORDS
from drp.tariffs.differences import CALLERS, EXPORTS, PAYERS
from drp.tariffs.tables import Limits, Nomination, TariffFile

MONTHS = list(enumerate(month_name))[1:]


def _labelled(words: dict[str, str]) -> list[tuple[str, str]]:
    return [(value, text[0].upper() + text[1:]) for value, text in words.items()]


def _season(first: str, last: str) -> list[int]:
    return [(int(first) + step - 1) % 12 + 1 for step in range((int(last) - int(first)) % 12 + 1)]


def choice_fields(file: TariffFile) -> list[tuple[str, str]]:
    return [(name, name) for name in file.fields if file.choices_of(name)]


def limit_keys(limits: Limits) -> Iterator[Key]:
    for name, (thing, period) in LIMIT_WORDS.items():
        yield key(f"limits.{name}", whole(f"{thing.capitalize()}s {period}", getattr(limits, name)))


class SeasonForm(TableForm):
    def layout(self) -> Iterable[Group]:
        file = self.file
        about = prose("Description", file.about, "Participants read this at the top of the tariff.", rows=4)
        yield Group("", [key("title", line("Title", file.title)), key("about", about)])
        months = {"first": one_of("First month", file.months[0], MONTHS)}
        months["last"] = one_of("Last month", file.months[-1], MONTHS)
        hint = "It comes round each year, and may pass the new year."
        yield Group("The season", [Key(("months",), months, _season)], hint, is_compact=True)
        exports = one_of("An hour in which a facility exports", file.exports, _labelled(EXPORTS), radios=True)
        keys = [
            key("called_by", some_of("Who calls events", file.called_by, _labelled(CALLERS), required=True)),
            key("paid_by", one_of("Who pays", file.paid_by, _labelled(PAYERS), radios=True)),
            key("exports", exports),
        ]
        yield Group("Who calls, and who pays", keys)


class ResourcesForm(TableForm):
    def layout(self) -> Iterable[Group]:
        if fields := choice_fields(self.file) or [(name, name) for name in self.file.group_by]:
            hint = "A resource is what is called: one aggregator's facilities in one zone that agree on these fields."
            yield Group("Resources", [key("group_by", some_of("Divide them by", self.file.group_by, fields, hint))])


class NominationsForm(TableForm):
    def layout(self) -> Iterable[Group]:
        terms = self.file.nomination or Nomination()
        ways = {
            "facility": "kW for each facility",
            "resource": "kW for each resource, which is an aggregator's facilities in a zone",
            "none": "Nothing: every facility takes part",
        }
        per = one_of("Aggregators nominate", terms.per if self.file.nomination else "none", ways.items(), radios=True)
        yield Group("", [key("nomination.per", per)])
        spans = {"month": "For its own month", "season": "For the rest of the season, until it is replaced"}
        closes = whole(
            "Days before a month that it closes", terms.closes_days_before, "Calendar days, at 5 pm.", required=True
        )
        least = Number("Least nomination (kW)", terms.minimum_kw, "0 always withdraws one.", min_value=0)
        keys = [
            key("nomination.lasts", one_of("A nomination holds", terms.lasts, spans.items(), radios=True)),
            key("nomination.closes_days_before", closes),
            key("nomination.minimum_kw", least),
        ]
        yield Group("", keys, when=["nomination-per", "facility", "resource"])

    def finish(self, table: Tables) -> None:
        if self.cleaned_data["nomination-per"] == "none":
            table.pop("nomination", None)
        elif self.file.nomination:
            # An empty table means nominations on the usual terms.
            table.setdefault("nomination", {})


class LimitsForm(TableForm):
    def layout(self) -> Iterable[Group]:
        hint = "Leave one blank for no limit. A kind of event can be left out of these, or have limits of its own."
        yield Group("The most for each resource", list(limit_keys(self.file.limits)), hint, is_compact=True)


class MeasuringForm(TableForm):
    def layout(self) -> Iterable[Group]:
        file = self.file
        hint = "For several baselines, add a facility field with a choice named after each, and pick it here."
        chooser = one_of("Each facility uses", file.baseline_by, [("", "The only baseline"), *self._choosers()], hint)
        yield Group("Which baseline", [key("baseline_by", chooser)])
        hint = "Only for a tariff whose formulas use usual_load: a facility's mean in these hours of business days."
        usual = key("usual_hours", hours_of_day("Hours of the usual load", file.usual_hours, hint))
        yield Group("Usual load", [usual], is_folded=not file.usual_hours)

    def _choosers(self) -> list[tuple[str, str]]:
        return [(name, f"The baseline that its {name} names") for name, _ in choice_fields(self.file)]
