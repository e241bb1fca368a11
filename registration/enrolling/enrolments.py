"""Creating a facility's enrolment, once it is cleared or if it needs no review."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.db import IntegrityError, transaction

from drp.common.refusals import Refusal
from drp.common.validation import Fields, Name, validated
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Customer, EnrolledMeter, Enrolment, Facility, Meter, Pair, Participant, Program
from registration.parties.customers import customer_named
from registration.parties.facility_names import current_names
from registration.parties.participants import check_zone
from registration.roles import Role


class _Names(Fields):
    facility: Name
    customer: Name
    zone: Name
    meters: list[Name]


def enrol_cleared(
    actor: Actor,
    *,
    facility: str,
    customer: str,
    aggregator: Participant,
    zone: str,
    meters: Sequence[str],
    details: Mapping[str, Any],
    esp: Participant | None = None,
    first_date: date | None = None,
    last_date: date | None = None,
    customer_party: Customer | None = None,
) -> Enrolment:
    """Enrol a facility that needs no review. With no `customer_party`, the customer is found or made by its name."""
    actor.require(Role.OPERATOR, to="enrol a cleared facility")
    program = actor.program
    first_date = first_date or min(program.first_date, last_date or date.max)
    names = validated(_Names, {"facility": facility, "customer": customer, "zone": zone, "meters": meters}, "bad-field")
    fields = validated(program.rulebook.facility_fields, details, "bad-field")
    fields.check(program.rules(first_date), has_esp=esp is not None)
    check_zone(program, zone, first_date)
    for party, role in ((aggregator, Role.AGGREGATOR), (esp, Role.ESP)):
        if party and (party.role != role or party.program_id != program.pk):
            raise Refusal("bad-field", f"{party.name} is not an {role} of this program.")
    if customer_party and customer_party.aggregator_id != aggregator.pk:
        raise Refusal("bad-field", f"{customer_party} is not a customer of {aggregator}.")
    if not meters:
        raise Refusal("bad-field", "A facility needs at least one meter.")
    if last_date and last_date < first_date:
        raise Refusal("bad-field", f"The period ends on {last_date}, before it starts on {first_date}.")
    with locked(program):
        if (today := current_names(actor, [names.facility])[0]) != names.facility:
            raise Refusal("duplicate", f"{facility} is a former name of {today}.")
        try:
            with transaction.atomic():
                site, is_new = Facility.unscoped.get_or_create(program=program, name=names.facility)
                owner = customer_party or customer_named(aggregator, names.customer, None if is_new else site)
                enrolment = Enrolment.unscoped.create(
                    program=program,
                    facility=site,
                    customer=names.customer,
                    customer_party=owner,
                    aggregator=aggregator,
                    esp=esp,
                    zone=names.zone,
                    details=fields.model_dump(mode="json"),
                    status=Enrolment.Status.CLEARED,
                    first_date=first_date,
                    last_date=last_date,
                )
        except IntegrityError:
            raise Refusal("duplicate", f"{facility} is already enrolled for part of that period.") from None
        known = meters_named(program, [*names.meters, *fields.named_meters()])
        _check_other_programs(enrolment, [known[code].pk for code in names.meters])
        for code in names.meters:
            _count_meter(enrolment, known[code])
        after = names.model_dump() | {"esp": esp and esp.name, "from": first_date, "until": last_date}
        audit.record(actor, "enrol", enrolment, after=after | enrolment.details, concerns=aggregator)
    return enrolment


def meters_named(program: Program, codes: Sequence[str]) -> dict[str, Meter]:
    """The sponsor's meters with those codes, made where they are new."""
    made = [Meter(sponsor_id=program.sponsor_id, code=code, time_zone=program.time_zone) for code in codes]
    Meter.unscoped.bulk_create(made, ignore_conflicts=True)
    return {meter.code: meter for meter in Meter.unscoped.filter(sponsor=program.sponsor_id, code__in=codes)}


def _check_other_programs(enrolment: Enrolment, meter_ids: Sequence[int]) -> None:
    """The meters' locks make two programs take turns. A pair cannot end meanwhile, since that needs the program's."""
    list(Meter.unscoped.filter(pk__in=meter_ids).order_by("pk").select_for_update(no_key=True).values_list("pk"))
    paired = Pair.of(enrolment.program).filter(status=Pair.Status.ALLOWED).values("other")
    held = EnrolledMeter.unscoped.filter(meter__in=meter_ids, first_date__lte=enrolment.last_date or date.max)
    held = held.exclude(last_date__lt=enrolment.first_date).exclude(program=enrolment.program)
    if code := held.exclude(program__in=paired).values_list("meter__code", flat=True).first():
        raise Refusal(
            "duplicate",
            f"The meter {code} already counts in that period, in a program that is not paired with this one.",
        )


def _count_meter(enrolment: Enrolment, meter: Meter) -> None:
    try:
        with transaction.atomic():
            EnrolledMeter.unscoped.create(
                program=enrolment.program,
                enrolment=enrolment,
                meter=meter,
                first_date=enrolment.first_date,
                last_date=enrolment.last_date,
            )
    except IntegrityError:
        raise Refusal("duplicate", f"The meter {meter} already counts for a facility in that period.") from None
