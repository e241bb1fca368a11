"""The operator opens, changes and closes the page."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field

from drp.common.refusals import Refusal
from drp.common.validation import Fields, Name, validated
from drp.sign_up.models import ConsentText, SignUpPage
from registration import audit
from registration.accounts.mail import has_mail_server
from registration.actors import Actor
from registration.locking import locked
from registration.models import Participant
from registration.roles import Role

_TEXT = r"^[^\x00]*$"


class PageFields(Fields):
    is_open: bool = Field(False, title="Open to the public")
    introduction: str = Field(
        "", max_length=2000, pattern=_TEXT, description="What the program offers, and whom to ask about it."
    )
    consent_text: str = Field(
        "", max_length=20_000, pattern=_TEXT, description="What an applicant agrees to. A change makes a new version."
    )
    aggregator: Name | None = Field(
        None, description="Who takes the applicants. With none, each is its own aggregator and is paid directly."
    )
    asked: list[Name] = Field(
        [], title="Also ask for", description="The rulebook's fields. The list or a reviewer gives the others."
    )
    most_a_day: int = Field(500, ge=1, le=10_000, title="Most applications a day")


def values_of(page: SignUpPage) -> dict[str, Any]:
    named = {
        "consent_text": page.consent.text if page.consent else "",
        "aggregator": page.aggregator and page.aggregator.name,
    }
    return {name: named[name] if name in named else getattr(page, name) for name in PageFields.model_fields}


def aggregators_of(actor: Actor) -> dict[str, Participant]:
    found = Participant.of(actor.program).filter(role=Role.AGGREGATOR, is_direct=False)
    return {each.name: each for each in found.order_by("name")}


def set_page(actor: Actor, values: Mapping[str, Any]) -> None:
    """What `values` leaves out stays as it is."""
    actor.require(Role.OPERATOR, to="set the sign-up page")
    program = actor.program
    with locked(program):
        page, aggregators = SignUpPage.current(program), aggregators_of(actor)
        before = values_of(page)
        given = validated(PageFields, before | dict(values), "bad-field")
        text = given.consent_text.replace("\r\n", "\n")
        if given.aggregator and given.aggregator not in aggregators:
            raise Refusal("bad-field", f"aggregator: the program has none named {given.aggregator}.")
        if unknown := set(given.asked) - set(program.rulebook.facility_fields.model_fields):
            raise Refusal("bad-field", f"asked: the rulebook has no field {min(unknown)}.")
        if given.is_open and not text:
            raise Refusal("bad-field", "Write the consent text before you open the page.")
        if given.is_open and not (program.is_sandbox or has_mail_server()):
            raise Refusal("bad-setting", "An applicant proves its address by mail, so set up a mail server first.")
        if text != before["consent_text"]:
            version = ConsentText.of(program).count() + 1
            page.consent = ConsentText.unscoped.create(program=program, version=version, text=text) if text else None
        page.aggregator = aggregators.get(given.aggregator or "")
        for name in ("is_open", "introduction", "asked", "most_a_day"):
            setattr(page, name, getattr(given, name))
        page.save()
        audit.record(actor, "set-sign-up-page", page, **audit.differences(before, values_of(page)))
