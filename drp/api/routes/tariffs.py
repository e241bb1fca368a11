"""A tariff file and its versions, in a program that runs under one."""

from datetime import date
from typing import Annotated, Any, Literal

from django.http import Http404
from django.http.response import HttpResponseBase
from pydantic import ConfigDict, Field

from drp.api.operations import operation
from drp.api.resources import whole
from drp.api.shapes import Page, Shape, Warnings
from drp.common.downloads import attachment
from drp.common.hours import month_of
from drp.common.refusals import Refusal
from drp.common.validation import Fields, Month
from drp.designer import versions
from drp.designer.drafts import has_tariff
from drp.tariffs.description import describe, warnings
from drp.tariffs.differences import differences
from drp.tariffs.reading import MOST_BYTES, TOML, example_failures
from drp.tariffs.review import review
from registration.actors import Actor

_EXAMPLE = 'title = "Evening saver"\nexports = "ignore"\n\n[events.day-ahead]\nlongest = 4\n'


class TariffVersion(Shape):
    number: int = Field(description="From 1, in the order in which they come into force.")
    rule_change: int = Field(description="Deleting this rule change cancels a version that is still to come.")
    title: str
    from_date: date
    last_date: date | None
    status: Literal["ended", "in force", "coming"]
    differences: list[str] = Field(description="From the version before.")


def _versions(actor: Actor) -> list[dict[str, Any]]:
    known = versions.versions_of(actor.program)
    return [
        vars(each)
        | {
            "rule_change": each.change.pk,
            "title": each.tariff.title,
            "from_date": each.from_date,
            "differences": differences(before.tariff.file, each.tariff.file),
        }
        for before, each in zip([*known[:1], *known], known, strict=False)
    ]


@operation("GET", "tariff-versions/", Page[TariffVersion])
def list_tariff_versions(actor: Actor) -> dict[str, Any]:
    """List the tariff's versions. A program under a built-in rulebook has none."""
    return whole(_versions(actor))


@operation("GET", "tariff-versions/{month}/file/", downloads=[TOML])
def download_tariff(actor: Actor, month: date) -> HttpResponseBase:
    """Download the tariff file that is in force in a month."""
    if not (begun := [each for each in versions.versions_of(actor.program) if month_of(each.from_date) <= month]):
        raise Http404
    return attachment(begun[-1].file_name, begun[-1].tariff.text.encode(), TOML)


class TariffText(Fields):
    model_config = ConfigDict(str_strip_whitespace=False)

    text: Annotated[str, Field(max_length=MOST_BYTES, pattern=r"^[^\x00]*$", description="The whole file.")]


class TariffMistake(Shape):
    key: str = Field(description="Empty if the file is not TOML.", examples=["figures.ratio.is"])
    cause: str
    character: int | None = Field(description="Where it is in a formula, from 1.")


class TariffSection(Shape):
    title: str
    sentences: list[str]


class TariffCheck(Shape):
    is_usable: bool
    mistakes: list[TariffMistake] = Field(description="A worked example that fails is one.")
    warnings: list[str] = Field(description="What is allowed, but can hardly be meant.")
    description: list[TariffSection]


@operation("POST", "tariff-checks/", TariffCheck, example={"text": _EXAMPLE}, only_reads=True)
def check_tariff(body: TariffText) -> dict[str, Any]:
    """Check a tariff file and run its examples. Nothing is stored."""
    found = review(body.text)
    tariff = found.tariff
    return {
        "is_usable": found.is_usable,
        "mistakes": [
            {"key": each.key, "cause": each.cause, "character": each.span and each.span[0] + 1}
            for each in (example_failures(tariff) if tariff else found.mistakes)
        ],
        "warnings": warnings(tariff) if tariff else [],
        "description": [each._asdict() for each in describe(tariff)] if tariff else [],
    }


class NewTariffVersion(TariffText):
    month: Month = Field(description="The program's first month replaces the first version.")


class AddedTariffVersion(TariffVersion):
    warnings: Warnings


@operation(
    "POST",
    "tariff-versions/",
    AddedTariffVersion,
    status=201,
    example={"month": "2026-09", "text": _EXAMPLE},
    may_wait=True,
)
def add_tariff_version(actor: Actor, body: NewTariffVersion) -> dict[str, Any]:
    """Put a tariff file in force from a month, as the operator.

    It replaces any version that was to start then, and leaves the designer's draft as it is.
    """
    if not has_tariff(actor.program):
        raise Refusal("bad-setting", "This program runs under a built-in rulebook, and has no tariff file.")
    effects = versions.publish(actor, body.text, body.month)
    day = max(body.month, actor.program.first_date)
    return next(each for each in _versions(actor) if each["from_date"] == day) | {"warnings": effects.warnings}
