"""What is asked of every page in a browser."""

from axe_playwright_python.sync_playwright import Axe

DESKTOP = {"viewport": {"width": 1280, "height": 900}}
PHONE = {"viewport": {"width": 375, "height": 740}, "has_touch": True, "color_scheme": "dark"}
WCAG_22_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]


def faults_of(page):
    """Serious findings of axe-core, and a page that scrolls sideways."""
    options = {"runOnly": {"type": "tag", "values": WCAG_22_AA}, "resultTypes": ["violations"]}
    faults = [
        f"{page.url}: {violation['id']} at {violation['nodes'][0]['html'][:200]}"
        for violation in Axe().run(page, options=options).response["violations"]
        if violation["impact"] in ("serious", "critical")
    ]
    if page.evaluate("document.documentElement.scrollWidth > document.documentElement.clientWidth"):
        faults.append(f"{page.url}: it is wider than the screen")
    return faults


def look(page):
    assert not faults_of(page)


def follow_menu(page, label):
    menu = page.get_by_role("navigation", name="Pages", exact=True)
    if menu.get_by_text("Menu", exact=True).is_visible():
        menu.get_by_text("Menu", exact=True).click()
    menu.get_by_role("link", name=label, exact=True).click()
    page.wait_for_load_state()
