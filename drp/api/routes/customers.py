"""Customers: their facilities, calls, results, contacts and users."""

from datetime import date
from typing import Any, Literal

from django.db.models import QuerySet
from django.http import HttpRequest
from pydantic import Field

from drp.api.paging import Slice, by_id, by_text, sliced
from drp.api.resources import Resource, visible, whole, with_more
from drp.api.routes.participants import Invitation, Member, SentInvitation, participant_given
from drp.api.shapes import Hour, Id, Instant, Kwh, Moment, Named, Page, Shape, Text, at
from drp.common.refusals import Refusal
from drp.common.validation import Fields, Name
from drp.customers import answers
from drp.customers.calls import Answer, Status, calls_of
from drp.customers.results import past_calls, results_of
from drp.personal_data import customers as erasure
from drp.personal_data.exports import export_customer
from drp.personal_data.holdings import Holdings
from notifications.contacts.changes import remove_contact
from notifications.contacts.customers import add_customer_contact, customer_contacts
from registration import models
from registration.accounts import members
from registration.actors import Actor
from registration.parties import customers
from registration.roles import Level, Role


class Customer(Shape):
    """A business or home whose facilities one aggregator enrols. It sees itself, and an aggregator sees its own."""

    id: int
    name: str = Field(examples=["Bottling Company"])
    aggregator: Named


class CustomerPeriod(Shape):
    facility: Named
    meters: list[str] = at("meter_codes")
    first_date: date
    last_date: date | None


class CustomerContact(Shape):
    id: int
    facility: Named
    name: str
    channel: str
    address: str
    flagged_at: Instant | None
    topics: list[str] = Field(description="`customer-statement`, if it is told of those.")


class CustomerInFull(Customer):
    facilities: list[CustomerPeriod] = Field(description="Each period in which a facility is its own.")
    contacts: list[CustomerContact]
    users: list[Member]
    invitations: list[Invitation] = at("invited")


def _in_full(actor: Actor, row: models.Customer) -> Any:
    periods = customers.periods_of(row).select_related("facility").prefetch_related("enrolled_meters__meter")
    return with_more(
        row,
        facilities=list(periods.order_by("pk")),
        contacts=list(customer_contacts(row)),
        users=list(row.memberships.select_related("user").order_by("pk")),
        invited=list(row.invitations.order_by("pk")),
    )


CUSTOMERS = Resource(
    "customers",
    models.Customer,
    Customer,
    visible(models.Customer, "aggregator"),
    by_id(aggregator="aggregator") | by_text("name"),
    readers=customers.VIEWERS,
    detail=(CustomerInFull, _in_full),
)


class CustomerName(Fields):
    name: Name


class NewCustomer(CustomerName):
    aggregator: Id | None = Field(None, description="Your own, unless the operator names one.")


@CUSTOMERS.create(example={"name": "Bottling Company"})
def add_customer(actor: Actor, body: NewCustomer) -> models.Customer:
    """Add a customer apart from any of that name, so as to move a facility to it.

    Clearing an enrolment adds its customer by itself.
    """
    customers.require_keeper(actor, body.aggregator or actor.party.pk, to="add a customer")
    return customers.add_customer(actor, participant_given(actor, body.aggregator), body.name)


@CUSTOMERS.change("PUT", example={"name": "Bottling Group"})
def rename_customer(actor: Actor, row: models.Customer, body: CustomerName) -> None:
    """Rename a customer, as its aggregator or the operator."""
    customers.rename_customer(actor, row, body.name)


class FacilityMove(Fields):
    facility: Id
    to: Id = Field(description="Another of your customers.")


@CUSTOMERS.change("POST", "move-facility/", example={"facility": 1, "to": 2})
def move_facility(actor: Actor, row: models.Customer, body: FacilityMove) -> None:
    """Correct whose a facility is, for past days too, as its aggregator."""
    to = models.Customer.visible_to(actor).filter(pk=body.to).first()
    customers.move_facility(actor, row, body.facility, to or row)


class CustomerCall(Shape):
    facility: Named
    status: Status = Field(description="On `standby`, a call may come.")
    start_at: Instant
    end_at: Instant
    answer: Answer
    takes_answer: bool


@CUSTOMERS.on_row("GET", "calls/", Page[CustomerCall])
def list_customer_calls(actor: Actor, row: models.Customer) -> dict[str, Any]:
    """List a customer's calls that have not ended."""
    return whole(calls_of(actor.program, row))


class CustomerAnswer(Fields):
    answer: Literal["acknowledge", "opt-out"]
    facilities: list[Id] = Field(min_length=1, max_length=10_000)
    start_at: Moment = Field(description="With `end_at`, as the call has them. One that has moved is refused.")
    end_at: Moment


_ANSWER = {
    "answer": "acknowledge",
    "facilities": [1],
    "start_at": "2026-07-15T15:00:00-07:00",
    "end_at": "2026-07-15T18:00:00-07:00",
}


@CUSTOMERS.on_row("POST", "calls/", Page[CustomerCall], example=_ANSWER)
def answer_call(actor: Actor, row: models.Customer, body: CustomerAnswer) -> dict[str, Any]:
    """Acknowledge a call or opt out of it, as the customer.

    Under a tariff, the opt-out of a customer that is its own aggregator is also the order of that name, and is final.
    """
    act = answers.acknowledge if body.answer == "acknowledge" else answers.opt_out
    act(actor, body.facilities, body.start_at, body.end_at)
    return whole(calls_of(actor.program, row))


