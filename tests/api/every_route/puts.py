"""Sending a PUT what its GET gives, and listing what went wrong."""

from itertools import islice

from drp.api.put_bodies import reading_of
from drp.api.urls import OPERATIONS
from registration.models import AuditEntry
from tests.api.every_route.filled import resource_of, undone

PUTS = [each for each in OPERATIONS if each.method == "PUT"]
# The optional fields of release 0.1.0, which took their defaults when they were left out. This never grows.
RESET_IN_0_1_0 = {
    "change_contact": {"rank", "facility", "gateway"},
    "change_gateway": {"most_characters"},
    "change_participant": {"zones", "email", "details"},
    "edit_enrolment_request": {"esp", "first_date", "last_date", "consent_date", "consent_by", "details"},
    "record_payment": {"reference"},
}
# No GET has these under their own names, so their actions must keep them. Show a new field rather than add it here.
NOT_SHOWN = {
    "change_contact": {"secret"},
    "change_participant": {"from_date"},
    "edit_enrolment_request": {"contact_email", "contact_text", "contact_call"},
}
# A field is given the first of these that it takes.
VALUES = ("Kept", True, False, 7, "2026-09-29", "9.00", ["kept"])
MOST_PLACES = 4


def _get_of(put):
    beside = [each for each in OPERATIONS if (each.method, each.path) == ("GET", put.path)]
    assert reading_of(put) or beside, f"Give {put.path} a GET."
    return reading_of(put) or beside[0]


def _read(place, put):
    """What a client would send back: the answer, or the first row of a list. None if there is neither."""
    response = place.send(_get_of(put))
    if response.status_code != 200:
        return None
    return response.json() if reading_of(put) else next(iter(response.json()["results"]), None)


def _stored(place, put):
    """The row itself, which has what its GET masks or leaves out."""
    resource = resource_of(put)
    return "id" in put.arguments and resource.rows(place.actor).filter(pk=place.arguments["id"]).values().get()


def _faults_of_sending_back(place, put, shown):
    stored, entries = _stored(place, put), AuditEntry.of(place.world.program).count()
    writable = {name: value for name, value in shown.items() if name in put.body.model_fields}
    for how, body in (("whole", shown), ("less what is read-only", writable)):
        with undone():
            response = place.send(put, body)
            if response.status_code not in (200, 204):
                yield f"sent back {how}, it answers {response.text}"
            elif (_read(place, put), _stored(place, put)) != (shown, stored):
                yield f"sent back {how}, {shown} becomes {_read(place, put)}, or what is stored changes"
            elif body is shown and reading_of(put) and AuditEntry.of(place.world.program).count() != entries:
                yield "sent back whole, it is logged as a change"
    if "nmae is not known" not in place.send(put, shown | {"nmae": "x"}).text:
        yield "a misspelt field is not refused"


def _faults_of_leaving_out(place, put, shown):
    # A reason belongs to the change, and not to the row.
    exempt = {"reason", *RESET_IN_0_1_0.get(put.name, ()), *NOT_SHOWN.get(put.name, ())}
    for name, field in put.body.model_fields.items():
        if field.is_required() or name in exempt:
            continue
        if name not in shown:
            yield f"its GET does not show {name}, so a PUT that leaves it out cannot keep it"
            continue
        with undone():
            for value in (*([put.example[name]] if name in put.example else []), *VALUES):
                if value != shown[name] and place.send(put, shown | {name: value}).status_code == 200:
                    break
            before = _read(place, put)
            response = place.send(put, {key: value for key, value in before.items() if key != name})
            if response.status_code != 200 or _read(place, put)[name] != before[name]:
                yield f"{name} is not kept when it is left out: {response.text}"


def _writable(filled, put):
    """Each place where the PUT is allowed, with what its GET gives there."""
    for place in filled.places(put):
        if shown := _read(place, put):
            with undone():
                is_allowed = place.send(put, shown).status_code not in (403, 404, 409)
            if is_allowed:
                yield place, shown


def faults_of(filled, put):
    found = list(islice(_writable(filled, put), MOST_PLACES if "id" in put.arguments else 1))
    if not found:
        yield "no sample has a row that may be changed, so nothing was tested"
    for place, shown in found:
        yield from _faults_of_sending_back(place, put, shown)
    for place, shown in found[:1]:
        yield from _faults_of_leaving_out(place, put, shown)
    if set(put.resets) != RESET_IN_0_1_0.get(put.name, set()):
        yield f"it resets {put.resets}, which is not what release 0.1.0 did"
