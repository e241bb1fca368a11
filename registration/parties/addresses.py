"""The postal addresses of facilities and participants."""

from collections.abc import Mapping
from typing import Annotated, Any

from django.db import connection
from pydantic import AfterValidator, Field

from drp.common.columns import is_among
from drp.common.refusals import Refusal
from drp.common.validation import Fields, validated
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Facility, Participant
from registration.parties.facility_names import in_care_of
from registration.roles import Role

MOST_LINES = 8
ABOUT = f"Its postal address, on up to {MOST_LINES} lines."
_SET_ADDRESSES = """
    UPDATE registration_facility SET address = given.address
    FROM unnest(%s::bigint[], %s::text[]) AS given (id, address) WHERE registration_facility.id = given.id
"""


def _tidy(text: str) -> str:
    lines = [" ".join(words) for line in text.splitlines() if (words := line.split())]
    if len(lines) > MOST_LINES:
        raise ValueError(f"write it on at most {MOST_LINES} lines")
    return "\n".join(lines)


Address = Annotated[str, Field(max_length=500, pattern=r"^[^\x00-\x08\x0e-\x1f]*$"), AfterValidator(_tidy)]


class _Given(Fields):
    address: Address


def checked_address(text: str) -> str:
    return validated(_Given, {"address": text}, "bad-field").address


def changed_addresses(actor: Actor, given: Mapping[int, str]) -> dict[int, tuple[str, str]]:
    """By facility, the old and the new where they differ, or a refusal."""
    given = {pk: checked_address(text) for pk, text in given.items()}
    stored = dict(Facility.visible_to(actor).filter(is_among("id", given)).values_list("pk", "address"))
    if changed := {pk: (stored.get(pk, ""), text) for pk, text in given.items() if text != stored.get(pk)}:
        actor.require(Role.OPERATOR, Role.AGGREGATOR, to="change a facility's address")
        if in_care_of(actor).filter(is_among("id", changed)).count() < len(changed):
            raise Refusal(
                "not-permitted", "You may change a facility's address only until its enrolment with you ends."
            )
    return changed


def set_facility_addresses(actor: Actor, given: Mapping[int, str]) -> None:
    with locked(actor.program):
        if changed := changed_addresses(actor, given):
            with connection.cursor() as cursor:
                cursor.execute(_SET_ADDRESSES, [list(changed), [new for _, new in changed.values()]])
            logged: list[Any] = [
                (Facility(pk=pk), {"address": old}, {"address": new}) for pk, (old, new) in changed.items()
            ]
            audit.record_each(actor, "change-facility", logged)


def may_set_address(actor: Actor, participant: Participant) -> bool:
    is_own = participant == actor.participant and actor.is_administrator and actor.role != Role.SPONSOR
    return actor.may_write and (actor.role == Role.OPERATOR or is_own)


def set_participant_address(actor: Actor, participant: Participant, address: str) -> None:
    address = checked_address(address)
    with locked(actor.program):
        participant.refresh_from_db(fields=["address"])
        if address == participant.address:
            return
        if not may_set_address(actor, participant):
            raise Refusal("not-permitted", "Only the operator, or its own administrator, may change that address.")
        changed = audit.differences({"address": participant.address}, {"address": address})
        participant.address = address
        participant.save(update_fields=["address"])
        audit.record(actor, "change-participant", participant, concerns=participant, **changed)
