"""Reading a form back from a page, as a browser would send it."""

from html import unescape
from html.parser import HTMLParser

from django.utils.html import strip_tags


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.select, self.area = {}, None, None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "select":
            self.select = given["name"]
        elif tag == "textarea":
            self.area = given["name"]
        elif tag == "option" and ("selected" in given or self.select not in self.values):
            self.values[self.select] = [given["value"]]
        elif tag == "input" and (given.get("type") not in ("checkbox", "radio") or "checked" in given):
            self.values.setdefault(given["name"], []).append(given.get("value", "on" if "checked" in given else ""))

    def handle_data(self, data):
        if self.area:
            self.values[self.area], self.area = [data.strip()], None


def fields_in(html):
    parser = _Fields()
    parser.feed(html)
    return parser.values


def submit(client, url, changes):
    """Post the page's fields as they stand, but for the changes."""
    return client.post(url, fields_in(client.get(url).text) | changes)


def words(tab):
    """A page's text as it is read."""
    return " ".join(unescape(strip_tags(tab.text)).split())