class CustomerHour(Shape):
    hour: Hour
    baseline_kwh: Kwh | None = at("baseline_wh")
    metered_kwh: Kwh | None = at("metered_wh")
    reduction_kwh: Kwh | None = at("delivered_wh", description="As the program's rules count it.")


class CustomerResult(Shape):
    """A figure is null unless every hour has it."""

    facility: Named = at("enrolment.facility")
    day: date
    hours: list[Hour]
    status: Literal["waiting", "estimated", "measured"]
    baseline_kwh: Kwh | None = at("baseline_wh")
    metered_kwh: Kwh | None = at("metered_wh")
    reduction_kwh: Kwh | None = at("delivered_wh")
    by_hour: list[CustomerHour] = at("judged")
    has_open_finding: bool = Field(description="Readings of this day or of its baseline's days are in doubt.")


@CUSTOMERS.on_row("GET", "results/", Page[CustomerResult])
def list_customer_results(request: HttpRequest, actor: Actor, row: models.Customer, query: Slice) -> dict[str, Any]:
    """List how a customer's facilities did in past events, the latest first."""
    calls = past_calls(actor.program, row)
    page = sliced(request, calls, query, version=calls.count())
    return page | {"results": results_of(actor.program, page["results"])}


class NewCustomerContact(Fields):
    name: Name
    channel: Literal["email", "text", "call"]
    address: Text
    facilities: list[Id] = Field([], max_length=10_000, description="Left out, each that it has today or will have.")
    takes_statements: bool = Field(False, description="Whether it is told when the customer gets a statement.")


@CUSTOMERS.change("POST", "contacts/", example={"name": "Plant desk", "channel": "email", "address": "a@example.com"})
def add_contact_of_customer(actor: Actor, row: models.Customer, body: NewCustomerContact) -> None:
    """Add a contact, as the customer, its aggregator or the operator."""
    add_customer_contact(
        actor, row, body.channel, body.name, body.address, body.facilities, takes_statements=body.takes_statements
    )


class Chosen(Fields):
    id: Id


@CUSTOMERS.change("POST", "remove-contact/", example={"id": 1})
def remove_contact_of_customer(actor: Actor, row: models.Customer, body: Chosen) -> None:
    """Remove one of a customer's contacts."""
    remove_contact(actor, _among(customer_contacts(row), body))


class CustomerInvitation(Fields):
    email: Name
    level: Level = Level.ADMINISTRATOR


@CUSTOMERS.on_row("POST", "invitations/", SentInvitation, status=201, example={"email": "a@example.com"}, is_slow=True)
def invite_customer(actor: Actor, row: models.Customer, body: CustomerInvitation) -> Any:
    """Invite a customer's user, as an administrator of its aggregator or of the operator."""
    invited = members.invite(actor, row, body.email, body.level)
    return with_more(invited.invitation, link=invited.link)


@CUSTOMERS.change("POST", "cancel-invitation/", example={"id": 1})
def cancel_invitation_of_customer(actor: Actor, row: models.Customer, body: Chosen) -> None:
    """Cancel one of a customer's invitations."""
    members.cancel_invitation(actor, _among(row.invitations.all(), body))


@CUSTOMERS.change("POST", "remove-user/", example={"id": 1})
def remove_user_of_customer(actor: Actor, row: models.Customer, body: Chosen) -> None:
    """Remove one of a customer's users, and so its tokens."""
    members.remove_member(actor, _among(row.memberships.all(), body))


def _among(rows: QuerySet[Any], body: Chosen) -> Any:
    if found := rows.filter(pk=body.id).first():
        return found
    raise Refusal("bad-field", f"id is {body.id}, and this customer has no such one. It may have been removed.")


class PersonalData(Shape):
    records: dict[str, list[dict[str, Any]]] = Field(description="By kind, such as `contacts` or `audit_log`.")
    obstacles: list[str] = Field(description="Why it cannot be erased yet. Empty if it can.")
    effects: list[str] = Field(description="What erasing it would do.")


@CUSTOMERS.on_row("GET", "personal-data/", PersonalData, readers=[Role.OPERATOR])
def export_personal_data(actor: Actor, row: models.Customer) -> dict[str, Any]:
    """Export what is held about a customer, and see what erasing it would do, as the operator's administrator."""
    records, held = export_customer(actor, row), Holdings(row)
    effects = erasure.effects_of_erasing(held).sentences
    return {"records": records, "obstacles": erasure.obstacles(held), "effects": effects}


class Erasure(Fields):
    name: Name = Field(description="The customer's present name, as a guard against a wrong id.")


@CUSTOMERS.change("POST", "erase/", example={"name": "Bottling Company"}, readers=[Role.OPERATOR])
def erase_customer(actor: Actor, row: models.Customer, body: Erasure) -> None:
    """Erase a former customer's personal details for good, as the operator's administrator."""
    erasure.require_eraser(actor)
    if body.name != row.name:
        raise Refusal("bad-field", f"name is {body.name!r}, but customer {row.pk} is called {row.name!r}.")
    erasure.erase_customer(actor, row)
