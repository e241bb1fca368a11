"""A reviewer sets an application beside the eligible accounts, and accepts or rejects it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from django.db.models import QuerySet

from drp.common.refusals import Refusal
from drp.sign_up.applying import ACCOUNT_FIELD, VIA
from drp.sign_up.models import REVIEWERS, Application, EligibleAccount, SignUpPage
from registration import audit
from registration.actors import Actor
from registration.enrolling import drafts, reviews
from registration.locking import all_or_nothing, locked
from registration.models import EnrolledMeter, EnrolmentRequest, Participant
from registration.parties.participants import add_participant
from registration.roles import Role

Status = Application.Status
# What a reviewer gives or corrects, besides the rulebook's own fields.
SITE_FIELDS = ("zone", "meters", "esp", "first_date", "last_date")


@dataclass
class Match:
    """What the viewer's own records say of an application."""

    accounts: list[EligibleAccount] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    @property
    def account(self) -> EligibleAccount | None:
        return self.accounts[0] if len(self.accounts) == 1 else None


def _meters_in_use(
    periods: QuerySet[EnrolledMeter], requests: QuerySet[EnrolmentRequest], codes: list[str]
) -> set[str]:
    asked = requests.filter(status__in=EnrolmentRequest.UNDER_WAY, meters__overlap=codes).values_list(
        "meters", flat=True
    )
    enrolled = periods.filter(meter__code__in=codes).values_list("meter__code", flat=True)
    return {*enrolled, *(code for meters in asked for code in meters)} & set(codes)


def matches(actor: Actor, applications: Sequence[Application]) -> dict[Application, Match]:
    keys, listed, twins = {each.key for each in applications}, defaultdict(list), defaultdict(set)
    for account in EligibleAccount.visible_to(actor).filter(key__in=keys).order_by("zone"):
        listed[account.key].append(account)
    standing = Application.visible_to(actor).filter(key__in=keys).exclude(status=Status.REJECTED)
    for key, pk in standing.values_list("key", "pk"):
        twins[key].add(pk)
    codes = [code for accounts in listed.values() for account in accounts for code in account.meters]
    periods = EnrolledMeter.visible_to(actor).exclude(last_date__lt=actor.program.today())
    in_use = _meters_in_use(periods, EnrolmentRequest.visible_to(actor), codes)
    found = {each: Match(listed[each.key]) for each in applications}
    for application, match in found.items():
        if application.status != Status.WAITING:
            continue
        if not match.account:
            where = "is listed in several zones" if match.accounts else "is not on the list of eligible accounts"
            match.doubts.append(f"The account {where}.")
        if others := len(twins[application.key] - {application.pk}):
            match.doubts.append(f"Other applications for this account: {others:,}.")
        if used := in_use & {code for account in match.accounts for code in account.meters}:
            match.doubts.append(f"The meter {min(used)} is enrolled already, or is being enrolled.")
    return found


def proposed_terms(actor: Actor, application: Application, match: Match) -> dict[str, Any]:
    """The applicant's answers, under what the list says of its account."""
    listed = match.account and {"zone": match.account.zone, "meters": match.account.meters, **match.account.terms}
    terms = {ACCOUNT_FIELD: application.account, **application.details, **(listed or {})}
    known = (*SITE_FIELDS, *actor.program.rulebook.facility_fields.model_fields)
    return {name: value for name, value in terms.items() if name in known}


@contextmanager
def _deciding(actor: Actor, application: Application) -> Iterator[None]:
    actor.require(*REVIEWERS, to="review an application")
    with locked(actor.program), all_or_nothing():
        try:
            application.refresh_from_db(from_queryset=Application.visible_to(actor))
        except Application.DoesNotExist:
            raise Refusal("not-permitted", "There is no such application among those that you may see.") from None
        if application.status != Status.WAITING:
            raise Refusal("wrong-status", f"The application of {application} is already {application.status}.")
        yield


def accept(actor: Actor, application: Application, corrections: Mapping[str, Any]) -> None:
    """Submit its enrolment, on the proposed terms as corrected. If the actor reviews enrolments, that is its answer."""
    program = actor.program
    with _deciding(actor, application):
        if unknown := set(corrections) - {*SITE_FIELDS, *program.rulebook.facility_fields.model_fields}:
            raise Refusal("bad-field", f"{min(unknown)} is not a field that a reviewer gives.")
        terms = proposed_terms(actor, application, matches(actor, [application])[application]) | dict(corrections)
        if actor.role == Role.IOU and terms.get("zone") not in actor.zones:
            raise Refusal("not-permitted", "You may accept an application only into one of your own zones.")
        aggregator = SignUpPage.current(program).aggregator or _own_aggregator(actor, application)
        holder = Actor(program, aggregator, VIA)
        periods = EnrolledMeter.visible_to(holder).exclude(last_date__lt=program.today())
        if used := _meters_in_use(periods, EnrolmentRequest.visible_to(holder), list(terms.get("meters") or [])):
            raise Refusal("duplicate", f"The page's aggregator already has the meter {min(used)}.")
        applicant = {
            "facility": _numbered(application.address, application),
            "customer": application.name,
            "consent_date": program.calendar.day_of(application.applied_at),
            "consent_by": application.consent_by,
            "separate_customer": True,
            # One that is its own aggregator is mailed as that.
            "contact_email": None if aggregator.is_direct else application.email,
            "contact_text": application.mobile or None,
        }
        (request,) = drafts.save_drafts(holder, [terms | applicant])
        reviews.submit(holder, request)
        if reviews.open_reviews(actor).filter(request=request).exists():
            reviews.confirm_each(actor, [request])
        application.status, application.request = Status.ACCEPTED, request
        application.save()
        audit.record(actor, "accept-application", application, after={"facility": request.facility})


def _numbered(name: str, application: Application) -> str:
    """Participants and facilities have names of their own, and applicants may not."""
    return f"{name[:170]} (sign-up {application.pk})"


def _own_aggregator(actor: Actor, application: Application) -> Participant:
    given = {"name": _numbered(application.name, application), "email": application.email}
    party = add_participant(Actor.system(actor.program, VIA), role=Role.AGGREGATOR, **given)
    party.is_direct = True
    party.save(update_fields=["is_direct"])
    return party


def reject(actor: Actor, application: Application, reason: str) -> None:
    """The applicant is told, but not why: a reason could say whether the account exists or is enrolled."""
    reason = reviews.checked_reason(reason)
    with _deciding(actor, application):
        application.status, application.reason, application.is_owed_mail = Status.REJECTED, reason, True
        application.save()
        audit.record(actor, "reject-application", application, after={"reason": reason})
