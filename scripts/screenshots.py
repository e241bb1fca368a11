"""Make the README's pictures again, from a demo that is built for the purpose. Needs `chromium` on PATH."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).resolve().parent.parent
IMAGES = ROOT / "docs" / "images"


def enter(page: Page, username: str) -> None:
    page.context.clear_cookies()
    page.goto("/accounts/login/")
    page.get_by_role("button", name=username, exact=True).click()


def save(page: Page, name: str) -> None:
    page.wait_for_load_state("networkidle")
    page.locator(".guide").evaluate("guide => guide.remove()")
    page.screenshot(path=IMAGES / f"{name}.png")


def take_pictures(page: Page) -> None:
    enter(page, "operator")
    save(page, "operator")

    enter(page, "aggregator1")
    page.get_by_role("link", name="Nominations", exact=True).click()
    for hour, mw in (("HE15", "1.5"), ("HE16", "3"), ("HE17", "3"), ("HE18", "3")):
        page.get_by_label(f"Arroyo Pumping Plant, {hour}").fill(mw)
    page.get_by_text("1 change within the rules").wait_for()
    page.evaluate("scrollTo(0, 0)")
    save(page, "nominations")

    page.get_by_role("link", name="Home", exact=True).click()
    page.locator("#last-event").click()
    page.get_by_role("link", name="Foothill Cannery").first.click()
    save(page, "event")


def main() -> None:
    chromium = shutil.which("chromium") or sys.exit("Install chromium first.")
    with tempfile.TemporaryDirectory() as home:
        outside = ("DATABASE_URL", "REDIS_URL")
        variables = {name: value for name, value in os.environ.items() if name not in outside} | {"DRP_HOME": home}
        command = [str(ROOT / "run"), "demo", "--port=0"]
        with subprocess.Popen(command, env=variables, stdout=subprocess.PIPE, text=True) as demo:
            try:
                addresses = (re.search(r"http://\S+", line) for line in demo.stdout or [])
                address = next(filter(None, addresses), None) or sys.exit("The demo did not start.")
                with sync_playwright() as playwright:
                    browser = playwright.chromium.launch(
                        executable_path=chromium, args=["--disable-background-networking"]
                    )
                    take_pictures(browser.new_page(base_url=address[0], viewport={"width": 1280, "height": 1000}))
            finally:
                demo.terminate()


if __name__ == "__main__":
    main()
