"""Calls one route of the REST API or of OpenADR as everyone, and lists what is wrong with the answers."""

import json
import re
from dataclasses import replace
from functools import partial

from django.urls import reverse

from drp.api.resources import RESOURCES
from drp.openadr import clients, events, reports, subscriptions, vens
from markets.clock import run_markets
from settlement.models import Statement
from tests.access.permissions import unpermitted_in
from tests.access.sample import COLD_STORE, MILL, WALKERS
from tests.access.samples.exceptions import api_bodies
from tests.access.surprises import unlogged_in
from tests.access.walk import FOREIGN, OVERSEERS, REQUESTS, SPONSORS_TABLES, ask, hidden_from, names_in
from tests.openadr.ven2 import Ven2
from tests.settlement.july import EVENT

# The page whose samples say which parties a resource's rows belong to.
PAGES = {
    "applications": "application",
    "contacts": "contact",
    "customer-statements": "customer-statement",
    "customers": "customer",
    "daily-files": "daily-file",
    "deliveries": "retry-delivery",
    "disputes": "dispute",
    "enrolment-requests": "enrolment",
    "events": "event-record",
    "exceptions": "exception",
    "facilities": "facility",
    "findings": "finding",
    "invoices": "invoice",
    "meter-files": "meter-file",
    "notices": "notice",
    "orders": "order",
    "outsized-quantities": "outsized-quantity",
    "payout-lists": "payout-list",
    "rehearsals": "rehearsal",
    "statements": "statement",
    "trades": "trade",
}
ARGUMENTS = {"month": "2026-07", "day": EVENT, "name": "season", "kind": "curtailment"}
QUERY = {"first_date": "2026-06-10", "month": "2026-06"}
# Every row, in a format whose names can be read.
WIDEST = {"limit": 1000, "format": "csv"}
BODIES = {
    "give_order": {"action": "nominate-day", "facility": "Cold Store", "day": "2026-09-30", "mw": {"16": "0.1"}},
    "set_standing_nomination": {"action": "nominate-month", "fields": {"facility": "Cold Store", "mw": "2"}},
}
# The example's address is also a contact's, which the ISO may not learn.
INVITATION = {"email": "colleague@example.com", "level": "trader"}
BODIES["expect_of_order"] = BODIES["give_order"]
BODIES["give_batch"] = {"orders": [BODIES["give_order"]]}
# The pages whose samples have the worlds in which a heading's lists are filled.
WORLDS = dict.fromkeys(("statements", "invoices", "months", "performance", "reports", "background"), "statement") | {
    "customers": "customer",
    "books": "payout-list",
    "events": "event-record",
    "exceptions": "exception",
    "markets": "bids",
    "nominations": "kw-nominations",
    "outsized": "outsized-quantity",
    "payables": "batch",
    "prices": "esp-loads",
    "standing": "standing-nomination",
    "tariffs": "tariff",
}
# Counting a request, and bringing a controller's events up to date.
BOOKKEEPING = {"api_token", "openadr_client", "openadr_event", "openadr_fetch", "openadr_target"}
# A sandbox posts nothing to it.
SUBSCRIBING = {
    "objectOperations": [{"objects": ["EVENT"], "operations": ["CREATE"], "callbackUrl": "https://example.com/"}]
}


class Sender:
    """What `ask` calls a client."""

    def __init__(self, scene, secret):
        self.client = scene.stranger()
        self.client.raise_request_exception = False
        self.headers = {"Authorization": f"Bearer {secret}"} if secret else {}

    def __getattr__(self, method):
        return partial(self._send, method.upper())

    def _send(self, method, url, body, query_params):
        data = body.get("xml") or json.dumps(body) if body else ""
        return self.client.generic(
            method, url, data, "application/json", headers=self.headers, query_params=query_params
        )

    def ask(self, method, url, query=None, body=None):
        answer = ask(self, method.lower(), url, query, body)
        answer.written -= BOOKKEEPING
        return answer


def _sender(scene, world, party, *, may_write=True):
    return Sender(scene, scene.tokens[world, party, may_write])


def rows_of(resource, actor):
    return resource.rows(replace(actor, via="api"))


def _ids(resource, world):
    viewer = world.operator if "operator" in resource.readers else world.aggregator
    ids = list(rows_of(resource, viewer).order_by("pk").values_list("pk", flat=True))
    return sorted({*ids[:1], *ids[-1:]})


