"""A small season folder, and the commands that read it."""

import json
from datetime import datetime, timedelta

from click.testing import CliRunner

from drp.cli import main

PROGRAM = """name = "Small Season"
rulebook = "california-drp"
start = 2026-07-01
end = 2026-07-31

[rules]
monthly_capacity_price = { "1-3" = 9000, "1-5" = 10000, "1-8" = 12000 }
hourly_capacity_price = { "1-3" = 60, "1-5" = 70, "1-8" = 80 }
energy_price = { "1-3" = 100, "1-5" = 105, "1-8" = 110 }
grid_management_price = 1
schedule_fee = 0.5

[[changes]]
from = 2026-07-10
energy_price = { "1-3" = 120 }
"""
ORDERS = [
    ("2026-06-23T09:00", "Alder", "nominate-month", {"facility": "Café, Cold", "month": "2026-07", "mw": "1"}),
    ("2026-06-23T09:00", "Birch", "nominate-month", {"facility": "Mill", "month": "2026-07", "mw": "2"}),
    (
        "2026-07-13T11:00",
        "South",
        "reserve",
        {"zone": "SCE1", "day": "2026-07-14", "hours": {"1-3": [16, 17], "1-5": [13]}},
    ),
    ("2026-07-13T12:00", "South", "curtail", {"zone": "SCE1", "block": "1-3", "day": "2026-07-14", "hours": [16]}),
    ("2026-07-14T09:00", "South", "curtail", {"zone": "SCE1", "block": "1-3", "day": "2026-07-14", "hours": [16, 17]}),
    ("2026-07-14T10:00", "South", "meter-test", {"facility": "Café, Cold", "day": "2026-07-14", "hours": [19]}),
]


def meter_csv():
    hours = (datetime.fromisoformat("2026-06-22") + timedelta(hours=index) for index in range(24 * 24))
    low = {"2026-07-14T15:00": 1000, "2026-07-14T16:00": 1200}
    stamps = (at.isoformat(timespec="minutes") for at in hours)
    return "meter,start,kwh\n" + "".join(f"M 1,{at},{low.get(at, 2000)}\nM2,{at},3000\n" for at in stamps)


FILES = {
    "program.toml": PROGRAM,
    "participants.csv": "name,role,zones\nAlder,aggregator,\nBirch,aggregator,\nSouth,iou,SCE1\nDelta,esp,\n",
    "facilities.csv": "facility,customer,aggregator,zone,meters,block,service,esp\n"
    '"Café, Cold",=Cold Co,Alder,SCE1,"""M 1""",1-3,direct-access,Delta\n'
    "Mill,Paper Co,Birch,SCE1,M2,1-5,bundled,\n",
    "orders.jsonl": "".join(
        json.dumps({"at": at, "by": by, "action": action, **fields}) + "\n" for at, by, action, fields in ORDERS
    ),
    "meters/july.csv": meter_csv(),
    "prices.csv": "location,market,start,price\n"
    "SP15,real-time,2026-07-14T15:00,149\nSP15,real-time,2026-07-14T16:00,149\n",
    "adjustments.csv": 'month,participant,facility,amount,reason\n2026-07,Alder,"Café, Cold",-12.50,Late fee\n',
}


def write_folder(path, changed=None):
    """A file given as None is left out."""
    for name, text in (FILES | (changed or {})).items():
        if text is not None:
            (path / name).parent.mkdir(parents=True, exist_ok=True)
            (path / name).write_text(text, encoding="utf-8")
    return path


def drp(*arguments):
    return CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)


def replayed(folder, *options):
    result = drp("replay", folder, "--json", *options)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def charges_of(result, participant):
    return {row["charge"]: row["amount"] for row in result["charges"] if row["participant"] == participant}
