"""Every page, as the least privileged party that reads it: on a desktop in the light, and on a phone in the dark."""

from django.urls import get_resolver, reverse

from registration.menu import routes
from tests.access.sample import Sample
from tests.access.scene import Scene
from tests.browser.looking import DESKTOP, PHONE, faults_of

PARTIES = ("aggregator", "iou", "iso", "operator")


def pages_of(scene, route):
    """(world, party, address) of the first sample that answers with a whole page."""
    access = route.callback.access
    for sample in scene.samples.get(route.name) or ([] if route.pattern.regex.groups else [Sample(route.name)]):
        world = sample.world or scene.world
        arguments = [world.program.slug, *sample.arguments] if access.kind == "program" else sample.arguments
        url = reverse(route.name, args=arguments, query=sample.query)
        for party in (None,) if access.kind == "public" else PARTIES:
            answer = (scene.client(world, party) if party else scene.stranger()).get(url)
            if answer.status_code == 200 and not answer.streaming and answer.content.lstrip().startswith(b"<!doctype"):
                return [(world, party, url)]
    return []


def test_every_page_is_accessible_and_fits_a_phone(transactional_db, live_server, page):
    scene, faults = Scene(), []
    browsable = [route for route in routes(get_resolver().url_patterns) if route.callback.access.kind != "token"]
    found = [each for route in browsable for each in pages_of(scene, route)]
    assert len(found) > 60
    for world, party, url in found:
        page.context.clear_cookies()
        if party:
            session = scene.client(world, party).cookies["sessionid"].value
            page.context.add_cookies([{"name": "sessionid", "value": session, "url": live_server.url}])
        page.set_viewport_size(DESKTOP["viewport"])
        page.emulate_media(color_scheme="light")
        page.goto(url)
        faults += faults_of(page)
        page.set_viewport_size(PHONE["viewport"])
        page.emulate_media(color_scheme="dark")
        faults += faults_of(page)
    assert not faults, "\n".join(faults)
