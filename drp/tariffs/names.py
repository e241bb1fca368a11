"""Every name that a tariff's formulas can use."""

from typing import Literal, NamedTuple

from drp.tariffs.grains import Grain
from drp.tariffs.tables import TariffFile

Kind = Literal["given", "field", "parameter", "input", "figure", "charge"]


class Meaning(NamedTuple):
    """A text's `choices` are empty if it can be anything."""

    kind: Kind
    grain: Grain
    about: str
    unit: str = ""
    is_text: bool = False
    choices: tuple[str, ...] = ()


def _given(grain: Grain, about: str, unit: str = "") -> Meaning:
    return Meaning("given", grain, about, unit)


GIVEN = {
    "month": _given(Grain.RESOURCE_MONTH, "The month, from 1 to 12."),
    "last_month": _given(Grain.RESOURCE_MONTH, "Whether it is the season's last month, or the facility's last."),
    "zone": Meaning("given", Grain.RESOURCE_MONTH, "The resource's zone.", is_text=True),
    "nominated": _given(Grain.FACILITY_MONTH, "What is nominated for the month, or 0.", "kW"),
    "months_enrolled": _given(Grain.FACILITY_MONTH, "1 in the facility's first month, and so on through the seasons."),
    "usual_load": _given(Grain.FACILITY_MONTH, "The mean load in the usual hours of business days.", "kW"),
    "opted_out": _given(Grain.FACILITY_EVENT, "Whether the facility opted out of the event."),
    "kind": Meaning("given", Grain.RESOURCE_EVENT, "The kind of event.", is_text=True),
    "length": _given(Grain.RESOURCE_EVENT, "How long the event is.", "h"),
    "business_day": _given(Grain.RESOURCE_EVENT, "Whether the event is on a business day."),
    "hour": _given(Grain.RESOURCE_HOUR, "The hour ending: 17 is 4 to 5 pm."),
    "position": _given(Grain.RESOURCE_HOUR, "1 for the event's first hour, and so on."),
    "day_ahead_price": _given(Grain.RESOURCE_HOUR, "The day-ahead market's price at the zone.", "$/MWh"),
    "real_time_price": _given(Grain.RESOURCE_HOUR, "The real-time market's price at the zone.", "$/MWh"),
    "baseline": _given(Grain.FACILITY_HOUR, "What the facility would have used.", "kWh"),
    "load": _given(Grain.FACILITY_HOUR, "What the facility used.", "kWh"),
    "reduction": _given(Grain.FACILITY_HOUR, "The baseline less the load, or 0 if either is missing.", "kWh"),
}


def meanings(file: TariffFile) -> dict[str, Meaning]:
    found = dict(GIVEN)
    found["kind"] = GIVEN["kind"]._replace(choices=tuple(file.events))
    if file.nomination and file.nomination.per == "resource":
        found["nominated"] = GIVEN["nominated"]._replace(grain=Grain.RESOURCE_MONTH)
    for name, field in file.fields.items():
        grain = Grain.RESOURCE_MONTH if name in file.group_by else Grain.FACILITY_MONTH
        found[name] = Meaning("field", grain, field.about, field.unit, bool(field.choices), tuple(field.choices or ()))
    for name, parameter in file.parameters.items():
        found[name] = Meaning("parameter", found[parameter.by or "month"].grain, parameter.about, parameter.unit)
    found |= {name: Meaning("input", each.per, each.about, each.unit) for name, each in file.inputs.items()}
    found |= {name: Meaning("figure", each.per, each.about, each.unit) for name, each in file.figures.items()}
    return found | {name: Meaning("charge", each.per, each.title, "$") for name, each in file.charges.items()}
