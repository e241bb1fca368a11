"""PJM's emergency program: a few zones called at the height of each heat wave."""

from datetime import date

from drp.seasons.demo.scenarios._pjm import SPONSOR, ZONES, details
from drp.seasons.demo.small_programs import Past, SmallProgram

CALLS = {
    date(2026, 6, 17): {"BGE": [15, 16, 17, 18], "PECO": [16, 17]},
    date(2026, 7, 8): {"PECO": [16, 17, 18]},
    date(2026, 7, 22): {"BGE": [16, 17]},
}


def live(past: Past, today: date) -> None:
    for zone, hours in CALLS.get(today, {}).items():
        past.order("iso", today, "12:40", "curtail", zone=zone, day=today, hours=hours)


SCENARIO = SmallProgram(
    rulebook="pjm-emergency",
    title="PJM Emergency Load Response",
    sponsor=SPONSOR,
    zones=ZONES,
    places=["Gunpowder", "Harford", "Ilchester", "Juniata", "Kensington", "Lansdowne"],
    rules={},
    details=details,
    live=live,
).scenario(rank=2)
