"""Choosing the tariff that a new program starts from: a starter, or a file."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django import forms
from django.http import HttpRequest

from drp.common.hours import DAY, month_of
from drp.common.pages import posted
from drp.common.refusals import BadFile
from drp.tariffs.mistakes import BadTariff
from drp.tariffs.reading import MOST_BYTES, tariff_text, usable_tariff
from drp.tariffs.starters import CAUTION, SIMPLEST, starters
from drp.tariffs.starters.summaries import SUMMARIES
from drp.tariffs.tariff import Tariff
from registration.effects import day_in_words, span_in_words
from registration.models import Program
from registration.programs.setup import next_season

OWN = "own"


class FirstTariffForm(forms.Form):
    """Once it is valid, `tariff` is the chosen one. A file that was read is carried on, since no page can resend it."""

    prefix = "rules"
    caution = CAUTION

    starter = forms.ChoiceField(choices=lambda: [(name, name) for name in (*starters(), OWN)], initial=SIMPLEST)
    file = forms.FileField(
        label="Tariff file",
        required=False,
        widget=forms.FileInput({"accept": ".toml"}),
        help_text=f"A .toml file of up to {MOST_BYTES // 1000} kB. It is used in place of any starter.",
    )
    kept = forms.CharField(required=False, strip=False, widget=forms.HiddenInput)

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(posted(request), request.FILES or None)
        self.request = request
        self.tariff: Tariff | None = None

    def clean(self) -> None:
        given = self.cleaned_data
        try:
            if upload := given.get("file"):
                self._keep("")
                doubts: list[str] = []
                self.tariff = usable_tariff(tariff_text(upload, upload.name, doubts), upload.name)
                self._keep(self.tariff.text)
                for doubt in doubts:
                    self.add_error("file", f"{doubt} To use it as it was read, send the form again.")
            elif given.get("starter") != OWN:
                self.tariff = starters().get(given.get("starter", ""))
            elif given.get("kept"):
                self.tariff = usable_tariff(given["kept"].replace("\r\n", "\n"))
            else:
                self.add_error("file", "Choose the file, or one of the starters.")
        except BadTariff as bad:
            self.add_error("file", [f"{bad.file} cannot be used.", *bad.cause.split("\n")])
        except BadFile as bad:
            self.add_error("file", bad.message)

    def _keep(self, text: str) -> None:
        data = self.request.POST.copy()
        data[self.add_prefix("starter")], data[self.add_prefix("kept")] = OWN, text
        self.data = self.request.POST = data  # type: ignore[assignment]

    def offered(self) -> Iterator[dict[str, Any]]:
        for name, tariff in starters().items():
            season = span_in_words(*next_season(tariff.file.months))
            yield {"name": name, "title": tariff.title, "summary": SUMMARIES[name], "season": season}


def first_closing(tariff: Tariff, first_date: date) -> tuple[date, date] | None:
    """A program's first month, and the day on which its nominations close."""
    if not (terms := tariff.file.nomination):
        return None
    month = next_season(tariff.file.months, month_of(first_date))[0]
    return month, month - terms.closes_days_before * DAY


def closed_warning(program: Program, tariff: Tariff) -> str:
    """If nobody can nominate for the program's first month."""
    if not (closing := first_closing(tariff, program.first_date)):
        return ""
    month, day = closing
    if (day, 17) > (program.today(), program.now().astimezone(program.zone).hour):
        return ""
    return (
        f"Nominations for {month:%B %Y} closed on {day_in_words(day)}, so nobody can take part in that month. "
        "Until an order is given, you can still change when they close, and publish that from the program's start."
    )
