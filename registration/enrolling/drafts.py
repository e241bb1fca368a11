"""Drafting enrolments. A draft is checked only against what its own aggregator has."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from typing import Annotated, Any
from unicodedata import normalize

from pydantic import Field, StringConstraints, create_model

from drp.common.refusals import Refusal
from drp.common.validation import Day, Fields, Name, validated
from registration import audit
from registration.actors import Actor
from registration.enrolling.periods import check_period
from registration.extensions import app_modules
from registration.locking import locked
from registration.models import EnrolledMeter, Enrolment, EnrolmentRequest, Participant, Program
from registration.parties import addresses, external_ids
from registration.parties.facility_names import renamed_for
from registration.parties.participants import check_zone
from registration.parties.participation import check_parties, ious_of
from registration.roles import Role

MOST_METERS = 1000
Status = EnrolmentRequest.Status
MeterCode = Annotated[str, StringConstraints(min_length=1, max_length=200, pattern=r"^[^\s\x00-\x1f]*$")]


class EnrolmentFields(Fields):
    """What an enrolment has under every rulebook."""

    facility: Name = Field(description="Your name for it. A facility is what is nominated, measured and paid.")
    customer: Name = Field(description="The end-use customer.")
    zone: Name
    meters: list[MeterCode] = Field(
        min_length=1, max_length=MOST_METERS, description="As the meter files name them, with spaces between."
    )
    esp: Name | None = Field(None, title="ESP", description="The customer's energy supplier, where it has one.")
    first_date: Day | None = Field(None, title="From", description="Blank for as soon as it is cleared.")
    last_date: Day | None = Field(None, title="Until", description="Its last day. Blank for no end.")
    consent_date: Day | None = Field(
        None, description="When the customer agreed to share its meter data. It is needed before you submit."
    )
    consent_by: Name | None = Field(None, title="Consent given by", description="Who agreed for the customer.")


class CustomerFields(Fields):
    """What clearing makes of its customer. An edit keeps those that it leaves out."""

    contact_email: Name | None = Field(None, description="Where the customer is mailed when the facility is called.")
    contact_text: Name | None = Field(None, description="A mobile number at which the customer has agreed to texts.")
    contact_call: Name | None = Field(None, description="A number at which the customer has agreed to be rung.")
    separate_customer: bool = Field(False, description="Make it a customer apart from any of that name, as for a home.")


class KeyFields(Fields):
    """What clearing gives its facility, unless it is blank. An edit keeps those that it leaves out."""

    external_id: external_ids.ExternalIdText = Field("", description=external_ids.ABOUT)
    address: addresses.Address = Field("", description=addresses.ABOUT)


def key_fields(program: Program) -> type[Fields]:
    """Less any whose name the rulebook has given to a field of its own."""
    own = program.rulebook.facility_fields.model_fields
    if not own.keys() & KeyFields.model_fields:
        return KeyFields
    kept: dict[str, Any] = {
        name: (each.annotation, each) for name, each in KeyFields.model_fields.items() if name not in own
    }
    return create_model("KeyFields", __base__=Fields, **kept)


def kept_values(request: EnrolmentRequest) -> dict[str, Any]:
    """Those that an edit may leave out."""
    contacts = {f"contact_{channel}": address for channel, address in request.contacts.items()}
    keys = {name: getattr(request, name) for name in key_fields(request.program).model_fields}
    return contacts | keys | {"separate_customer": request.separate_customer}


def _customer_part(values: Mapping[str, Any]) -> dict[str, Any]:
    given = validated(CustomerFields, values, "bad-field").model_dump()
    separate = given.pop("separate_customer")
    contacts = {name.removeprefix("contact_"): address for name, address in given.items() if address}
    for module in app_modules("enrolled_contacts"):
        contacts = module.checked_contacts(contacts)
    return {"contacts": contacts, "separate_customer": separate}


def esp_names(program: Program) -> list[str]:
    return list(Participant.of(program).filter(role=Role.ESP).order_by("name").values_list("name", flat=True))


class DraftBuilder:
    """Turns values into unsaved requests, each checked against the aggregator's others, in a few queries in all."""

    def __init__(self, actor: Actor, editing: EnrolmentRequest | None = None, changes: Enrolment | None = None) -> None:
        actor.require(Role.AGGREGATOR, to="enrol facilities")
        self.actor, self.program, self.changes = actor, actor.program, changes
        self._esps = {esp.name: esp for esp in Participant.of(self.program).filter(role=Role.ESP)}
        served = (iou.zones_from(date.min) for iou in ious_of(self.program))
        self._zones = {_bare(zone): zone for zones in served for zone in zones}
        self._taken: dict[tuple[str, str], list[tuple[date, date, str]]] = defaultdict(list)
        requests = EnrolmentRequest.visible_to(actor).exclude(status=Status.CLEARED)
        self._key_fields, self._renamed = key_fields(self.program), renamed_for(actor)
        self._keyed = dict(external_ids.kept_by(actor, "facility").values_list("value", "facility__name"))
        for request in requests.exclude(pk=editing.pk) if editing else requests:
            self._keyed.setdefault(request.external_id, request.facility)
            self._hold(request.facility, request.meters, request.first_date, request.last_date)
        enrolled = EnrolledMeter.visible_to(actor)
        if changes:
            enrolled = enrolled.exclude(enrolment__facility=changes.facility)
        for name, code, first, last in enrolled.values_list(
            "enrolment__facility__name", "meter__code", "first_date", "last_date"
        ):
            self._hold(name, [code], first, last)

    def _hold(self, name: str, meters: Sequence[str], first: date, last: date | None) -> None:
        for key in (("facility", name), *(("meter", code) for code in meters)):
            self._taken[key].append((first, last or date.max, name))

    def checked(self, values: Mapping[str, Any]) -> tuple[EnrolmentRequest | None, list[str]]:
        """The request, or all its faults. `values` has the names of the fields above and the rulebook's own."""
        faults: list[str] = []
        given = fields = None
        keys = {name: value for name, value in values.items() if name in self._key_fields.model_fields}
        values = {name: value for name, value in values.items() if name not in keys}
        own = {name: value for name, value in values.items() if name in EnrolmentFields.model_fields}
        theirs = {name: value for name, value in values.items() if name in CustomerFields.model_fields}
        with _noting(faults):
            customer = _customer_part(theirs)
        with _noting(faults):
            given = validated(EnrolmentFields, own, "bad-field")
        if given and self.changes and given.facility in self._renamed:
            given = given.model_copy(update={"facility": self._renamed[given.facility]})
        with _noting(faults):
            keys = validated(self._key_fields, keys, "bad-field").model_dump()
            if (
                given
                and (key := keys.get("external_id"))
                and self._keyed.setdefault(key, given.facility) != given.facility
            ):
                faults.append(f"Your external id {key} is taken, by {self._keyed[key]}.")
        with _noting(faults):
            rest = {name: value for name, value in values.items() if name not in own and name not in theirs}
            fields = validated(self.program.rulebook.facility_fields, rest, "bad-field")
        first = (given and given.first_date) or max(self.program.today(), self.program.first_date)
        if fields:
            with _noting(faults):
                fields.check(self.program.rules(first), has_esp=bool(own.get("esp")))
        if own.get("zone"):
            with _noting(faults):
                check_zone(self.program, given.zone if given else own["zone"], first)
        if given:
            faults += self._faults(given, first)
            with _noting(faults):
                check_period(self.program, first, given.last_date, self.changes)
                check_parties([self.actor.party, self._esps.get(given.esp or "")], self.program, first, given.last_date)
            self._hold(given.facility, given.meters, first, given.last_date)
        if given and fields and not faults and self.changes:
            with _noting(faults):
                check_change(self.changes, fields, first)
        if faults or not (given and fields):
            return None, faults
        stored = {"first_date": first, "esp": self._esps.get(given.esp or ""), "consent_by": given.consent_by or ""}
        request = EnrolmentRequest(
            program=self.program,
            aggregator=self.actor.participant,
            changes=self.changes,
            details=fields.model_dump(mode="json"),
            **given.model_dump() | stored | customer | keys,
        )
        return request, []

    def _faults(self, given: EnrolmentFields, first: date) -> Iterator[str]:
        last = given.last_date or date.max
        if given.esp and given.esp not in self._esps:
            yield "esp is not the name of an ESP of this program. Write it as the enrolment form lists it."
        # Where any name will do for a zone, a near miss would be a zone that no one reviews or calls.
        if given.zone not in self._zones.values() and (known := self._zones.get(_bare(given.zone))):
            yield f"zone is {given.zone!r}, which this program writes as {known}."
        if last < first:
            yield f"The period ends on {last}, before it starts on {first}."
        if given.consent_date and given.consent_date > self.program.today():
            yield f"The consent is dated {given.consent_date}, which is after today, {self.program.today()}."
        if len(set(given.meters)) < len(given.meters):
            yield "A meter is listed twice."
        if self.changes and given.facility != self.changes.facility.name:
            yield "A change keeps the facility's name. Ask for a new one on the facility's page."
        if today := self._renamed.get(given.facility):
            yield f"{given.facility} is a former name of {today}. Enrol that one as {today}, or choose another name."
        for kind, name in (("facility", given.facility), *(("meter", code) for code in given.meters)):
            holders = [holder for start, end, holder in self._taken[kind, name] if start <= last and first <= end]
            if holders and kind == "facility":
                yield f"You already have a facility named {name} in that period."
            elif holders:
                yield f"The meter {name} is already in your facility {holders[0]} in that period."


