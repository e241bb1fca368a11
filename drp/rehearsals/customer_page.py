"""A customer's part in a rehearsal. It is kept apart from the customer's calls, which another system may act on."""

from dataclasses import dataclass, replace
from typing import Any

from django.db.models import QuerySet

from drp.common.hours import DAY, clock_period
from drp.common.refusals import Refusal
from drp.rehearsals.readiness import Readiness, judged_sites
from drp.rehearsals.report import tone_of
from notifications.models import Rehearsal, RehearsedSite, SiteAcknowledgement
from notifications.notices.acknowledgements import acknowledge
from registration import audit
from registration.actors import Actor
from registration.customer_sections import Section
from registration.locking import locked
from registration.models import Customer
from registration.roles import Role

SHOWN_FOR = 7 * DAY


@dataclass(frozen=True)
class Share:
    """A rehearsal with one customer's sites."""

    rehearsal: Rehearsal
    sites: list[Any]


def _own_sites(customer: Customer) -> QuerySet[RehearsedSite]:
    return RehearsedSite.unscoped.filter(enrolment__customer_party=customer)


def latest_share(actor: Actor, customer: Customer) -> Share | None:
    """Of the latest rehearsal that called it, until a week after that has ended."""
    recent = Rehearsal.of(actor.program).filter(end_at__gt=actor.program.now() - SHOWN_FOR)
    rehearsal = recent.filter(pk__in=_own_sites(customer).values("rehearsal")).order_by("-start_at").first()
    if rehearsal is None:
        return None
    rehearsal.program = actor.program
    return Share(rehearsal, list(judged_sites(_own_sites(customer), rehearsal).order_by("enrolment__facility__name")))


def acknowledge_rehearsal(actor: Actor, rehearsal_id: int) -> None:
    """For all of the customer's own sites. Its aggregator still owes an answer, unless it is its own."""
    actor.require(Role.CUSTOMER, to="answer a rehearsal for a customer")
    with locked(actor.program) as now:
        customer = Customer.visible_to(actor).get()
        own = _own_sites(customer).filter(rehearsal=rehearsal_id)
        rehearsal = Rehearsal.of(actor.program).filter(pk__in=own.values("rehearsal")).first()
        if rehearsal is None or not rehearsal.is_open:
            raise Refusal("wrong-status", "No such test is running for you, so nothing was changed.")
        notice = rehearsal.notices.defer("facts").get(recipient=customer.aggregator_id)
        done = notice.site_acknowledgements.values("facility")
        by = actor.user.username if actor.user else customer.name
        if fresh := sorted(own.exclude(enrolment__facility__in=done).values_list("enrolment__facility", flat=True)):
            given = {"program": actor.program, "notice": notice, "given_at": now, "given_by": by, "via": actor.via}
            SiteAcknowledgement.unscoped.bulk_create(SiteAcknowledgement(**given, facility_id=pk) for pk in fresh)
            after = {"by": by, "facilities": fresh}
            audit.record(actor, "acknowledge-for-site", notice, after=after, concerns=notice.recipient)
        if notice.recipient.is_direct:
            acknowledge(replace(actor, participant=notice.recipient), notice)


def section(actor: Actor, customer: Customer) -> dict[str, Any] | None:
    if not (share := latest_share(actor, customer)):
        return None
    rehearsal, program = share.rehearsal, actor.program
    is_owed = rehearsal.is_open and any(site.answered_at is None for site in share.sites)
    day = rehearsal.start_at.astimezone(program.zone)
    return {
        "rehearsal": rehearsal,
        "when": f"{day:%A %-d %B}, {clock_period(rehearsal.start_at, rehearsal.end_at, program.zone)}",
        "sites": [(site.enrolment.facility, Readiness(site.state).label, tone_of(site.state)) for site in share.sites],
        "may_answer": is_owed and actor.role == Role.CUSTOMER and actor.may_write,
    }


# Under its real calls.
SECTIONS = [Section("rehearsals/customer.html", section, 15)]
