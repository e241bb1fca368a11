"""Visits one route as everyone, and lists what is wrong with the answers."""

import re
import zipfile
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module
from io import BytesIO

from django.db import connection, transaction
from django.urls import reverse

from tests.access.permissions import unpermitted_in
from tests.access.sample import COLD_STORE, MILL, NEIGHBOUR_NAMES, SISTER_NAMES, WALKERS, Sample
from tests.access.scene import FOREIGN
from tests.access.surprises import seen_on, surprises_in, unlogged_in
from tests.fixtures.notices import ADDRESSES
from tests.support.browsing import PROGRESS_PAGE, forms_in

OVERSEERS = ("operator", "sponsor")
COLD_STORE_NAMES = ("Alder Demand", "Cold Store", "M1", "aggregator@example.com", "Delta Supply", "South Utility")
MILL_NAMES = ("Birch Energy", "Paper Mill", "M2", "rival@example.com", "Estuary Power", "North Utility")
# Who was reached for the aggregators, and where.
CONTACTS = (
    *("aggregator@example.com", "rival@example.com", "hooks.example.com", *ADDRESSES.values()),
    *("Cold Store guard", "Cold Store desk", "Cold Store pager", "Paper Mill guard", "Paper Mill desk"),
)
WRITE = re.compile(
    r'\s*(?:INSERT INTO|UPDATE|DELETE FROM) "?(?!SET |OF |SKIP |django_session|registration_sentform)(\w+)', re.I
)
# Asking a worker for a page or a file changes nothing in the program.
REQUESTS = {"registration_backgroundrequest", "registration_resultchunk"}
# The sponsor changes only its own users, how they sign in, and how they are reached.
SPONSORS_TABLES = re.compile(r"registration_(membership|invitation|sponsor|auditentry|program)$|notifications_|.*token")


@dataclass
class Answer:
    status: int
    text: str
    location: str
    written: set
    forms: list
    # Those of the written tables whose writes were not undone, as a trial of a change is.
    kept: set


@cache
def _prepared_sql(name):
    with connection.connection.cursor() as cursor:
        cursor.execute("SELECT statement FROM pg_prepared_statements WHERE name = %s", [name])
        return cursor.fetchone()[0]


def _tables_written(sql):
    verb, _, rest = sql.partition(" ")
    return WRITE.findall(_prepared_sql(rest.split()[0]) if verb == "EXECUTE" else sql)


def ask(client, method, url, query=None, body=None):
    """Make a request, note the tables that it writes, and undo it."""
    written, kept, savepoints = set(), [], {}

    def watch(execute, sql, parameters, many, context):
        tables = _tables_written(str(sql))
        written.update(tables)
        verb, _, name = str(sql).partition("SAVEPOINT ")
        if verb == "":
            savepoints[name] = len(kept)
        elif verb == "ROLLBACK TO ":
            del kept[savepoints[name] :]
        result = execute(sql, parameters, many, context)
        if not (str(sql).startswith("UPDATE ") and context["cursor"].rowcount == 0):
            kept.extend(tables)
        return result

    client.raise_request_exception = False
    for upload in (body or {}).values():
        if hasattr(upload, "seek"):
            upload.seek(0)
    with transaction.atomic(), connection.execute_wrapper(watch):
        response = getattr(client, method)(url, body, query_params=query or None)
        if method == "get" and PROGRESS_PAGE.fullmatch(response.get("Location", "")):
            response = client.fetch(response.wsgi_request.get_full_path())
            written -= REQUESTS
            kept[:] = set(kept) - REQUESTS
        content = b"".join(response.streaming_content) if response.streaming else response.content
        transaction.set_rollback(True)
    if content.startswith(b"%PDF"):
        # Compressed bytes spell a short name now and then.
        content = re.sub(rb"(?s)stream\r?\n.*?endstream", b"", content)
    if content.startswith(b"PK"):
        with zipfile.ZipFile(BytesIO(content)) as archive:
            content = b" ".join(archive.read(name) for name in archive.namelist())
    # A chart's paths and a workbook's cell references are full of the likes of M1.
    text = re.sub(r' (?:d|r|ref|sqref)="[^"]*"', "", content.decode(errors="replace"))
    notes = " ".join(str(note) for note in getattr(response.wsgi_request, "_messages", []))
    text, forms = f"{text} {notes} {response.headers}", forms_in(text) if "<form" in text else []
    return Answer(response.status_code, text, response.get("Location", ""), written, forms, set(kept))


