"""Who is in the program. Every name is made up."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from random import Random

from drp.seasons.demo.loads import KINDS, Site

AGGREGATORS = [
    "Manzanita Demand",
    "Toyon Energy",
    "Madrone Flex",
    "Sycamore Load Services",
    "Juniper Response",
    "Tamarack Power Partners",
    "Buckeye Reserves",
    "Laurel Grid Services",
]
IOUS = {"Northern Valley Electric": ["PGE3", "PGE4"], "Southland Light": ["SCE1"], "Harbor Gas and Power": ["SDG3"]}
ESPS = ["Tidewater Supply", "Mesa Retail Energy"]
CUSTOMERS = 53
TOTAL_MW = 270

_PLACES = "Arroyo Bayview Canyon Delta Foothill Granite Lakeside Mission Orchard Ridge Summit".split()  # noqa: SIM905
_ZONES = ["SCE1", "PGE3", "SCE1", "PGE4", "PGE3", "SDG3", "SCE1"]
_BLOCKS = ["1-3", "1-8", "1-5", "1-8", "1-3"]
# The share of its working-day load that a site nominates.
_SHEDS = 0.42


@dataclass(frozen=True)
class Customer:
    site: Site
    aggregator: str
    zone: str
    block: str
    esp: str | None
    mnc: Decimal


@cache
def customers() -> list[Customer]:
    """Pumping plants are large, as they were in the real program. About one site in six answers badly."""
    random = Random(2005)
    kinds = [KINDS[index % len(KINDS)] for index in range(CUSTOMERS)]
    sizes = [random.lognormvariate(0, 0.55) * (5 if kind is KINDS[0] else 1) for kind in kinds]
    made = []
    for index, (kind, size) in enumerate(zip(kinds, sizes, strict=True)):
        mnc, is_poor = size * TOTAL_MW / sum(sizes), index % 6 == 4
        site = Site(
            name=f"{_PLACES[index % len(_PLACES)]} {kind.name}",
            meter=f"M{40117 + 173 * index}",
            kind=kind,
            mw=mnc / _SHEDS,
            response=random.uniform(0.6, 1.05) if is_poor else random.uniform(1.12, 1.25) + 20 * kind.cooling,
            misses=0.3 if is_poor else 0.02,
        )
        esp = ESPS[index % 2] if index % 5 in (1, 2) else None
        made.append(
            Customer(site, AGGREGATORS[index % 8], _ZONES[index % 7], _BLOCKS[index % 5], esp, round(Decimal(mnc), 2))
        )
    return made