def worlds_for(operation, samples, usual):
    page = "statement-comparison" if re.search("adjustments|comparisons", operation.path) else WORLDS.get(operation.tag)
    page = "inputs" if "/inputs/" in operation.path else page
    # Not every world with a statement has these too.
    page = "invoice" if re.search("/(invoices|reports|background-requests|baselines)/", operation.path) else page
    if "price-files" in operation.path:
        return [usual]
    own = list(dict.fromkeys(each.world for each in samples.get(page, [])))
    return [*own, samples["statement"][0].world] if operation.tag == "markets" else own or [usual]


def _owners(scene, world, resource):
    """By id: the parties who see a row on its page."""
    samples = scene.samples.get(PAGES.get(resource.name), [])
    return {
        each.arguments[0]: (*OVERSEERS, *each.seen_by)
        for each in samples
        if (each.world or scene.world) is world and each.seen_by is not None
    }


def body_of(operation, world):
    """Its example, with that world's ids."""
    body = BODIES.get(operation.name, operation.example)
    if operation.name == "post_adjustment":
        body = body | {"participant": world.aggregator.participant.pk}
    if operation.path.endswith("/invitations/") and body:
        body = INVITATION
    if operation.name == "raise_dispute":
        body = body | {"statement": Statement.visible_to(world.aggregator).earliest("pk").pk}
    if operation.tag == "exceptions" and body:
        body = body | api_bodies(world)[operation.name]
    return body


def _call(sender, name, operation, world, pk=None):
    given = ARGUMENTS | {"program": world.program.slug, "id": pk}
    url = reverse(name, kwargs={each: given[each] for each in operation.arguments})
    query = {each: QUERY[each] for each, field in operation.query.model_fields.items() if field.is_required()}
    query |= {each: value for each, value in WIDEST.items() if each in operation.query.model_fields}
    answer = sender.ask(operation.method, url, query, body_of(operation, world))
    if operation.name in ("enter_order", "correct_order") and "markets_exceptionrecord" in answer.written:
        # Only so may the operator write an order.
        answer.written -= {"markets_order"}
    if operation.only_reads:
        answer.written -= REQUESTS
    return answer


def _faults(answer, party, *, statuses=None, may_write=False):
    if answer.status >= 500 or (statuses and answer.status not in statuses):
        yield f"answers {answer.status}"
    if leaked := names_in(answer, hidden_from(party)):
        yield f"shows {leaked}"
    wrong = answer.written
    if may_write:
        is_wrong = {"sponsor": lambda table: not SPONSORS_TABLES.match(table), "operator": "markets_order".__eq__}
        wrong = set(filter(is_wrong.get(party, lambda table: False), wrong))
    if wrong:
        yield f"writes to {wrong}"
    yield from unlogged_in(answer)


def _walk_operation(scene, world, name, operation):
    run_markets(world.program)
    resource = next((each for each in RESOURCES if operation.path.startswith(each.row_path)), None)
    owners = _owners(scene, world, resource) if resource else {}
    ids = sorted(owners or _ids(resource, world)) if resource else [None]
    if not ids:
        yield f"the scene has no {resource.name}, so nothing was tested"
    reached = False
    for party, (_, role) in WALKERS.items():
        sender, reader = _sender(scene, world, party), _sender(scene, world, party, may_write=False)
        listed = set(rows_of(resource, getattr(world, party)).values_list("pk", flat=True)) if resource else {None}
        for pk in ids:
            sees = role in operation.readers and pk in listed and party in owners.get(pk, WALKERS)
            answer = _call(sender, name, operation, world, pk)
            reached |= answer.status not in (403, 404)
            hidden = None if sees else (404,)
            # An order may name another's facility, and its refusal repeats the name that was sent.
            faults = _faults(
                answer,
                "iso" if operation.name in BODIES else party,
                statuses=hidden,
                may_write=sees and operation.writes,
            )
            again = partial(_call, sender, name, operation, world, pk)
            unpermitted = unpermitted_in(answer, getattr(world, party), operation.path, again)
            yield from (f"{pk} as {party} {fault}" for fault in (*faults, *unpermitted))
        if operation.writes and party in ("operator", "aggregator"):
            answer = _call(reader, name, operation, world, ids[0] if ids else 1)
            yield from (f"as {party}, read-only, {fault}" for fault in _faults(answer, party, statuses=(403, 404)))
    if not reached:
        yield "is refused to everyone, so nothing was tested"
    yield from _keep_out(scene, world, name, operation, resource, ids[0] if ids else 1)


