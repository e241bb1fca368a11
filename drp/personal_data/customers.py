"""Erasing a former customer."""

from django.db.models import Q
from django.db.models.functions import Coalesce

from drp.common.refusals import Refusal
from drp.personal_data.holdings import ERASE_CUSTOMER, Holdings
from drp.personal_data.mentions import others_words, redact, thawed
from drp.personal_data.words import ERASED, Words
from notifications.models import Delivery
from registration import audit
from registration.actors import Actor
from registration.effects import Effects, day_in_words, listed
from registration.locking import locked
from registration.models import Customer, Enrolment, EnrolmentRequest, Facility, Membership, Participant
from registration.parties.facility_names import named
from registration.roles import Role
from settlement.billing.issuing import due_date
from settlement.models import Dispute, Statement, Status
from settlement.models.statements import LATEST
from settlement.models.words import FacilityName, StatementWords


def require_eraser(actor: Actor) -> None:
    actor.require_administrator(Role.OPERATOR, to="export or erase personal details")


def obstacles(held: Holdings) -> list[str]:
    """Why it is not yet a former customer. The books are not asked, since the operator would learn of them."""
    program, found = held.program, []
    today, months, sites = program.today(), Q(pk__in=[]), held.sites | held.shared_sites
    for each in held.enrolments.filter(status=Enrolment.Status.CLEARED).select_related("facility").order_by("pk"):
        last = min(each.last_date or program.last_date, program.last_date)
        months |= Q(participant=each.aggregator_id, month__range=(each.first_date.replace(day=1), last))
        if not each.last_date or each.last_date >= today:
            found.append(f"The enrolment of {each} has not ended.")
        elif (final := due_date(program, last.replace(day=1), Status.FINAL)) > today:
            found.append(f"{last:%B %Y} is not final until {day_in_words(final)}.")
    if held.rows("registration.EnrolmentRequest").filter(status__in=EnrolmentRequest.UNDER_WAY).exists():
        found.append("An enrolment of its is under review.")
    if users := Membership.of(program).filter(participant__in=held.parties).values_list("user__username", flat=True):
        found.append(f"It still has users: {listed(sorted(set(users)))}. Remove them first.")
    unissued = (
        Statement.of(program).filter(LATEST, months | Q(participant__in=held.parties)).exclude(status=Status.FINAL)
    )
    found += [f"The statement of {each} is not final." for each in unissued.order_by("month")]
    unpaid = held.rows("settlement.Invoice").filter(paid_date=None, brought_to=None).exclude(cents=0)
    found += [f"{each} is not paid." for each in unpaid.order_by("number")]
    disputes = Dispute.of(program).filter(Q(facility__in=sites) | Q(statement__participant__in=held.parties))
    if disputes.filter(status=Dispute.Status.OPEN).exists():
        found.append("A dispute about it is open.")
    for pk in sorted(held.sites):
        if Facility.of(program).filter(named(_site_name(pk))).exclude(pk=pk).exists():
            found.append(f"Another facility is called {_site_name(pk)}, the name that one of its own would get.")
    return list(dict.fromkeys(found))


def effects_of_erasing(held: Holdings) -> Effects:
    effects, customer = Effects(), held.customer
    effects.say(f"{customer.name} becomes {_party_name(customer)}.")
    if held.payee:
        effects.say(
            f"Its payee, {held.payee.name}, becomes {_party_name(held.payee)}, with no address or vendor number."
        )
    for site in held.rows("registration.Facility").order_by("pk"):
        effects.say(f"{site.name} becomes {_site_name(site.pk)}, with no address, on issued statements too.")
    for site in Facility.of(held.program).filter(pk__in=held.shared_sites).order_by("pk"):
        effects.warn(f"{site.name} keeps its name and address, since it is or was another customer's too.")
    effects.say(
        "Its contacts, invitations, external ids, applications, eligible accounts and who consented are erased.",
        "Its details are redacted in notices, deliveries, orders and the audit log, which records this erasure.",
        "Amounts, readings, meter codes, the rulebook's own fields and original files stay.",
    )
    if invoices := [str(each) for each in held.rows("settlement.Invoice").order_by("number")]:
        effects.warn(f"Issued invoices keep the name and address that they were made out to: {listed(invoices)}.")
    effects.say(
        "Any statement that its aggregator has issued to it keeps its name.",
        "The accounts of its former users stay until they are erased at the server.",
    )
    effects.warn("This cannot be undone.")
    return effects


def check_former(held: Holdings) -> None:
    if found := obstacles(held):
        raise Refusal("not-former", f"{held.customer.name} cannot be erased yet. {' '.join(found)}")


