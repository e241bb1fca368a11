"""What a formula's editor shows: the mistake, if there is one, and all that the formula may use."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from graphlib import CycleError
from typing import NamedTuple

from drp.tariffs.formula_checks import checked_formula
from drp.tariffs.formulas import FUNCTIONS, RECALLS, TOTALS, Node
from drp.tariffs.grains import ROWS, Grain
from drp.tariffs.mistakes import Mistake, listed
from drp.tariffs.names import Meaning
from drp.tariffs.review import names_in
from drp.tariffs.tables import TariffFile
from drp.tariffs.tariff import Tariff

_FUNCTION_WORDS = {
    "min": "The least.",
    "max": "The greatest.",
    "abs": "Without its sign.",
    "round": "Rounded, half away from zero.",
    "when": "The value after the first test that holds, like a spreadsheet's IF.",
    "otherwise": "a, or b if a has no value.",
    "sum": "The total of x over the rows.",
    "mean": "The mean of x over the rows.",
    "lowest": "The least x among the rows.",
    "highest": "The greatest x among the rows.",
    "count": "How many rows there are.",
    "best_run": "The highest mean of x over n hours in a row.",
    "previous": "A monthly figure or charge in the month before, or first in the season's first month.",
    "last_season": "A monthly figure or charge at the end of the season before, or first if there was none.",
    "so_far": "A monthly figure or charge, added up over the season to this month.",
}
_HEADINGS = {
    "parameter": "Rates",
    "figure": "Figures and charges",
    "charge": "Figures and charges",
    "field": "Facility fields and inputs",
    "input": "Facility fields and inputs",
    "given": "Always there",
}


class Offer(NamedTuple):
    """`text` goes into the formula."""

    text: str
    label: str
    about: str


@dataclass(frozen=True)
class FormulaHelp:
    """`pieces` are the formula before the mistake, the mistake, and the rest."""

    grain: Grain
    offers: dict[str, list[Offer]]
    is_blank: bool
    cause: str = ""
    pieces: tuple[str, str, str] | None = None


def formula_help(file: TariffFile, own_name: str, grain: Grain, formula: str) -> FormulaHelp:
    """`own_name` is that of the figure or charge that is being written."""
    names = names_in(file)
    offers: dict[str, list[Offer]] = {heading: [] for heading in _HEADINGS.values()}
    for heading, offer in _offers({name: each for name, each in names.items() if name != own_name}, grain):
        offers.setdefault(heading, []).append(offer)
    offers = {heading: found for heading, found in offers.items() if found}
    if not formula.strip():
        return FormulaHelp(grain, offers, True)
    if own_name not in names or own_name in file.formulas:
        names[own_name] = Meaning("figure", grain, "")
    try:
        _check_circle(file, names, own_name, checked_formula(formula, grain, names))
    except Mistake as mistake:
        start, end = mistake.span or (0, 0)
        pieces = (formula[:start], formula[start:end], formula[end:]) if mistake.span else None
        return FormulaHelp(grain, offers, False, mistake.cause, pieces)
    return FormulaHelp(grain, offers, False)


def _check_circle(file: TariffFile, names: dict[str, Meaning], own_name: str, root: Node) -> None:
    formulas = {own_name: root} if own_name in names and names[own_name].kind == "figure" else {}
    for name in file.formulas.keys() - {own_name}:
        with suppress(Mistake):
            formulas[name] = checked_formula(file.formulas[name].formula, names[name].grain, names)
    try:
        Tariff("", file, names, formulas).order  # noqa: B018
    except CycleError as error:
        if own_name in (circle := error.args[1][::-1]):
            raise Mistake(f"These go in a circle: {' → '.join(circle)}.") from None


def _about(meaning: Meaning) -> str:
    choices = listed((f'"{each}"' for each in meaning.choices), "or") + "." if meaning.choices else ""
    return " ".join(filter(None, [meaning.about, meaning.unit and f"({meaning.unit})", choices]))


def _offers(names: dict[str, Meaning], grain: Grain) -> Iterator[tuple[str, Offer]]:
    rows = {word: found for word in ROWS if (found := grain.rows(word))}
    # Of two words for the same rows, the plainer is enough.
    rows = {word: found for word, found in rows.items() if word == next(w for w in rows if rows[w] == found)}
    for name, meaning in names.items():
        if grain.sees(meaning.grain):
            yield _HEADINGS[meaning.kind], Offer(name, name, _about(meaning))
        elif word := next((word for word, found in rows.items() if found.sees(meaning.grain)), None):
            yield "Only within a total", Offer(name, name, f"{_about(meaning)} Over {word}.")
    for word, found in rows.items():
        yield "Rows to total", Offer(word, word, f"Each {found} within this {grain}.")
    for name, written in FUNCTIONS.items():
        is_idle = (name in TOTALS and not rows) or (name == "best_run" and grain.span != "event")
        if not is_idle:
            heading = "Other months" if name in RECALLS else "Functions"
            yield heading, Offer(f"{name}()", written.split(" or ")[0], _FUNCTION_WORDS[name])
