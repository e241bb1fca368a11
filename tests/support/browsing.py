"""A test client that sends forms as a browser does, and a tab that stays open."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from urllib.parse import urljoin

from django import test
from django.contrib.auth import SESSION_KEY

PROGRESS_PAGE = re.compile(r"/programs/([\w-]+)/requests/\d+/")
TYPED_INTO = {"text", "number", "email", "url", "tel", "search", "password", "date", "time", "datetime-local", "month"}


class Client(test.Client):
    """A form that has no one-time key is given a new one. If it follows to a progress page, the work is done first."""

    def post(self, path, data=None, *arguments, **named):
        if not arguments and "content_type" not in named:
            data = {"form_key": self.new_key(), **(data or {})}
        return super().post(path, data, *arguments, **named)

    def _follow_redirect(self, response, **named):
        from tests.fixtures.background import run_requests

        if waiting := PROGRESS_PAGE.fullmatch(response.url):
            run_requests(program__slug=waiting[1])
        return super()._follow_redirect(response, **named)

    def fetch(self, url):
        """The page or the file that a browser comes to at last."""
        response = self.get(url, follow=True)
        is_ready = PROGRESS_PAGE.fullmatch(response.wsgi_request.path)
        saved = is_ready and re.search(r'content="0; url=([^"]+)"', response.text)
        return self.get(saved[1]) if saved else response

    def new_key(self):
        from registration.forms.keys import FormKey

        user = "sessionid" in self.cookies and self.session.get(SESSION_KEY)
        return FormKey(int(user) if user else None).signed()


@dataclass
class Form:
    attributes: dict
    values: dict = field(default_factory=dict)
    hidden: set = field(default_factory=set)
    buttons: list = field(default_factory=list)
    is_typed_into: bool = False

    @property
    def is_posted(self):
        return self.attributes.get("method") == "post"


class _Forms(HTMLParser):
    def __init__(self):
        super().__init__()
        self.forms, self.form, self.select, self.area, self.button = [], None, None, None, None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self.form = Form(given)
            self.forms.append(self.form)
        elif self.form and tag == "button" and given.get("type", "submit") == "submit":
            self.button = given | {"text": ""}
            self.form.buttons.append(self.button)
        elif self.form and "disabled" not in given:
            self._field(tag, given, self.form.values)

    def _field(self, tag, given, values):
        name, kind = given.get("name"), given.get("type", "text")
        if tag == "select":
            self.select = given
        elif tag == "textarea":
            self.area, values[name] = name, [""]
        elif tag == "option" and self.select:
            name = self.select["name"]
            if "multiple" in self.select:
                values.setdefault(name, []).extend([given["value"]] if "selected" in given else [])
            elif "selected" in given or name not in values:
                values[name] = [given["value"]]
        elif tag == "input" and name and kind != "file":
            self.form.is_typed_into |= kind in TYPED_INTO
            if kind == "hidden":
                self.form.hidden.add(name)
            if kind not in ("checkbox", "radio") or "checked" in given:
                values.setdefault(name, []).append(given.get("value", "on" if "checked" in given else ""))

    def handle_data(self, data):
        if self.area:
            self.form.values[self.area] = [data.strip()]
        elif self.button:
            self.button["text"] = " ".join(f"{self.button['text']} {data}".split())

    def handle_endtag(self, tag):
        if part := {"form": "form", "select": "select", "textarea": "area", "button": "button"}.get(tag):
            setattr(self, part, None)


def forms_in(html):
    parser = _Forms()
    parser.feed(html)
    return parser.forms


class Tab:
    """A page as it was when it was opened. Pressing a button gives the next page, and leaves this one as it is."""

    def __init__(self, client, url, response=None):
        self.client, self.response = client, response or client.get(url, follow=True)
        self.url = self.response.wsgi_request.get_full_path()
        self.text, self.status_code = self.response.text, self.response.status_code

    def _buttons(self, words):
        forms = [form for form in forms_in(self.text) if form.is_posted]
        found = [(form, button) for form in forms for button in form.buttons if button["text"].startswith(words)]
        return [(form, button) for form, button in found if button["text"] == words] or found

    def has(self, words):
        return bool(self._buttons(words))

    def press(self, words, typed=None, *, nth=0):
        """Press the `nth` button whose text is, or else starts with, `words`, after typing into its form."""
        found = self._buttons(words)
        assert found, f"No button {words!r} among {[button['text'] for _, button in self._buttons('')]}"
        form, button = found[nth]
        pressed = {button["name"]: button.get("value", "")} if "name" in button else {}
        url = urljoin(self.url, button.get("formaction") or form.attributes.get("action", ""))
        for upload in (typed or {}).values():
            if hasattr(upload, "seek"):
                upload.seek(0)
        return Tab(self.client, url, self.client.post(url, form.values | (typed or {}) | pressed, follow=True))