def _keep_out(scene, world, name, operation, resource, pk):
    tries = [("a stranger", Sender(scene, ""), pk, 401), ("a wrong token", Sender(scene, "drp_0"), pk, 401)]
    if "program" in operation.arguments:
        tries.append(("another sponsor's operator", _sender(scene, scene.outside, "operator"), pk, 404))
    outside = worlds_for(operation, scene.outside_samples, scene.outside)[0]
    for foreign in _ids(resource, outside)[:1] if resource else []:
        tries.append(("our operator, on another sponsor's row", _sender(scene, world, "operator"), foreign, 404))
    for who, sender, row, status in tries:
        answer = _call(sender, name, operation, world, row)
        if (
            answer.status != status
            or answer.written
            or names_in(answer, (*hidden_from(MILL[0]), *hidden_from(COLD_STORE[0])))
        ):
            yield f"as {who} answers {answer.status} and writes {answer.written}"


def _controller(scene, actor, name):
    """A client with one of each of the standard's objects, by the name of its route."""
    client, secret = clients.add_client(actor, name)
    ven = vens.save_ven(client, {"venName": name})
    resource = vens.save_resource(client, {"venID": str(ven.pk), "resourceName": name})
    event = events.events_of(client).first()
    report = reports.save_report(client, {"eventID": str(event.pk), "clientName": name, "resources": []})
    objects = {"ven": ven.pk, "resource": resource.pk, "event": event.pk, "report": report.pk}
    objects["subscription"] = subscriptions.save_subscription(client, {"clientName": name, **SUBSCRIBING}).pk
    return Sender(scene, clients.access_token(client.client_id, secret)), objects | {"program": actor.program.slug}


def _walk_openadr(scene, route):
    kind, world = route.name.removeprefix("openadr-"), scene.world
    sides = {"aggregator": (world.aggregator, "Cold Store"), "rival": (world.rival, "Paper Mill")}
    controllers = {party: _controller(scene, *side) for party, side in sides.items()}
    controllers["outsider"] = _controller(scene, scene.outside.aggregator, FOREIGN)
    for owner, (_, objects) in controllers.items():
        url = reverse(route.name, args=[objects[kind]] if kind in objects else [])
        body = {"venName": "New", "resourceName": "New", "clientName": "New", "resources": [], **SUBSCRIBING}
        body |= {"venID": str(objects["ven"]), "eventID": str(objects["event"])}
        for method in ("GET", "POST", "PUT", "DELETE"):
            for party in sides:
                answer = controllers[party][0].ask(method, url, body=body)
                is_own = party == owner or (kind == "program" and owner != "outsider")
                statuses = None
                if method == "GET":
                    statuses = (200,) if is_own or kind not in objects else (404,)
                may_write = method != "GET" and (is_own or kind in ("vens", "subscriptions"))
                yield from (
                    f"{method} {url} as {party} {fault}"
                    for fault in _faults(answer, party, statuses=statuses, may_write=may_write)
                )
            for sender in (Sender(scene, ""), _sender(scene, world, "operator")):
                if (answer := sender.ask(method, url, body=body)).status != 401 or answer.written:
                    yield f"{method} {url} with no access token answers {answer.status}"


def _walk_openadr2(scene, route):
    """Each side sends the service's messages as itself, and then with the other's VEN, registration and event."""
    world, service = scene.world, route.name.removeprefix("openadr2-")
    sides = {party: Ven2(getattr(world, party)) for party in ("aggregator", "rival")}
    for party, ven in sides.items():
        for owner, other in sides.items():
            for name, body in other.samples(service, events.events_of(other.client).first().pk):
                answer = Sender(scene, ven.secret).ask("POST", reverse(route.name), body={"xml": body})
                faults = _faults(answer, party, statuses=(200,), may_write=party == owner)
                yield from (f"{name} of {owner} as {party} {fault}" for fault in faults)
    for sender in (Sender(scene, ""), _sender(scene, world, "operator")):
        if (answer := sender.ask("POST", reverse(route.name))).status != 401 or answer.written:
            yield f"with no client's secret answers {answer.status}"


def walk_token_route(scene, route):
    if route.name.startswith("openadr2-"):
        return list(_walk_openadr2(scene, route))
    if route.name.startswith("openadr-"):
        return list(_walk_openadr(scene, route))
    operations = route.callback.view_class.operations.values()
    return [
        f"{each.method} {each.path} {fault}"
        for each in operations
        for world in worlds_for(each, scene.samples, scene.world)
        for fault in _walk_operation(scene, world, route.name, each)
    ]
