"""Making a program from a rulebook: with a first account, or beside the user's other programs."""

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
from drp.common.clock import wall_now
from drp.common.forms import DateInput, refusals_on
from drp.common.hours import month_end, next_month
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


def _next_season(book: Rulebook) -> tuple[date, date]:
    """The rulebook's next run of months, up to a year of them."""
    months, first = _defaults(book)["months"], next_month(wall_now().date())
    while first.month not in months:
        first = next_month(first)
    last = first
    while next_month(last).month in set(months) - {first.month}:
        last = next_month(last)
    return first, month_end(last)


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
        first, last = _next_season(book)
        initial = {"kind": kinds[0][0], "name": book.title, "time_zone": book.time_zone}
        super().__init__(data, initial=initial | {"first_date": first, "last_date": last})
        cast(forms.ChoiceField, self.fields["kind"]).choices = kinds

    def clean(self) -> None:
        if self.cleaned_data.get("kind") == "live" and not self.cleaned_data.get("sponsor"):
            self.add_error("sponsor", "Name the sponsor.")


class _Making:
    """The forms of one request for a new program."""

    def __init__(self, request: HttpRequest, kinds: list[tuple[str, str]]) -> None:
        # The rulebook with the most settings to give comes first.
        self.books = sorted(all_rulebooks(), key=lambda book: -len(book.suggested_rules))
        wanted = request.GET.get("rulebook", self.books[0].name)
        if not (chosen := [book for book in self.books if book.name == wanted]):
            raise Http404
        self.book = book = chosen[0]
        self.form = ProgramForm(posted(request), book, kinds)
        self.rules = TypedForm(
            posted(request), [book.parameters], book.suggested_rules, Layout(_defaults(book)), prefix="rules"
        )

    def is_valid(self) -> bool:
        return all([self.form.is_valid(), self.rules.is_valid()])

    def make(self, user: User, present: Sponsor | None = None) -> Program:
        given, rules = self.form.cleaned_data, self.rules.values()
        check_dates(given["first_date"], given["last_date"])
        if "months" not in self.rules.changed_data:
            # Left alone, the months follow the dates.
            del rules["months"]
        is_sandbox = given["kind"] == "sandbox"
        new = Sponsor(name=checked_name(given["sponsor"] or "Sandbox sponsor"), is_sandbox=is_sandbox)
        settings = {name: given[name] for name in ("first_date", "last_date", "time_zone")}
        settings |= {"name": checked_name(given["name"]), "rulebook": self.book.name, "rules": rules}
        settings["sandbox_at"] = first_run.practice_start(self.book, given["first_date"], given["time_zone"])
        sponsor = present if present and given["kind"] == "same" else new
        return first_run.found_program(user, sponsor, given["operator"], settings)

    def context(self) -> dict[str, Any]:
        fields = self.book.parameters.model_fields
        needed = [name for name, info in fields.items() if info.is_required()]
        return {
            "books": self.books,
            "book": self.book,
            "form": self.form,
            "rules": self.rules,
            "needed": self.rules.parts(needed),
            "others": self.rules.parts(name for name in fields if name not in needed),
        }


@public("The link holds a token made from the secret key, and works once.")
@never_cache
@hands_session_on
@sent_once
def setup(request: HttpRequest, token: str) -> HttpResponse:
    if not first_run.is_setup_token(token):
        return render(request, "registration/dead_link.html", status=404)
    account, making = NewUserForm(posted(request)), _Making(request, [_SANDBOX, _LIVE])
    if all([account.is_valid(), making.is_valid()]):
        with refusals_on(making.form):
            with transaction.atomic():
                given = account.cleaned_data
                user = first_run.make_founder(token, given["email"], given["your_name"], given["password"])
                program = making.make(user)
            sign_in(request, user, "set-up link")
            messages.success(request, f"Your program is made. Next time, sign in as {user.email}.")
            return redirect(page_url(program, "getting-started"))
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
    making = _Making(request, [same, _SANDBOX, *([_LIVE] if user.founds_sponsors else [])])
    making.form.initial["operator"] = str(actor.participant)
    if making.is_valid():
        with refusals_on(making.form):
            actor.require_administrator(Role.OPERATOR, to="make a program")
            if user.memberships.count() >= first_run.MOST_PROGRAMS:
                raise Refusal("too-many", f"One user can make at most {first_run.MOST_PROGRAMS} programs.")
            namesakes = _namesakes(user, making.form.cleaned_data["name"])
            if question := ask_first(request, "Make another program of that name?", namesakes, button="Make another"):
                return question
            return redirect(page_url(making.make(user, sponsor), "getting-started"))
    return render(request, "registration/setup.html", making.context() | {"title": "New program"})


urlpatterns = [path("setup/<slug:token>/", setup, name="setup")]
program_pages = [path("program/new/", new_program, name="new-program")]
