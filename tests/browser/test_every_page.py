"""Every page, as the least privileged party that reads it: on a desktop in the light, and on a phone in the dark."""

from functools import cache

from axe_playwright_python.base import AXE_SCRIPT
from django.db import transaction
from django.urls import get_resolver, reverse

from registration.pages.menu import routes
from tests.access.sample import Sample
from tests.access.scene import fill
from tests.browser.looking import DESKTOP, LAYOUT_RULES, PHONE, WCAG_RULES, faults_of
from tests.fixtures.programs import World
from tests.support.browsing import PROGRESS_PAGE

PARTIES = ("aggregator", "iou", "iso", "operator")
# It is the same on all of a party's pages.
FRAME = ("header.top", "nav.side")


def pages_of(route, samples, usual, client_for):
    """(session, address) of the first sample that answers with a whole page."""
    access = route.callback.access
    for sample in samples.get(route.name) or ([] if route.pattern.regex.groups else [Sample(route.name)]):
        world = sample.world or usual
        arguments = [world.program.slug, *sample.arguments] if access.kind == "program" else sample.arguments
        url = reverse(route.name, args=arguments, query=sample.query)
        for party in (None,) if access.kind == "public" else PARTIES:
            client = client_for(world, party)
            answer, shown = client.get(url), url
            if PROGRESS_PAGE.fullmatch(answer.get("Location", "")):
                answer = client.get(url, follow=True)
                shown = answer.wsgi_request.get_full_path()
            if answer.status_code == 200 and not answer.streaming and answer.content.lstrip().startswith(b"<!doctype"):
                return [(party and client.cookies["sessionid"].value, shown)]
    return []


def test_every_page_is_accessible_and_fits_a_phone(live_server, page, client, client_of):
    with transaction.atomic():
        world = World()
        samples = fill(world)
    client_for = cache(lambda world, party: client_of(getattr(world, party)) if party else client)
    browsable = [route for route in routes(get_resolver().url_patterns) if route.callback.access.kind != "token"]
    found = [each for route in browsable for each in pages_of(route, samples, world, client_for)]
    assert len(found) > 60
    faults, framed = [], set()
    # Sent to the browser once, and not with each page.
    page.add_init_script(AXE_SCRIPT)
    for session, url in found:
        page.context.clear_cookies()
        if session:
            page.context.add_cookies([{"name": "sessionid", "value": session, "url": live_server.url}])
        page.set_viewport_size(DESKTOP["viewport"])
        page.emulate_media(color_scheme="light")
        page.goto(url)
        left_out = FRAME if session in framed else ()
        if page.locator("nav.side").count():
            framed.add(session)
        faults += faults_of(page, WCAG_RULES, left_out)
        page.set_viewport_size(PHONE["viewport"])
        page.emulate_media(color_scheme="dark")
        faults += faults_of(page, LAYOUT_RULES, left_out)
    assert not faults, "\n".join(faults)