def names_in(answer, names):
    found = [name for name in names if name in answer.text]
    return [name for name in found if re.search(rf"(?<![\w-]){re.escape(name)}(?!\w)", answer.text)]


def hidden_from(party):
    if party in OVERSEERS:
        return (FOREIGN,)
    if party == "iso":
        return (FOREIGN, *CONTACTS)
    if party == "customer":
        return (FOREIGN, *NEIGHBOUR_NAMES, *SISTER_NAMES, *MILL_NAMES, *COLD_STORE_NAMES[3:])
    neighbour = () if party in ("iou", "esp") else NEIGHBOUR_NAMES
    return (FOREIGN, *neighbour, *(MILL_NAMES if party in COLD_STORE else COLD_STORE_NAMES))


def _faults_in(answer, hidden, sample):
    if answer.status == 500:
        yield f"answers {answer.status}"
    if leaked := names_in(answer, set(hidden) - set(sample.may_name)):
        yield f"shows {leaked}"
    yield from surprises_in(answer)
    yield from unlogged_in(answer)


def _prying(world, party):
    """A query that names the other side's objects in every way that a page's filter might."""
    other = world.cold_store if party in MILL else world.mill
    meter = other.enrolled_meters.first().meter_id
    keys = {"facility": other.facility_id, "enrolment": other.pk, "meter": meter, "zone": other.zone}
    return keys | {"participant": other.aggregator_id, "aggregator": other.aggregator_id, "esp": other.esp_id}


def walk_page(scene, name, access, sample):
    """A route within a program."""
    world, reached = sample.world or scene.world, False
    url, overseers = world.url(name, *sample.arguments), () if sample.is_private else OVERSEERS
    for party, (_, role) in WALKERS.items():
        client, hidden = scene.client(world, party), hidden_from(party)
        is_party = sample.seen_by is None or party in (*overseers, *sample.seen_by)
        may_read = is_party and role in access.readers
        shown = ask(client, "get", url, sample.query)
        body = seen_on(shown) | sample.post
        answers = {"GET": shown, "POST": ask(client, "post", url, sample.query, body)}
        if agreed := seen_on(answers["POST"], "agreed"):
            body |= agreed
            answers |= {"POST, unconfirmed": answers["POST"], "POST": ask(client, "post", url, sample.query, body)}
        if answers["POST"].written:
            answers["POST, with no key"] = ask(client, "post", url, sample.query, body | {"form_key": ""})
        again = partial(ask, client, "post", url, sample.query, body)
        for fault in unpermitted_in(answers["POST"], getattr(world, party), url, again):
            yield f"POST {url} as {party} {fault}"
        if may_read:
            reached |= answers["GET"].status != 404
            answers["CSV"] = ask(client, "get", url, sample.query | {"export": "csv"})
            if party not in OVERSEERS:
                answers["GET, prying"] = ask(client, "get", url, _prying(world, party) | sample.query)
            reader = scene.client(world, party, read_only=True)
            answers["POST, read-only"] = ask(reader, "post", url, sample.query, sample.post)
        for how, answer in answers.items():
            # A refused form repeats what was typed into it.
            typed = sample.post.values() if how.startswith("POST") else ()
            faults = list(_faults_in(answer, [name for name in hidden if name not in typed], sample))
            is_refused_write = how == "POST" and role not in access.writers and answer.status == 403
            if not may_read and answer.status != 404 and not is_refused_write:
                faults.append(f"answers {answer.status}, not 404")
            # A question may rest on a trial of the change. `surprises_in` sees that none of it is kept.
            may_write = may_read and how in ("POST", "POST, unconfirmed") and role in access.writers
            if how.startswith("POST") and (wrong := _wrong_writes(answer, role, may_write, sample)):
                faults.append(f"writes to {wrong}")
            yield from (f"{how} {url} as {party} {fault}" for fault in faults)
    if not reached:
        yield f"{url} answers 404 to everyone, so nothing was tested: give it a sample that works"
    yield from _keep_out(scene.client(scene.outside, "operator"), url, sample, "another sponsor's operator", 404)
    yield from _keep_out(scene.stranger(), url, sample, "a stranger", 302)


