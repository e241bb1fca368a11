"""Making a program from a rulebook: with a first account, or beside the user's other programs."""

from calendar import month_name
from datetime import date
from functools import cache
from typing import Any, cast
from zoneinfo import available_timezones

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.cache import never_cache

from drp.common.asking import ask_first
from drp.common.forms import DateInput, refusals_on
from drp.common.hours import month_of
from drp.common.pages import posted
from drp.common.refusals import Refusal
from registration.access import page, page_url, public
from registration.actors import Actor
from registration.effects import span_in_words
from registration.forms.inputs import Layout
from registration.forms.once import sent_once
from registration.forms.sign_in_repeats import hands_session_on
from registration.forms.typed import TypedForm
from registration.models import Program, Sponsor, User
from registration.pages.accounts.forms import NewUserForm
from registration.pages.accounts.sign_in import sign_in
from registration.pages.first_tariff import FirstTariffForm, closed_warning, first_closing
from registration.programs import setup as first_run
from registration.programs.rule_changes import check_dates, checked_name
from registration.roles import Role
from registration.rulebook import Rulebook
from registration.rulebooks import all_rulebooks

_SANDBOX = ("sandbox", "A new sandbox: you move its clock, and no notice leaves this machine")
_LIVE = ("live", "A new live sponsor: the real clock, and real notices")


@cache
def _time_zones() -> list[tuple[str, str]]:
    return [(name, name) for name in sorted(available_timezones())]


def _defaults(book: Rulebook) -> dict[str, Any]:
    fields = book.parameters.model_fields.items()
    return {name: info.get_default(call_default_factory=True) for name, info in fields if not info.is_required()}


class ProgramForm(forms.Form):
    kind = forms.ChoiceField(label="Run it under", widget=forms.RadioSelect, help_text="This cannot be changed later.")
    sponsor = forms.CharField(
        max_length=200, required=False, help_text="Who owns and funds it. A new live sponsor needs its name."
    )
    operator = forms.CharField(
        max_length=200, initial="Program Operations", help_text="Your organisation, which runs it for the sponsor."
    )
    name = forms.CharField(label="Program name", max_length=200)
    first_date = forms.DateField(
        label="First day", widget=DateInput, help_text="A sandbox's clock starts six business days before it."
    )
    last_date = forms.DateField(label="Last day", widget=DateInput, help_text="You can move it later.")
    time_zone = forms.ChoiceField(choices=_time_zones, help_text="Hours and deadlines are in this zone.")

    def __init__(self, data: Any, book: Rulebook, kinds: list[tuple[str, str]]) -> None:
        first, last = first_run.next_season(_defaults(book)["months"])
        initial = {"kind": kinds[0][0], "name": book.title, "time_zone": book.time_zone}
        super().__init__(data, initial=initial | {"first_date": first, "last_date": last})
        cast(forms.ChoiceField, self.fields["kind"]).choices = kinds

    def clean(self) -> None:
        if self.cleaned_data.get("kind") == "live" and not self.cleaned_data.get("sponsor"):
            self.add_error("sponsor", "Name the sponsor.")


class _Making:
    """The forms of one request for a new program, under a rulebook whose rules are settings."""

    def __init__(self, request: HttpRequest, book: Rulebook, kinds: list[tuple[str, str]]) -> None:
        self.request, self.book = request, book
        self.form = ProgramForm(posted(request), book, kinds)
        self.rules = self._rules_form()

    def _rules_form(self) -> Any:
        book = self.book
        layout = Layout(_defaults(book))
        return TypedForm(posted(self.request), [book.parameters], book.suggested_rules, layout, prefix="rules")

    def is_valid(self) -> bool:
        return all([self.form.is_valid(), self.rules.is_valid()])

    def _rules(self) -> dict[str, Any]:
        rules: dict[str, Any] = self.rules.values()
        if "months" not in self.rules.changed_data:
            # Left alone, the months follow the dates.
            del rules["months"]
        return rules

    def _first_deadline(self, first_date: date) -> date:
        return first_date

    def make(self, user: User, present: Sponsor | None = None) -> Program:
        given = self.form.cleaned_data
        check_dates(given["first_date"], given["last_date"])
        is_sandbox = given["kind"] == "sandbox"
        new = Sponsor(name=checked_name(given["sponsor"] or "Sandbox sponsor"), is_sandbox=is_sandbox)
        settings = {name: given[name] for name in ("first_date", "last_date", "time_zone")}
        settings |= {"name": checked_name(given["name"]), "rulebook": self.book.name, "rules": self._rules()}
        deadline = self._first_deadline(given["first_date"])
        settings["sandbox_at"] = first_run.practice_start(self.book, deadline, given["time_zone"])
        sponsor = present if present and given["kind"] == "same" else new
        return first_run.found_program(user, sponsor, given["operator"], settings)

    def lead_on(self, program: Program) -> HttpResponse:
        return redirect(page_url(program, "getting-started"))

    def context(self) -> dict[str, Any]:
        context = {"books": _books(), "book": self.book, "form": self.form, "rules": self.rules}
        if self.book.is_designed:
            return context
        fields = self.book.parameters.model_fields
        needed = [name for name, info in fields.items() if info.is_required()]
        others = [name for name in fields if name not in needed]
        return context | {"needed": self.rules.parts(needed), "others": self.rules.parts(others)}


