"""Finding the headers of release 0.1.0's downloads and exported seasons in today's.

columns-0.1.0.jsonl was recorded from that release's pages, once for each different header. It never changes. The
API's downloads are written by the same functions.
"""

import csv
import json
from io import BytesIO, StringIO
from pathlib import Path

from python_calamine import CalamineWorkbook

from drp.seasons.export import season_files
from drp.workflows.prices.temperatures import WEATHER
from metering.imports.meter_files import import_meter_file
from settlement.models import Statement
from tests.access.sample import Sample
from tests.api.every_route.filled import undone

RELEASED = [json.loads(line) for line in (Path(__file__).parent / "columns-0.1.0.jsonl").read_text().splitlines()]
# An exported season's, by the file's or folder's name. The first two go on with the rulebook's own.
SEASON = {
    "participants.csv": "name,role,zones,email",
    "facilities.csv": "facility,customer,aggregator,zone,meters,esp,from,until",
    "prices.csv": "location,market,start,price",
    "meters": "meter,start,end,kwh,quality",
    "arrivals.csv": "file,arrived",
    "adjustments.csv": "month,participant,facility,amount,reason",
    "loads.csv": "participant,zone,start,day_ahead_mwh,real_time_mwh",
    "weather.csv": "station,start,fahrenheit",
}
_PJM = (
    ",distribution_company,account_number,loss_factor,retail_rate,reduction_mw,reduction_method,reduction_minutes"
    ",available_outside_summer,generator_fuel,generator_permit,generator_meter,strike_price,load_management_mw"
)
_ECONOMIC = ",lmp_contract,dispatchable,minimum_hours,shutdown_cost,winter_shutdown_cost,weather_adjustment"
RULEBOOKS_OWN = {
    ("facilities.csv", "california-drp"): ",block,service,flat",
    ("facilities.csv", "caiso-pdr"): ",esp_zone",
    ("facilities.csv", "caiso-relief"): ",generators,plan,in_no_other_program,never_exports",
    ("facilities.csv", "pjm-emergency"): _PJM,
    ("facilities.csv", "pjm-economic"): f"{_PJM}{_ECONOMIC},weather_station",
    ("participants.csv", "pjm-economic"): ",special_member",
}


def _rows_in(response):
    kind = response.get("Content-Type", "")
    if "csv" in kind:
        return list(csv.reader(StringIO(response.getvalue().decode("utf-8-sig"))))
    if "spreadsheet" not in kind:
        return []
    book = CalamineWorkbook.from_filelike(BytesIO(response.getvalue()))
    return [row for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python(nrows=1)]


def _samples(filled, route, rulebook):
    worlds = [each for each in filled.worlds if each.program.rulebook_name == rulebook]
    found = filled.samples.get(route, [])
    yield from (each for each in found if (each.world or filled.usual) in worlds)
    for world in worlds:
        if route == "statement":
            yield from (Sample(route, (each.pk,), world=world) for each in Statement.of(world.program).order_by("-pk"))
        elif not any(each.arguments for each in found):
            yield Sample(route, world=world)


def lost_headers(filled, signed_in, released):
    """Those of one recorded download with which no row of today's starts, in any of the samples' worlds."""
    lost, today = set(released["headers"]), set()
    for sample in _samples(filled, released["route"], released["rulebook"]):
        world = sample.world or filled.usual
        client = signed_in(world, released["party"])
        with undone():
            rows = _rows_in(
                client.fetch(world.url(sample.route, *sample.arguments, **sample.query | released["query"]))
            )
        lines = [",".join(map(str, row)) + "," for row in rows]
        lost = {header for header in lost if not any(line.startswith(f"{header},") for line in lines)}
        if not lost:
            break
        today |= {line for line in lines for header in lost if line.split(",")[0] == header.split(",")[0]}
    return [f"{header} is now {sorted(today)[:3]}" for header in sorted(lost)]


def add_weather_and_a_late_file(world):
    """No sample has either, and an export leaves out a file that would be empty."""
    weather = f"{','.join(WEATHER.columns)}\nAirport,2026-08-01 16:00,80\n"
    WEATHER.import_file(world.operator, "weather.csv", weather.encode())
    world.set_clock("2026-12-01 09:00")
    readings = "".join(f"{world.cold_store.meter_codes[0]},2026-07-01T{hour}:00-04:00,7\n" for hour in (15, 16))
    import_meter_file(world.operator, "late.csv", f"meter,start,kwh\n{readings}".encode())


def season_headers(world):
    """Of each file that the release also exported: its name, its header then, and its header now."""
    for path, data in season_files(world.operator):
        if (name := path.partition("/")[0]) in SEASON:
            own = RULEBOOKS_OWN.get((name, world.program.rulebook_name), "")
            yield name, SEASON[name] + own, data.partition(b"\r\n")[0].decode()