def erase_customer(actor: Actor, customer: Customer) -> Effects:
    require_eraser(actor)
    with locked(actor.program):
        held = Holdings(Customer.of(actor.program).get(pk=customer.pk))
        check_former(held)
        effects = effects_of_erasing(held)
        redact([actor.program], _words(held), held.about)
        _clear_own_rows(held)
        _clear_issued_words(held)
        audit.record(actor, ERASE_CUSTOMER, customer, concerns=customer.aggregator)
    return effects


def _party_name(party: Participant) -> str:
    return f"Former {'customer' if party.role == Role.CUSTOMER else 'payee'} {party.pk}"


def _site_name(pk: int) -> str:
    return f"Former facility {pk}"


def _words(held: Holdings) -> Words:
    words, others = Words(), others_words([held.program], held.about)

    def values(label: str, *columns: str) -> list[str]:
        return [text for row in held.rows(label).values_list(*columns) for text in row]

    for site in held.rows("registration.Facility").prefetch_related("former_names"):
        for name in (site.name, *(each.name for each in site.former_names.all())):
            # Orders find a facility by its name, so they must follow it whoever else is called so.
            words.keyed |= {(key, name): _site_name(site.pk) for key in ("facility", "facilities")}
            (words.shared if name in others else words.unique)[name] = _site_name(site.pk)
    for name in others & {held.customer.name, *values("registration.Enrolment", "customer")}:
        # A facility that stays may be called as its customer was.
        for key in ("facility", "facilities"):
            words.keyed.setdefault((key, name), name)
    if held.payee:
        words.add([held.payee.name, *values("registration.FormerName", "name")], _party_name(held.payee), others)
    logged = [
        (subject.rpartition(".")[2], key, text)
        for subject, *sides in held.rows("registration.AuditEntry").values_list("subject_type", "before", "after")
        for side in sides
        if isinstance(side, dict)
        for key, text in side.items()
        if isinstance(text, str)
    ]
    names = [held.customer.name, *values("registration.Enrolment", "customer"), *values("sign_up.Application", "name")]
    names += [text for subject, key, text in logged if (subject, key) == ("customer", "name")]
    words.add(names, _party_name(held.customer), others)
    rest = [
        *values("registration.Participant", "email", "address", "vendor_number"),
        *values("registration.Facility", "address"),
        *values("registration.RenameRequest", "name"),
        *values("registration.Invitation", "email"),
        *values("registration.EnrolmentRequest", "consent_by", "address"),
        *values("notifications.Contact", "name", "address"),
        *values("notifications.Delivery", "address"),
        *values("sign_up.Application", "email", "address", "mobile", "consent_by"),
        # What it had before a change, or in a row that has since been deleted, is only in the log.
        *(text for _, key, text in logged if key in ("email", "invited", "address", "consent_by", "vendor_number")),
        *(text for subject, key, text in logged if (subject, key) == ("contact", "name")),
    ]
    words.add(rest, ERASED, others)
    words.spare(others)
    return words


def _clear_own_rows(held: Holdings) -> None:
    name, now = _party_name(held.customer), held.program.now()
    for party in held.rows("registration.Participant"):
        Participant.unscoped.filter(pk=party.pk).update(name=_party_name(party), email="", address="", vendor_number="")
    requests = held.rows("registration.EnrolmentRequest")
    for pk in held.sites:
        Facility.unscoped.filter(pk=pk).update(name=_site_name(pk), address="")
        asked = EnrolmentRequest.of(held.program).filter(Q(enrolment__facility=pk) | Q(changes__facility=pk))
        asked.update(facility=_site_name(pk), address="")
    requests.filter(enrolment=None, changes=None).update(facility=ERASED, address="")
    requests.update(customer=name, consent_by=ERASED, contacts={}, external_id="")
    held.enrolments.update(customer=name)
    held.rows("notifications.Contact").update(
        name=ERASED, address=ERASED, secret="", flag="", removed_at=Coalesce("removed_at", now)
    )
    deliveries = held.rows("notifications.Delivery")
    deliveries.exclude(next_attempt_at=None).update(next_attempt_at=None, status=Delivery.Status.WITHDRAWN)
    deliveries.update(address=ERASED, answer="")
    held.rows("notifications.Attempt").update(answer="", sid="", ask_at=None)
    held.rows("books.CustomerStatement").filter(payout_list__issued_at=None).update(customer_name=name)
    for label in ("FormerName", "Invitation", "FormerFacilityName", "RenameRequest", "ExternalId"):
        held.rows(f"registration.{label}").delete()
    for label in ("sign_up.EligibleAccount", "sign_up.Application", "settlement.PurchaseOrder"):
        held.rows(label).delete()


def _clear_issued_words(held: Holdings) -> None:
    with thawed():
        for pk in held.sites:
            FacilityName.of(held.program).filter(facility=pk).update(name=_site_name(pk))
        if held.payee:
            uninvoiced = StatementWords.unscoped.filter(statement__participant=held.payee, statement__invoice=None)
            uninvoiced.update(participant_name=_party_name(held.payee), participant_address="", purchase_order="")