class _MakingFromATariff(_Making):
    """The name and the dates follow the tariff, unless they are given."""

    def _rules_form(self) -> FirstTariffForm:
        hints = {
            "name": "Leave it blank for the tariff's title.",
            "first_date": "Leave it blank for the start of the tariff's next season. "
            "A sandbox's clock starts in time to nominate for the first month.",
            "last_date": "Leave it blank for the end of that season. You can move it later.",
        }
        for name, hint in hints.items():
            self.form.fields[name].required, self.form.fields[name].help_text = False, hint
            del self.form.initial[name]
        return FirstTariffForm(self.request)

    def is_valid(self) -> bool:
        if not super().is_valid():
            return False
        given, months = self.form.cleaned_data, self.rules.tariff.file.months
        with refusals_on(self.form):
            if first := given["first_date"]:
                check_dates(first, first)
            start, end = first_run.next_season(months, first and month_of(first))
            given["name"] = given["name"] or self.rules.tariff.title
            given["first_date"], given["last_date"] = first or start, given["last_date"] or end
            if given["first_date"] <= given["last_date"] < start:
                season = f"{month_name[months[0]]} to {month_name[months[-1]]}"
                raise Refusal("bad-setting", f"Those dates hold no day of the tariff's season, {season}.")
        return self.form.is_valid()

    def _rules(self) -> dict[str, Any]:
        return dict.fromkeys(self.book.parameters.files, self.rules.tariff.text)

    def _first_deadline(self, first_date: date) -> date:
        closing = first_closing(self.rules.tariff, first_date)
        return min(first_date, closing[1]) if closing else first_date

    def lead_on(self, program: Program) -> HttpResponse:
        if warning := closed_warning(program, self.rules.tariff):
            messages.warning(self.request, warning)
        return redirect(page_url(program, "tariff-designer"))


def _books() -> list[Rulebook]:
    """A tariff of one's own comes first, and then the rulebook with the most settings to give."""
    return sorted(all_rulebooks(), key=lambda book: (not book.is_designed, -len(book.suggested_rules)))


def _making(request: HttpRequest, kinds: list[tuple[str, str]]) -> _Making:
    books = {book.name: book for book in _books()}
    if not (book := books.get(request.GET.get("rulebook", next(iter(books))))):
        raise Http404
    return (_MakingFromATariff if book.is_designed else _Making)(request, book, kinds)


@public("The link holds a token made from the secret key, and works once.")
@never_cache
@hands_session_on
@sent_once
def setup(request: HttpRequest, token: str) -> HttpResponse:
    if not first_run.is_setup_token(token):
        return render(request, "registration/dead_link.html", status=404)
    account, making = NewUserForm(posted(request)), _making(request, [_SANDBOX, _LIVE])
    if all([account.is_valid(), making.is_valid()]):
        with refusals_on(making.form):
            with transaction.atomic():
                given = account.cleaned_data
                user = first_run.make_founder(token, given["email"], given["your_name"], given["password"])
                program = making.make(user)
            sign_in(request, user, "set-up link")
            messages.success(request, f"Your program is made. Next time, sign in as {user.email}.")
            return making.lead_on(program)
    return render(request, "registration/setup.html", making.context() | {"account": account, "title": "Set up drp"})


def _namesakes(user: User, name: str) -> list[str]:
    """Programs of the same name, among the user's own only, so that it tells of no one else's."""
    programs = Program.unscoped.filter(pk__in=user.memberships.values("program"), name__iexact=name).order_by("pk")
    return [
        f"You already have {each.name}, under {each.sponsor.name}, {span_in_words(each.first_date, each.last_date)}. "
        "This makes another, and a program cannot be removed."
        for each in programs.select_related("sponsor")
    ]


@page([Role.OPERATOR], writers=[Role.OPERATOR], holds_lock=True)
def new_program(request: HttpRequest, actor: Actor) -> HttpResponse:
    user, sponsor = cast(User, request.user), actor.program.sponsor
    same = ("same", f"{sponsor.name}, like this program{' (a sandbox)' if sponsor.is_sandbox else ''}")
    making = _making(request, [same, _SANDBOX, *([_LIVE] if user.founds_sponsors else [])])
    making.form.initial["operator"] = str(actor.participant)
    if making.is_valid():
        with refusals_on(making.form):
            actor.require_administrator(Role.OPERATOR, to="make a program")
            if user.memberships.values("program").distinct().count() >= first_run.MOST_PROGRAMS:
                raise Refusal("too-many", f"One user can make at most {first_run.MOST_PROGRAMS} programs.")
            namesakes = _namesakes(user, making.form.cleaned_data["name"])
            if question := ask_first(request, "Make another program of that name?", namesakes, button="Make another"):
                return question
            return making.lead_on(making.make(user, sponsor))
    return render(request, "registration/setup.html", making.context() | {"title": "New program"})


urlpatterns = [path("setup/<slug:token>/", setup, name="setup")]
program_pages = [path("program/new/", new_program, name="new-program")]
