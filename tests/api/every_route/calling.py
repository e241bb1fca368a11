"""Finding a call of each operation that succeeds."""

from functools import partial
from inspect import getmembers, isfunction

from drp.api.put_bodies import reading_of
from drp.api.urls import OPERATIONS
from tests.access.token_walk import QUERY, body_of
from tests.api.every_route import stories
from tests.api.every_route.filled import undone
from tests.api.every_route.generated import Refused

STORIES = [each for _, each in getmembers(stories, isfunction) if each.__module__ == stories.__name__]
MOST_REFUSALS = 30


class Party:
    """Has each operation as a method."""

    def __init__(self, client, filled, party, page=None):
        self.world = filled.world_of(page) if page else filled.usual
        self._call = partial(client.call, filled.place(self.world, party))

    def __getattr__(self, name):
        return partial(self._call, name)


def _send_example(client, place, operation):
    query = {name: QUERY[name] for name, field in operation.query.model_fields.items() if field.is_required()}
    body = body_of(operation, place.world) if operation.body else None
    if operation.method == "PUT" and (reading := reading_of(operation)):
        body = client.call(place, reading.name)
    return client.call(place, operation.name, body, **query)


def _on_sample(client, filled, operation):
    """Why it was refused wherever it was tried, or nothing once it is taken."""
    refusals, barred = [], set()
    for place in filled.places(operation):
        if (place.world, place.party) in barred:
            continue
        try:
            with undone():
                _send_example(client, place, operation)
            return []
        except Refused as refusal:
            refusals.append(refusal)
            if refusal.status == 403:
                barred.add((place.world, place.party))
            if len(refusals) == MOST_REFUSALS:
                break
    telling = sorted(refusals, key=lambda each: each.status in (403, 404))
    return list(dict.fromkeys(map(str, telling)))[:3] or [f"{operation.name}: no sample has a row for it."]


def call_the_rest(client, filled):
    """Call each operation that has not yet succeeded, and list the refusals of those that still have not."""
    for operation in OPERATIONS:
        if operation.name not in client.succeeded:
            yield from _on_sample(client, filled, operation)


def tell_stories(client, filled):
    """List the refusal at which any of them stopped."""
    for story in STORIES:
        try:
            with undone():
                story(partial(Party, client, filled))
        except Refused as refusal:
            yield f"{story.__name__}: {refusal}"