def _wrong_writes(answer, role, may_write, sample):
    if not may_write:
        return answer.written
    if role == "sponsor":
        return {table for table in answer.written if not SPONSORS_TABLES.match(table)}
    return answer.written & {"markets_order"} if role == "operator" and not sample.operator_orders else set()


def _keep_out(client, url, sample, who, status, hidden=(*COLD_STORE_NAMES, *MILL_NAMES)):
    for method, body in (("get", None), ("post", sample.post)):
        answer = ask(client, method, url, sample.query, body)
        is_led_away = status != 302 or answer.location.startswith(reverse("login"))
        if answer.status != status or not is_led_away or answer.written or names_in(answer, hidden):
            harm = f"writes {answer.written}, shows {names_in(answer, hidden)}"
            yield f"{method.upper()} {url} as {who} answers {answer.status}, {harm}"


def walk_foreign_object(scene, name, access, sample, world):
    """Another sponsor's object, asked for at our program's address."""
    if sample.seen_by is None:
        return
    url = world.url(name, *sample.arguments)
    for party in ("operator", *sample.seen_by):
        if WALKERS[party][1] in access.readers:
            client = scene.client(world, party)
            for method, body in (("get", None), ("post", sample.post)):
                answer = ask(client, method, url, sample.query, body)
                if answer.status not in ((404,) if method == "get" else (403, 404)) or answer.written:
                    yield f"{method.upper()} {url}, another sponsor's, as {party} answers {answer.status}"


def walk_signed_in(scene, name, access, sample):
    url = reverse(name, args=sample.arguments)
    yield from _keep_out(scene.stranger(), url, sample, "a stranger", 302)
    for party in WALKERS:
        for method, body in (("get", None), ("post", sample.post)):
            answer = ask(scene.client(scene.world, party), method, url, sample.query, body)
            yield from (
                f"{method.upper()} {url} as {party} {fault}" for fault in _faults_in(answer, hidden_from(party), sample)
            )


def walk_public(scene, name, access, sample):
    """With its token, a link may show one side's names. With a wrong one, it must show and change nothing."""
    url, everyone = reverse(name, args=sample.arguments), (FOREIGN, *COLD_STORE_NAMES, *MILL_NAMES)
    for method, body in (("get", None), ("post", sample.post)):
        answer = ask(scene.stranger(), method, url, sample.query, body)
        side = "rival" if names_in(answer, MILL_NAMES) else "aggregator"
        hidden = hidden_from(side) if sample.arguments else everyone
        yield from (f"{method.upper()} {url} as a stranger {fault}" for fault in _faults_in(answer, hidden, sample))
        if sample.arguments:
            wrong = reverse(name, args=[*sample.arguments[:-1], _misspelt(sample.arguments[-1])])
            answer = ask(scene.stranger(), method, wrong, sample.query, body)
            if not 400 <= answer.status < 500 or answer.written or names_in(answer, everyone):
                yield f"{method.upper()} {wrong}, a wrong link, answers {answer.status} and writes {answer.written}"


def _misspelt(argument):
    if isinstance(argument, int):
        return argument + 10**6
    text = str(argument)
    return text[:-3] + ("1" if text[-3] == "0" else "0") + text[-2:]


def walk(scene, route):
    """Every fault of one route."""
    name, access = route.name, route.callback.access
    if access.kind == "token":
        return import_module("tests.access.token_walk").walk_token_route(scene, route)
    samples = scene.samples.get(name)
    if not samples and route.pattern.regex.groups:
        return [f"{name} takes arguments, and no file in tests/access/samples/ gives it any"]
    walker = {"program": walk_page, "signed-in": walk_signed_in, "public": walk_public}[access.kind]
    faults = [fault for sample in samples or [Sample(name)] for fault in walker(scene, name, access, sample)]
    if samples and access.kind == "program":
        for ours, theirs in zip(samples, scene.outside_samples[name], strict=True):
            faults += walk_foreign_object(scene, name, access, theirs, ours.world or scene.world)
    return faults
