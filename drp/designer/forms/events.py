"""The form for a kind of event."""

from calendar import day_abbr, month_abbr
from collections.abc import Iterable

from django import forms

from drp.designer.forms.keys import (
    EntryForm,
    Group,
    Key,
    Lines,
    hours_of_day,
    key,
    one_of,
    prose,
    some_of,
    whole,
    yes_or_no,
)
from drp.designer.forms.program import limit_keys
from drp.tariffs.tables import WEEKDAYS, EventKind, Limits

DAYS = [*zip(WEEKDAYS, day_abbr, strict=True), ("holiday", "Holidays")]


class EventKindForm(EntryForm):
    table, blank = "events", EventKind(longest=4)
    name_hint = "Callers choose it, and notices show it. For example, day-ahead, emergency or test."

    def layout(self) -> Iterable[Group]:
        kind: EventKind = self.entry
        yield Group("", [self.name_key(), key("about", prose("Description", kind.about))])
        days = some_of("Days", kind.days, DAYS, "Tick none for any day. A holiday counts only as a holiday.")
        hours = hours_of_day("Hours", kind.hours, "Tick none for any hour.")
        yield Group("When it can run", [key("days", days), key("hours", hours)])
        lengths = [
            key(name, whole(f"{name.capitalize()} (hours)", getattr(kind, name), least=1, required=True))
            for name in ("shortest", "longest")
        ]
        yield Group("How long it lasts", lengths, is_compact=True)
        yield self._notice(kind)
        counts = yes_or_no("The program's limits count it, and hold it back", kind.counts, "Clear this for a test.")
        yield Group("", [key("counts", counts)])
        hint = "For each resource, counting only this kind. Leave one blank for no limit."
        limits = list(limit_keys(kind.limits))
        yield Group("Limits of its own", limits, hint, is_folded=kind.limits == Limits(), is_compact=True)
        yield self._reach(kind)

    def _notice(self, kind: EventKind) -> Group:
        size = 1 if kind.notice_minutes % 60 else 60
        ahead = {
            "notice": whole("At least", kind.notice_minutes // size, required=True),
            "notice-unit": one_of("Counted in", size, [(60, "hours"), (1, "minutes")]),
        }
        deadline = forms.TimeField(
            label="And on the day before, by",
            initial=kind.notice_day_before and kind.notice_day_before.replace(second=0, microsecond=0),
            required=False,
            widget=forms.TimeInput({"type": "time"}, format="%H:%M"),
        )
        keys = [
            Key(("notice_minutes",), ahead, lambda count, unit: count * int(unit) or None),
            key("notice_day_before", deadline, lambda at: at and f"{at:%H:%M}"),
        ]
        return Group("Notice", keys, "Leave the time blank if it can be called on the day itself.", is_compact=True)

    def _reach(self, kind: EventKind) -> Group:
        file = self.file
        months = some_of("Only in these months", kind.months, [(each, month_abbr[each]) for each in file.months])
        known = f" The program has {', '.join(self.subject.zones)}." if self.subject.zones else ""
        zones = Lines(
            label="Only in these zones",
            initial="\n".join(kind.zones or ()),
            required=False,
            help_text=f"One to a line.{known}",
        )
        keys = [key("months", months), key("zones", zones)]
        for name in dict.fromkeys([*file.group_by, *kind.group]):
            choices = [(choice, choice) for choice in file.choices_of(name)]
            keys.append(key(("group", name), some_of(f"Only where {name} is", kind.group.get(name), choices)))
        is_narrowed = kind.months or kind.zones or kind.group
        return Group("Only some months or resources", keys, "Leave these blank for all.", is_folded=not is_narrowed)
