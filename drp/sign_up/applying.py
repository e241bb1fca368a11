"""What a stranger can do. Nothing here reads the eligible accounts, the enrolments, the users or others' applications,
so neither an answer nor its timing can tell of them.
"""

from collections.abc import Mapping
from typing import Any

from pydantic import Field, create_model

from drp.common.refusals import Refusal
from drp.common.validation import Fields, Name, validated
from drp.sign_up import limits
from drp.sign_up.links import Link
from drp.sign_up.models import Application, SignUpPage, account_key
from notifications.channels.addresses import checked_phone
from registration import audit
from registration.accounts.mail import send
from registration.actors import Actor
from registration.locking import locked
from registration.models import Program
from registration.parties.participants import check_email

VIA = "sign-up"
# A rulebook's field of this name is the account, and is not asked twice.
ACCOUNT_FIELD = "account_number"
_BUSY = "The sign-up page has had too many requests. Please try again later."


class Applicant(Fields):
    name: Name = Field(title="Name on the bill")
    address: Name = Field(title="Service address", description="Where the meter is.")
    account: Name = Field(title="Account number", description="As it is on your electricity bill.")
    mobile: Name | None = Field(
        None, title="Mobile number", description="Give one only if you agree to a text when you are called."
    )
    consent_by: Name = Field(title="Your own name")


def open_page(program: Program) -> SignUpPage | None:
    page = SignUpPage.current(program)
    return page if page.is_open and program.today() <= program.last_date else None


def asked_fields(page: SignUpPage) -> type[Fields]:
    known = page.program.rulebook.facility_fields.model_fields
    names = [name for name in page.asked if name not in (ACCOUNT_FIELD, *Applicant.model_fields)]
    fields: dict[str, Any] = {name: (known[name].annotation, known[name]) for name in names}
    return create_model("Asked", __base__=Fields, **fields)


def send_link(program: Program, email: str, client: str) -> str | None:
    """A sandbox sends no mail, and gives the link instead. A mailbox that has had its share gets none, unsaid."""
    check_email(email)
    if not limits.take((limits.MAILS_FROM_A_CLIENT, client), (limits.MAILS_OF_A_PROGRAM, program.pk)):
        raise Refusal("rate-limit", _BUSY)
    url = Link(program.pk, email).url()
    if program.is_sandbox:
        return url
    if limits.take((limits.MAILS_TO_A_MAILBOX, limits.mailbox_of(email))):
        # A server's refusal may say whether the mailbox exists, so it is only logged.
        send(email, f"Sign up for {program.name}", "sign_up/mail/link.txt", {"program": program, "url": url})
    return None


def apply(program: Program, link: Link, values: Mapping[str, Any], consent_version: int, client: str) -> None:
    """`values` has `Applicant`'s fields and the `asked_fields`. The applicant has agreed to that version."""
    given = validated(Applicant, {name: values.get(name) for name in Applicant.model_fields}, "bad-field")
    if not account_key(given.account):
        raise Refusal("bad-field", "Give the account number as it is on your bill.")
    mobile = checked_phone(given.mobile) if given.mobile else ""
    with locked(program) as now:
        page = open_page(program)
        if not (page and page.consent):
            raise Refusal("wrong-status", "The sign-up page has closed.")
        if page.consent.version != consent_version:
            raise Refusal("changed", "The terms have changed since you opened this page. Read them, and agree again.")
        answers = {name: value for name, value in values.items() if name not in Applicant.model_fields}
        details = validated(asked_fields(page), answers, "bad-field").model_dump(mode="json", exclude_none=True)
        if Application.unscoped.filter(link_key=link.key).exists():
            raise Refusal("duplicate", "This link has already made an application.")
        in_all = limits.Limit("applications of", page.most_a_day, 24)
        if not limits.take((limits.APPLICATIONS_FROM_A_CLIENT, client), (in_all, program.pk)):
            raise Refusal("rate-limit", _BUSY)
        application = Application.unscoped.create(
            program=program,
            link_key=link.key,
            email=link.email,
            key=account_key(given.account),
            details=details,
            consent=page.consent,
            applied_at=now,
            **given.model_dump() | {"mobile": mobile},
        )
        audit.record(Actor.system(program, VIA), "apply", application, after={"consent version": consent_version})
