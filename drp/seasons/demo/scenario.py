"""A scenario is one program of the demo. Each module or package of `scenarios` has one, as `SCENARIO`."""

import pkgutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, time
from functools import cache
from importlib import import_module
from typing import Any

from django.contrib.auth.hashers import make_password

from drp.seasons import sandbox
from drp.seasons.demo import scenarios
from markets.orders.submission import give_order
from notifications.contacts.customers import add_customer_contact
from notifications.models import Channel
from registration.actors import Actor
from registration.models import Customer, Participant, Program, User
from registration.parties.participants import add_member, add_participant

# Reserved for examples, so no mail could ever reach it.
DOMAIN = "demo.example"
VIA = "demo"


@dataclass(frozen=True)
class Scenario:
    """`build(progress)` makes the program, its Simulation and its past. Users land in the one of lowest `rank`.

    `feed(operator, first, last)` loads the meter data and prices of days that have passed.
    """

    name: str
    rank: int
    build: Callable[[Callable[[str], None]], object]
    feed: Callable[[Actor, date, date], object]


@cache
def all_scenarios() -> list[Scenario]:
    names = [module.name for module in pkgutil.iter_modules(scenarios.__path__) if not module.name.startswith("_")]
    found = (import_module(f"{scenarios.__name__}.{name}").SCENARIO for name in names)
    return sorted(found, key=lambda scenario: scenario.rank)


def cast(program: Program, username: str | None, name: str, role: str, zones: Sequence[str] = ()) -> Actor:
    """Register a made-up participant, and let a demo user act for it."""
    operator = Actor.system(program, VIA)
    email = f"{username or name.split()[0].lower()}@{DOMAIN}"
    participant = add_participant(operator, name=name, role=role, zones=zones, email=email)
    if username:
        add_member(operator, participant, _user(username))
    return acting(participant, program)


def cast_customer(program: Program, username: str, customer: Customer) -> None:
    """Let a demo user act for a customer, and be its contact."""
    operator, user = Actor.system(program, VIA), _user(username)
    add_member(operator, customer, user)
    add_customer_contact(operator, customer, Channel.EMAIL, "Front desk", user.email)


def _user(username: str) -> User:
    defaults = {"email": f"{username}@{DOMAIN}", "password": make_password(None)}
    return User.objects.get_or_create(username=username, defaults=defaults)[0]


def acting(participant: Participant, program: Program) -> Actor:
    return Actor(program, participant, VIA)


def order_at(actor: Actor, eve: date, at: time, action: str, /, **fields: Any) -> None:
    """Give an order of the made-up past, at a local time."""
    sandbox.skip_to(actor.program, actor.program.calendar.instant(eve, at))
    give_order(actor, action, fields)
