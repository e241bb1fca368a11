"""From a tariff file's text to a checked tariff."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import lru_cache
from graphlib import CycleError
from typing import IO, Any

from pydantic import ValidationError

from drp.common.tables.encodings import decode_text, plain_text
from drp.tariffs.agreement import disagreements, example_mistakes
from drp.tariffs.examples import run_examples
from drp.tariffs.formula_checks import checked_formula
from drp.tariffs.mistakes import BadTariff, Mistake
from drp.tariffs.names import meanings
from drp.tariffs.tables import TariffFile
from drp.tariffs.tariff import Tariff

MOST_BYTES = 200_000
TOO_LARGE = f"A tariff file has at most {MOST_BYTES:,} bytes."
NOT_A_TARIFF = "It is not a tariff file: its text is not TOML, and its name does not end in .toml."
FILE_NAME = "tariff.toml"
TOML = "application/toml"


def tariff_text(stream: IO[bytes], file_name: str, warnings: list[str]) -> str:
    """The text of a file as an editor saved it. One that is too large is not read to its end."""
    data = stream.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise BadTariff(file_name, [Mistake(TOO_LARGE)])
    text = plain_text(decode_text(file_name, data, warnings))
    if not file_name.lower().endswith(".toml"):
        try:
            read_tables(text)
        except BadTariff:
            raise BadTariff(file_name, [Mistake(NOT_A_TARIFF)]) from None
    return text


def usable_tariff(text: str, file_name: str = FILE_NAME) -> Tariff:
    """A tariff that a program may take: it has no mistake, and its examples pass."""
    tariff = read_tariff(text, file_name)
    if failures := example_failures(tariff):
        raise BadTariff(file_name, failures)
    return tariff


def example_failures(tariff: Tariff) -> list[Mistake]:
    results = enumerate(run_examples(tariff), 1)
    return [Mistake(failure, f"examples.{number}") for number, result in results for failure in result.failures]


@lru_cache(maxsize=64)
def read_tariff(text: str, file_name: str = FILE_NAME) -> Tariff:
    """Raises `BadTariff`. The examples are not run."""
    try:
        file = TariffFile.model_validate(read_tables(text, file_name))
    except ValidationError as error:
        raise BadTariff(file_name, [mistake_in(fault) for fault in error.errors()]) from None
    if mistakes := list(disagreements(file)):
        raise BadTariff(file_name, mistakes)
    names, formulas = meanings(file), {}
    for name, figure in file.formulas.items():
        try:
            formulas[name] = checked_formula(figure.formula, figure.per, names)
        except Mistake as mistake:
            mistakes.append(Mistake(mistake.cause, _formula_key(file, name), mistake.span))
    tariff = Tariff(text, file, names, formulas)
    if mistakes := [*(mistakes or _circles(tariff)), *example_mistakes(file, names)]:
        raise BadTariff(file_name, mistakes)
    return tariff


def read_tables(text: str, file_name: str = FILE_NAME) -> dict[str, Any]:
    """The TOML as it stands, unchecked."""
    try:
        if len(text.encode()) > MOST_BYTES:
            raise ValueError(TOO_LARGE)
        return tomllib.loads(text, parse_float=Decimal)
    except RecursionError:
        cause = "Its tables and lists nest too deeply."
    except ArithmeticError:
        cause = "One of its numbers is too large."
    except ValueError as error:
        cause = f"{str(error).rstrip('.')}.{_toml_hint(text, str(error))}"
    raise BadTariff(file_name, [Mistake(cause)])


def _toml_hint(text: str, error: str) -> str:
    """The line itself, which has the key."""
    found, lines = re.search(r"at line (\d+)", error), text.split("\n")
    if not found or int(found[1]) > len(lines):
        return ""
    line = lines[int(found[1]) - 1].strip()
    share = re.search(r"=\s*([0-9]{1,9}(?:\.[0-9]{1,9})?)\s*%", line)
    return f" The line is: {line[:200]}" + (f" (write {Decimal(share[1]).scaleb(-2)} for {share[1]}%)" if share else "")


def _formula_key(file: TariffFile, name: str) -> str:
    return f"{'charges' if name in file.charges else 'figures'}.{name}.is"


def _circles(tariff: Tariff) -> Iterator[Mistake]:
    try:
        tariff.order  # noqa: B018
    except CycleError as error:
        circle = error.args[1][::-1]
        cause = f"These go in a circle: {' → '.join(circle)}. For the month before, write previous({circle[1]}, 0)."
        yield Mistake(cause, _formula_key(tariff.file, circle[0]))


def mistake_in(fault: Mapping[str, Any]) -> Mistake:
    # People count examples from 1.
    key = ".".join(str(part + 1 if isinstance(part, int) else part)[:60] for part in fault["loc"] if part != "[key]")
    if fault["type"] == "missing":
        return Mistake("It must be given.", key)
    cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "It should")
    if fault["type"] == "string_pattern_mismatch":
        cause = "It has a line break or a control character"
    if not isinstance(fault["input"], dict | list):
        cause = f"{cause.rstrip('.')} (given {str(fault['input'])[:60]})"
    return Mistake(cause if cause.endswith((".", "?")) else f"{cause}.", key)
