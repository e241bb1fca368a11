"""What is asked of every page in a browser."""

from axe_playwright_python.base import AXE_SCRIPT

DESKTOP = {"viewport": {"width": 1280, "height": 900}}
PHONE = {"viewport": {"width": 375, "height": 740}, "has_touch": True, "color_scheme": "dark"}
WCAG_RULES = {"type": "tag", "values": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]}
EVERY_RULE = {"type": "tag", "values": [*WCAG_RULES["values"], "best-practice"]}
# Those that colours or the screen's width can break, for a second look at the same markup.
LAYOUT_RULES = {
    "type": "rule",
    "values": ["color-contrast", "link-in-text-block", "scrollable-region-focusable", "target-size"],
}
# Only the faults leave the browser: axe's whole report is slow to copy.
_FAULTS = """async ([leftOut, runOnly]) => {
  const options = {runOnly, resultTypes: ["violations"], selectors: false, preload: false};
  const {violations} = await axe.run({exclude: leftOut}, options);
  const faults = violations.map(({id, nodes}) => `${id} at ${nodes[0].html.slice(0, 200)}`);
  const {scrollWidth, clientWidth} = document.documentElement;
  return scrollWidth > clientWidth ? [...faults, "it is wider than the screen"] : faults;
}"""


def faults_of(page, rules=EVERY_RULE, left_out=()):
    """The findings of axe-core, and a page that scrolls sideways. `left_out` has selectors."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE_SCRIPT)
    return [f"{page.url}: {fault}" for fault in page.evaluate(_FAULTS, [list(left_out), rules])]


def look(page):
    faults = faults_of(page)
    assert not faults, "\n".join(faults)


def follow_menu(page, label):
    menu = page.get_by_role("navigation", name="Pages", exact=True)
    if menu.get_by_text("Menu", exact=True).is_visible():
        menu.get_by_text("Menu", exact=True).click()
    menu.get_by_role("link", name=label, exact=True).click()
    page.wait_for_load_state()
