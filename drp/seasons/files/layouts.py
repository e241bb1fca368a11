"""layouts.json: how the tables under meters/ are laid out, where the reader's guess will not do."""

import json
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Self

from pydantic import model_validator

from drp.common.refusals import BadFile, Refusal
from drp.common.validation import Name, validated
from drp.seasons.folder import Folder, OptionalFile
from metering.formats import ReadOptions
from metering.formats.known_layouts import KnownLayout, fitting
from metering.imports.first_rows import tables_in
from metering.imports.senders import layouts_of, store_layouts
from metering.models import Sender
from metering.readings import csv_export
from registration.actors import Actor
from registration.models import Participant

FILE = "layouts.json"


class SeasonLayout(KnownLayout):
    sender: Name | None = None
    files: Name | None = None  # A path under meters/, in which * stands for any text.

    @model_validator(mode="after")
    def _says_which_files(self) -> Self:
        if not (self.files or any(self.headings)):
            raise ValueError("say which files it is for, with files or headings")
        return self


def read_layouts(folder: Folder) -> list[SeasonLayout]:
    if not folder.has(FILE):
        return []
    try:
        entries = json.loads(folder.text(FILE))
    except (ValueError, RecursionError) as error:
        raise BadFile(FILE, f"it is not JSON: {error}") from None
    if not isinstance(entries, list) or not all(isinstance(each, dict) for each in entries):
        raise BadFile(FILE, "it must be a list of objects")
    layouts = []
    for number, entry in enumerate(entries, 1):
        try:
            layouts.append(validated(SeasonLayout, entry, "bad-field"))
        except Refusal as refusal:
            raise BadFile(FILE, f"in entry {number}: {refusal.message}") from None
    return layouts


def options_for(name: str, data: bytes, layouts: Sequence[SeasonLayout]) -> ReadOptions:
    """For the file at `name`, which starts with meters/."""
    path = name.partition("/")[2].casefold()
    found: KnownLayout | None = next(
        (each for each in layouts if each.files and fnmatchcase(path, each.files.casefold().removeprefix("meters/"))),
        None,
    )
    unnamed = [each for each in layouts if not each.files]
    own = [each for each in unnamed if each.sender and path.startswith(f"{each.sender.casefold()}/")]
    is_exported = not own and data.startswith((csv_export.HEADER, csv_export.RECEIVED_HEADER))
    if unnamed and not (found or is_exported):
        try:
            found = fitting(name, tables_in(name, data), own or unnamed)
        except BadFile as doubt:
            raise BadFile(name, f"{doubt.cause}, with an entry of {FILE} that names it under files") from None
    return ReadOptions().answered(found.answers() if found else {})


def _load(operator: Actor, folder: Folder, participants: Mapping[str, Participant]) -> None:
    """A sandbox that is kept remembers them too."""
    layouts = [each for each in read_layouts(folder) if any(each.headings)]
    for sender in dict.fromkeys(each.sender for each in layouts if each.sender):
        store_layouts(operator, sender, [each for each in layouts if each.sender == sender])


def _write(actor: Actor) -> dict[str, bytes]:
    entries = [
        {"sender": sender.name} | each.as_json() | {"options": sender.answers | each.options}
        for sender in Sender.visible_to(actor).order_by("name", "pk")
        for each in layouts_of(sender)
    ]
    return {FILE: (json.dumps(entries, indent=2, ensure_ascii=False) + "\n").encode()} if entries else {}


OPTIONAL = OptionalFile(_load, _write)
