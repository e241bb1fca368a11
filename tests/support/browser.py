"""Chromium, driven by Playwright against `live_server`."""

from urllib.parse import urlsplit

import pytest
from playwright.sync_api import sync_playwright

from tests.support.installed import require_program

QUIET_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    """One Chromium for each test module: Playwright's event loop must be gone before other modules' tests run."""
    program = require_program("chromium", "chromium-browser", "google-chrome")
    with pytest.MonkeyPatch.context() as patch:
        # Playwright leaves a loop running in this thread, which Django takes for async code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        with sync_playwright() as playwright:
            chromium = playwright.chromium.launch(executable_path=program, args=QUIET_FLAGS)
            yield chromium
            chromium.close()


@pytest.fixture
def browser_faults():
    """Console errors, uncaught exceptions and requests to other hosts. A test that expects one removes it."""
    return []


@pytest.fixture
def new_page(live_server, transactional_db, browser, browser_faults):
    """Opens a page with cookies of its own, for a second user. Keywords go to Playwright's `new_context`."""
    contexts = []

    def is_foreign(url):
        return urlsplit(url).netloc != urlsplit(live_server.url).netloc

    def block(route):
        browser_faults.append(f"Request to another host: {route.request.url}")
        route.abort()

    def note(page, message):
        # Chromium logs a page that itself answers 4xx, as a refusal or a 404 rightly does.
        refused = "status of 4" in message.text and message.location["url"] in documents
        if message.type == "error" and not refused:
            browser_faults.append(f"Console error on {page.url}: {message.text} ({message.location['url']})")

    documents = set()

    def open_page(**options):
        context = browser.new_context(
            **{"base_url": live_server.url, "viewport": {"width": 1280, "height": 900}} | options
        )
        contexts.append(context)
        context.route(is_foreign, block)
        context.on("request", lambda request: request.is_navigation_request() and documents.add(request.url))
        context.on("console", lambda message: note(message.page, message))
        context.on("weberror", lambda error: browser_faults.append(f"Uncaught exception: {error.error}"))
        return context.new_page()

    yield open_page
    for context in contexts:
        context.close()


@pytest.fixture
def page(new_page):
    """`page.goto("/accounts/login/")` opens the live server. Any of `browser_faults` fails the test."""
    return new_page()


@pytest.fixture
def page_of(new_page, client_of, live_server):
    """`page_of(world.iou)` is a new page, signed in as that actor's user."""

    def signed_in(actor, **options):
        page, session = new_page(**options), client_of(actor).cookies["sessionid"].value
        page.context.add_cookies([{"name": "sessionid", "value": session, "url": live_server.url}])
        return page

    return signed_in


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    result = yield
    if faults := getattr(item, "funcargs", {}).get("browser_faults"):
        pytest.fail("\n".join(faults), pytrace=False)
    return result
