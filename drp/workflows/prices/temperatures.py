"""Reading a sheet of each station's hourly temperature."""

from decimal import Decimal

from drp.common.tables import Sheet
from drp.workflows.prices.figure_changes import FigureKind
from drp.workflows.prices.series_files import Figures, SeriesFile, figures_in, name_in
from markets.models import Temperature
from metering.readings.effects import Effect
from registration.models import Program

# Wide enough for any weather, and narrow enough to catch a logger's 999 or -9999 for a gap.
COLDEST, HOTTEST = Decimal(-90), Decimal(140)


def _rows(program: Program, sheet: Sheet) -> Figures:
    sheet.warn_of_twins("station")
    return [((name_in(row, "station"),), figures_in(row, ["fahrenheit"], COLDEST, HOTTEST, 3)) for row in sheet]


WEATHER = SeriesFile(
    stem="weather",
    what="temperatures",
    kind=FigureKind(
        Temperature, ("station",), Effect(noun="temperature", unit="°F", is_energy=False), feeds_baselines=True
    ),
    columns={"station": "station", "start": "start_at", "fahrenheit": "fahrenheit"},
    read=_rows,
)