def _bare(name: str) -> str:
    return re.sub(r"\W", "", normalize("NFKC", name).casefold())


@contextmanager
def _noting(faults: list[str]) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        faults.append(refusal.message)


def check_change(changed: Enrolment, fields: Any, day: date) -> None:
    """Refuse a change of a cleared facility's fields that the rulebook forbids on that day."""
    book = changed.program.rulebook
    if book.workflow.check_change:
        periods = changed.facility.enrolments.filter(status=Enrolment.Status.CLEARED, first_date__lt=day)
        earlier = [
            (each.first_date, book.facility_fields.stored(each.details)) for each in periods.order_by("first_date")
        ]
        if earlier:
            book.workflow.check_change(earlier, fields, day)


def save_drafts(
    actor: Actor, rows: Sequence[Mapping[str, Any]], changes: Enrolment | None = None
) -> list[EnrolmentRequest]:
    """Save all of the rows or none. `changes` is the aggregator's cleared enrolment that they are to follow."""
    if changes and changes.aggregator != actor.participant:
        raise Refusal("not-permitted", "You may change only your own facilities.")
    with locked(actor.program):
        if changes:
            changes.refresh_from_db(fields=["ended_date"])
        drafting, requests = DraftBuilder(actor, changes=changes), []
        for number, values in enumerate(rows, 1):
            request, faults = drafting.checked(values)
            if not request:
                raise Refusal("bad-field", " ".join([f"Row {number}:", *faults] if len(rows) > 1 else faults))
            requests.append(request)
        EnrolmentRequest.unscoped.bulk_create(requests, batch_size=1000)
        audit.record_each(actor, "draft-enrolment", [(request, None, request.facts()) for request in requests])
    return requests


