"""Finding a person's details in text and JSON, and putting stand-ins in their place."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

ERASED = "[erased]"
# Columns and JSON keys whose whole value names a person, a place or a way to reach one.
_NAMING = {
    *("name", "customer", "facility", "facilities", "consent_by", "address", "email", "invited", "to", "contact"),
    *("acknowledged_by", "given_by", "vendor_number", "purchase_order"),
}
# Those whose values rules read, whoever happens to be called the same.
_CODES = {"zone", "zones", "meter", "meters", "esp", "block", "resource", "level", "role", "kind", "kinds", "channel"}


def is_distinctive(text: str) -> bool:
    """One plain word or number may be anything: a user called `trader`, a facility called `12`."""
    return bool(re.search(r"[^\W\d].* |\s.*[^\W\d]|@|^\+\d{7}", text))


@dataclass
class Words:
    """Each detail with its stand-in, by how surely a match means this person."""

    # Nobody else has these, so they are replaced wherever they stand as whole words.
    unique: dict[str, str] = field(default_factory=dict)
    # These are replaced only in the rows that are about the person.
    shared: dict[str, str] = field(default_factory=dict)
    # By column or JSON key, and whole value.
    keyed: dict[tuple[str, str], str] = field(default_factory=dict)
    # Others' names that contain one of the details, as `Mill 2` does `Mill`.
    spared: set[str] = field(default_factory=set)

    def add(self, texts: Iterable[str | None], stand_in: str, others: set[str]) -> None:
        for text in filter(None, texts):
            is_unique = is_distinctive(text) and text not in others and text.lower() not in others
            (self.unique if is_unique else self.shared).setdefault(text, stand_in)

    def spare(self, others: set[str]) -> None:
        own = self.unique | self.shared
        self.spared = {other for other in others if other not in own and any(text in other for text in own)}

    @property
    def sought(self) -> set[str]:
        """A row that is not about the person changes only if it has one of these."""
        return {*self.unique, *(text for _, text in self.keyed)}

    def redacted(self, value: Any, key: str, *, is_own: bool) -> Any:
        if isinstance(value, dict):
            return {name: self.redacted(each, name, is_own=is_own) for name, each in value.items()}
        if isinstance(value, list):
            return [self.redacted(each, key, is_own=is_own) for each in value]
        if not isinstance(value, str) or key in _CODES:
            return value
        if stand_in := self.keyed.get((key, value)):
            return stand_in
        known = self.shared | self.unique if is_own else self.unique
        if value in known and not is_distinctive(value):
            return known[value] if key in _NAMING else value
        if not is_distinctive(value):
            return value
        lowered = {text.lower(): stand_in for text, stand_in in known.items() if "@" in text}
        return self._pattern.sub(lambda found: known.get(found[0]) or lowered.get(found[0].lower(), found[0]), value)

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        """The longest first. A short number in a sentence is more likely a quantity, and is left."""
        texts = [text for text in {*self.unique, *self.shared, *self.spared} if not re.fullmatch(r"[\d.,]{,5}", text)]
        texts.sort(key=len, reverse=True)
        choices = "|".join(f"(?i:{re.escape(text)})" if "@" in text else re.escape(text) for text in texts)
        return re.compile(rf"(?<![\w@])(?<!\w[.+-])(?:{choices or '(?!)'})(?![\w@])(?![.-]\w)")
