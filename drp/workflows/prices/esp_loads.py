"""Reading a sheet of each ESP's day-ahead and real-time load, by zone and hour."""

from decimal import Decimal

from drp.common.tables import Sheet
from drp.workflows.prices.figure_changes import FigureKind
from drp.workflows.prices.series_files import Figures, SeriesFile, figures_in, name_in
from markets.models import EspLoad
from metering.readings.effects import Effect
from registration.models import Participant, Program
from registration.roles import Role

FIGURES = ("day_ahead_mwh", "real_time_mwh")
MOST_MWH = Decimal(10**7)


def _rows(program: Program, sheet: Sheet) -> Figures:
    esps = dict(Participant.of(program).filter(role=Role.ESP).values_list("name", "pk"))
    sheet.warn_of_twins("zone")
    rows: Figures = []
    for row in sheet:
        if (name := row.text("participant")) not in esps:
            raise row.fault(f"participant is {name!r}, which is not one of the program's ESPs")
        figures = figures_in(row, FIGURES, Decimal(0), MOST_MWH, 6)
        rows.append(((esps[name], name_in(row, "zone")), figures))
    return rows


LOADS = SeriesFile(
    stem="loads",
    what="ESP loads",
    kind=FigureKind(EspLoad, ("participant_id", "zone"), Effect(noun="load", unit="MWh")),
    columns={"participant": "participant__name", "zone": "zone", "start": "start_at"}
    | {name: name for name in FIGURES},
    read=_rows,
)