@contextmanager
def at_step(actor: Actor, request: EnrolmentRequest, statuses: Sequence[str], act: str) -> Iterator[None]:
    """The program's lock, with the request read afresh and in one of the statuses. `act` is like `submitted`."""
    with locked(actor.program):
        try:
            request.refresh_from_db(from_queryset=EnrolmentRequest.visible_to(actor))
        except EnrolmentRequest.DoesNotExist:
            raise Refusal("not-permitted", "There is no such enrolment among those that you may see.") from None
        request.program = actor.program
        if request.status not in statuses:
            wanted = " or ".join(statuses)
            raise Refusal("wrong-status", f"{request} can be {act} only while {wanted}, and it is {request.status}.")
        yield


def edit_draft(actor: Actor, request: EnrolmentRequest, values: Mapping[str, Any]) -> EnrolmentRequest:
    """Replace what a draft or returned request asks for. It is a draft again."""
    actor.require(Role.AGGREGATOR, to="edit an enrolment")
    with at_step(actor, request, EnrolmentRequest.EDITABLE, "edited"):
        edited, faults = DraftBuilder(actor, request, request.changes).checked({**kept_values(request), **values})
        if not edited:
            raise Refusal("bad-field", " ".join(faults))
        edited.pk, edited.reason, edited.test_attempts = request.pk, request.reason, request.test_attempts
        edited.customer_party_id = request.customer_party_id if edited.customer == request.customer else None
        edited.save(force_update=True)
        audit.record(actor, "edit-enrolment", edited, **audit.differences(request.facts(), edited.facts()))
    return edited


def discard(actor: Actor, request: EnrolmentRequest) -> None:
    actor.require(Role.AGGREGATOR, to="discard an enrolment")
    with at_step(actor, request, EnrolmentRequest.EDITABLE, "discarded"):
        audit.record(actor, "discard-enrolment", request, before=request.facts())
        request.delete()
