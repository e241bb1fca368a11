"""The codes of a month's inputs, and the words in which a restatement gives them as its causes."""

from collections.abc import Mapping

from registration.models import Program
from settlement.corrections import made_since
from settlement.models import Settlement
from settlement.rulebook import settlement_rules

REGISTRATION, METER_DATA, PRICES, ADJUSTMENTS = "registration", "meter-data", "prices", "adjustments"
CARRIED, OTHER_EVENTS, METER_HISTORY = "earlier-month", "other-events", "meter-history"
EXCEPTIONS = "exceptions"
_TITLES = {
    "days-judged": "Days judged",
    "rules": "Rules",
    REGISTRATION: "Registration",
    "orders": "Orders",
    EXCEPTIONS: "An exception by the operator",
    METER_DATA: "Meter data",
    PRICES: "Prices",
    ADJUSTMENTS: "Adjustments",
    CARRIED: "An earlier month",
    "esp-loads": "ESP loads",
    "temperatures": "Temperatures",
    "inputs": "Inputs",
    OTHER_EVENTS: "Another program's events",
    "months-enrolled": "The months of an enrolment or of the season",
    "later-version": "A later version of the tariff",
}
# 0.1.0 stored these words in place of codes, in rows that are frozen now.
_CODES = {
    "Days judged": "days-judged",
    "Rules": "rules",
    "Registration": REGISTRATION,
    "Orders": "orders",
    "Meter data": METER_DATA,
    "Prices": PRICES,
    "Adjustments": ADJUSTMENTS,
    "An earlier month": CARRIED,
    "ESP loads": "esp-loads",
    "Temperatures": "temperatures",
}


def coded(versions: Mapping[str, str]) -> dict[str, str]:
    return {_CODES.get(name, name): version for name, version in versions.items()}


def causes_of(settlement: Settlement) -> list[str]:
    return [_CODES.get(name, name) for name in settlement.causes]


def title_of(program: Program, cause: str) -> str:
    """A rulebook's own input may be named in words already."""
    correction = made_since({}, settlement_rules(program).corrections).get(cause)
    return correction.cause if correction else _TITLES.get(cause, cause)


def causes_in_words(settlement: Settlement) -> list[str]:
    return [title_of(settlement.program, cause) for cause in causes_of(settlement)]
