"""An operator's own wording: plain text with named placeholders, which is never run as a template."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from typing import Annotated

from pydantic import AfterValidator, Field

from drp.common.validation import Fields

PLACEHOLDERS = {
    "program": "The program's name.",
    "recipient": "The participant's name, or the site's in a site's own message.",
    "title": "What kind of notice it is.",
    "time": "The day and the times that the notice is for.",
    "ordered_hours": "All the hours now ordered, of which an hourly notice is for one.",
    "where": "The load and the facilities, or else the zones. A reservation states no load.",
    "instruction": "The standard request, which suits the reader's role.",
    "remark": "What the program's rules add. It is the whole of a reminder or an alert.",
    "notice": "The notice's number.",
}
MOST_CHARACTERS = {"subject": 150, "letter": 2000, "short": 300, "speech": 400}
MOST_USES = 3
_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")


def checked(text: str) -> str:
    text = "\n".join(text.replace("\t", " ").splitlines())
    if unfit := next((each for each in text if each != "\n" and unicodedata.category(each) in ("Cc", "Cs", "Cn")), ""):
        raise ValueError(f"It may not contain {unfit!r}")
    for name, uses in Counter(_PLACEHOLDER.findall(text)).items():
        if name not in PLACEHOLDERS:
            known = ", ".join(f"{{{each}}}" for each in PLACEHOLDERS)
            raise ValueError(f"{{{name[:40]}}} is not a placeholder. They are {known}")
        if uses > MOST_USES:
            raise ValueError(f"Use {{{name}}} at most {MOST_USES} times, not {uses}")
    if set("{}") & set(_PLACEHOLDER.sub("", text)):
        raise ValueError("A brace has no partner. Braces go only around a placeholder's name, like {time}")
    return text


_Text = Annotated[str, AfterValidator(checked)]


class WordingFields(Fields):
    """A part that is empty has the standard wording."""

    subject: _Text = Field(default="", max_length=MOST_CHARACTERS["subject"], description="Of an email or a fax.")
    letter: _Text = Field(default="", max_length=MOST_CHARACTERS["letter"], description="Opens an email or a fax.")
    short: _Text = Field(default="", max_length=MOST_CHARACTERS["short"], description="A text or a page.")
    speech: _Text = Field(default="", max_length=MOST_CHARACTERS["speech"], description="What a call says.")


def filled(template: str, values: Mapping[str, str]) -> str:
    """In one pass, so a name that itself has braces stays as it is. An empty value leaves no gap."""
    text = _PLACEHOLDER.sub(lambda found: values.get(found[1], ""), template)
    return "\n".join(" ".join(line.split()) for line in text.split("\n")).strip()
