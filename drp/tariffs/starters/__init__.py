"""Tariffs to start from, each in the shape of a program that runs today."""

from functools import cache
from importlib.resources import files

from drp.tariffs.reading import read_tariff
from drp.tariffs.tariff import Tariff

CAUTION = "No starter has been checked against any utility's tariff. Check every price and rule against your own."
SIMPLEST = "pledge-and-energy"


@cache
def starters() -> dict[str, Tariff]:
    """By name, the simplest first."""
    paths = {path.name.removesuffix(".toml"): path for path in files(__name__).iterdir() if path.name.endswith(".toml")}
    names = sorted(paths, key=lambda name: (name != SIMPLEST, name))
    return {name: read_tariff(paths[name].read_text(encoding="utf-8")) for name in names}
