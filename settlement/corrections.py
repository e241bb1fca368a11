"""Corrections: changes of code that can change money. Each raises a version, which is an input of every settlement."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from drp.common.hours import month_end
from markets.models import EspLoad
from registration.models import Enrolment, FormerName, Program
from settlement.measurement.meter_history import MeterHistory

RULEBOOK, ENGINE = "rulebook", "engine"


@dataclass(frozen=True)
class Correction:
    """A list of them only grows, at its end: its first makes version 2.

    `cause` is what a restatement names, in any letter case and among others, so it has no comma and no acronym.
    `bears_on` may rule out the months that it cannot have changed, so that they do not name it.
    """

    cause: str
    bears_on: Callable[[Program, date], bool] = lambda program, month: True


def _meters_changed(program: Program, month: date) -> bool:
    enrolments = Enrolment.in_force(program, month, month_end(month)).only("facility", "first_date")
    return any(MeterHistory.of(program, list(enrolments)).spans.values())


def _esp_renamed(program: Program, month: date) -> bool:
    with_loads = EspLoad.of(program).values("participant")
    return FormerName.of(program).filter(participant__in=with_loads, last_date__gte=month).exists()


CHANGED_METERS = Correction("A correction to baselines after a change of meters", _meters_changed)
RENAMED_ESP = Correction("A correction to shared cents after a supplier's change of name", _esp_renamed)
# To the code that rulebooks share. A rulebook lists its own in `SettlementRules.corrections`.
SHARED: Sequence[Correction] = (CHANGED_METERS, RENAMED_ESP)


def code_versions(own: Sequence[Correction]) -> dict[str, str]:
    return {RULEBOOK: str(1 + len(own)), ENGINE: str(1 + len(SHARED))}


def made_since(inputs: Mapping[str, str], own: Sequence[Correction] = ()) -> dict[str, Correction]:
    """By code, those that a settlement with these inputs did not have. One that states no version has version 1."""
    return {
        f"{name}-{version}": correction
        for name, corrections in ((ENGINE, SHARED), (RULEBOOK, own))
        for version, correction in enumerate(corrections, 2)
        if version > int(inputs.get(name, 1))
    }
