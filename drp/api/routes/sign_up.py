"""The public sign-up page, its applications, and the accounts that are eligible."""

from typing import Any, Literal

from pydantic import Field

from drp.api.operations import operation
from drp.api.paging import Filter, by_text
from drp.api.resources import Resource, visible, with_more
from drp.api.shapes import FileBody, Instant, Reason, Shape, Trial, at
from drp.common.refusals import Refusal
from drp.common.validation import Day, Fields, Name
from drp.sign_up import eligible_accounts, models, opening, reviewing
from drp.sign_up.models import READERS
from registration.access import public_url
from registration.actors import Actor
from registration.enrolling.drafts import MOST_METERS, MeterCode
from registration.roles import OVERSEERS

Status = Literal[*models.Application.Status.values]  # type: ignore[valid-type]


class SignUpPage(Shape):
    is_open: bool
    introduction: str
    consent_text: str
    aggregator: str | None = Field(description="Null if each applicant is its own, and is paid directly.")
    asked: list[str]
    most_a_day: int
    consent_version: int | None
    url: str


@operation("GET", "sign-up-page/", SignUpPage, readers=OVERSEERS)
def get_sign_up_page(actor: Actor) -> dict[str, Any]:
    """Read the settings of the public sign-up page."""
    page = models.SignUpPage.current(actor.program)
    more = {"consent_version": page.consent and page.consent.version, "url": public_url("sign-up", actor.program.slug)}
    return opening.values_of(page) | more


@operation("PUT", "sign-up-page/", SignUpPage, readers=OVERSEERS, example={"consent_text": "I agree to take part."})
def set_sign_up_page(actor: Actor, body: opening.PageFields) -> dict[str, Any]:
    """Open, change or close the page, as the operator. A field that is left out keeps its value."""
    opening.set_page(actor, body.model_dump(exclude_unset=True))
    return get_sign_up_page(actor)


class EligibleAccount(Shape):
    """An account that the utility has listed. An IOU sees those of its zones."""

    account: str
    zone: str
    meters: list[str]
    name: str
    address: str
    terms: dict[str, Any] = Field(description="Its ESP, and any of the rulebook's own fields.")


class Application(Shape):
    """An application from the public page. An IOU sees those that its own list has, or that are in its zones."""

    id: int
    status: Status
    email: str
    name: str
    address: str
    account: str
    mobile: str
    details: dict[str, Any]
    applied_at: Instant
    consent_by: str
    consent_version: int = at("consent.version")
    reason: str = Field(description="Why it was rejected. The applicant is never shown it.")
    enrolment_request: int | None = at("request_id")
    matches: list[EligibleAccount] = at("match.accounts")
    doubts: list[str] = at("match.doubts", description="Duplicates, and anything else to look at while it waits.")


class ApplicationInFull(Application):
    consent_text: str = at("consent.text")


def _matched(actor: Actor, rows: list[models.Application]) -> list[Any]:
    return [with_more(row, match=match) for row, match in reviewing.matches(actor, rows).items()]


APPLICATIONS = Resource(
    "applications",
    models.Application,
    Application,
    visible(models.Application, "consent"),
    {"status": Filter(Status, "status")},
    readers=READERS,
    detail=(ApplicationInFull, lambda actor, row: _matched(actor, [row])[0]),
    together=_matched,
)


class Acceptance(Fields):
    """Corrections to what the list and the applicant give."""

    zone: Name | None = None
    meters: list[MeterCode] | None = Field(None, max_length=MOST_METERS)
    esp: Name | None = None
    first_date: Day | None = None
    last_date: Day | None = None
    details: dict[str, Any] = Field({}, description="The rulebook's own fields.")


@APPLICATIONS.change("POST", "accept/", example={"details": {}})
def accept_application(actor: Actor, row: models.Application, body: Acceptance) -> None:
    """Submit its enrolment, as the operator or its IOU. If you also review enrolments, this confirms it."""
    if site := set(body.details) & set(reviewing.SITE_FIELDS):
        raise Refusal("bad-field", f"Give {min(site)} beside details, and not within it.")
    reviewing.accept(actor, row, body.details | body.model_dump(exclude_unset=True, exclude={"details"}))


@APPLICATIONS.change("POST", "reject/", example={"reason": "The name is not the account's."})
def reject_application(actor: Actor, row: models.Application, body: Reason) -> None:
    """Reject it. The applicant is told so, and not why."""
    reviewing.reject(actor, row, body.reason)


Resource(
    "eligible-accounts",
    models.EligibleAccount,
    EligibleAccount,
    visible(models.EligibleAccount),
    by_text("account", "zone"),
    readers=READERS,
    has_ids=False,
)


class ListedZone(Shape):
    zone: str
    accounts: int
    replaced: int


class LoadedList(Shape):
    zones: list[ListedZone]
    warnings: list[str]


@operation("POST", "eligible-accounts/sheet/", LoadedList, status=201, readers=READERS, is_slow=True)
def load_eligible_accounts(actor: Actor, query: Trial, body: FileBody) -> dict[str, Any]:
    """Replace the list of each zone that a CSV or Excel file names, as the operator or its IOU."""
    name = "".join(filter(str.isprintable, body.file.name or "file"))
    listed = eligible_accounts.read_list(actor, name, body.file.read(eligible_accounts.MOST_BYTES + 1))
    zones = [dict(zip(ListedZone.model_fields, each, strict=True)) for each in listed.zones(actor.program)]
    if not query.dry_run:
        eligible_accounts.load_list(actor, name, listed)
    return {"zones": zones, "warnings": listed.warnings}


@operation("DELETE", "eligible-accounts/sheet/", readers=READERS)
def remove_eligible_accounts(actor: Actor) -> None:
    """Remove the list, or as an IOU that of your zones."""
    eligible_accounts.remove_list(actor)
