"""Small meter files for tests."""

from datetime import UTC, timedelta
from io import BytesIO
from zipfile import ZipFile

from django.core.files.uploadedfile import SimpleUploadedFile

from tests.fixtures.programs import PACIFIC, pacific
from tests.support.browsing import Tab


def readings_csv(meter, start, kwh, minutes=60, quality=""):
    """One meter's readings from a Pacific time on. None is a blank."""
    first = pacific(start).astimezone(UTC)
    times = ((first + timedelta(minutes=minutes * index)).astimezone(PACIFIC) for index in range(len(kwh)))
    rows = (
        f"{meter},{at.isoformat()},{minutes},{'' if value is None else value},{quality}\n"
        for at, value in zip(times, kwh, strict=True)
    )
    return ("meter,start,minutes,kwh,quality\n" + "".join(rows)).encode()


def load(actor, meter, start, kwh, minutes=60, quality="", name="readings.csv"):
    from metering.imports.meter_files import import_meter_file

    return import_meter_file(actor, name, readings_csv(meter, start, kwh, minutes, quality))


def meter_of(world, code):
    from registration.models import Meter

    return Meter.unscoped.get(sponsor=world.program.sponsor, code=code)


def day_kwh(world, day, *codes, **options):
    """The kWh of the meters together, by hour ending, for the hours that are present."""
    from metering.readings.hourly_loads import hourly_loads

    day = pacific(day).date()
    loads = hourly_loads(world.program, [[meter_of(world, code).pk for code in codes]], day, day, **options)
    return {hour + 1: loads.wh[0, 0, hour] / 1000 for hour in range(25) if loads.present[0, 0, hour]}


def add_event(world, enrolment, day, *hours):
    from markets.models import EventHour

    day = pacific(day).date()
    for hour in hours:
        EventHour.unscoped.create(
            program=world.program,
            enrolment=enrolment,
            facility=enrolment.facility,
            day=day,
            hour=hour,
            start_at=world.program.calendar.hour_start(day, hour),
            mw=1,
        )


def moved_meter(world):
    """Meter M3 is the rival's until 10 June, and the aggregator's from the next day."""
    before = world.enrol("Foundry", world.rival, "SCE1", ["M3"], last_date=pacific("2026-06-10").date())
    return before, world.enrol("Foundry", world.aggregator, "SCE1", ["M3"], first_date=pacific("2026-06-11").date())


def prices_csv(day="2026-06-10", **prices):
    """The real-time price of HE16, by location."""
    rows = "".join(f"{location},real-time,{day}T15:00-07:00,{price}\n" for location, price in prices.items())
    return f"location,market,start,price\n{rows}".encode()


def zipped(data=None, **members):
    packed = BytesIO()
    with ZipFile(packed, "w") as archive:
        for name, member in (members or {"inside": data}).items():
            archive.writestr(f"{name}.csv", member)
    return packed.getvalue()


def upload(client, url, data):
    """The tab that a file's preview opens in."""
    return Tab(client, url).press("Preview", {"file": SimpleUploadedFile("upload.csv", data)})


def channels_csv(meter, start, delivered=(), received=()):
    """One meter's hours from a Pacific time on, with a column for each channel that is given. None is a blank."""
    first = pacific(start).astimezone(UTC)
    columns = {name: kwh for name, kwh in (("Delivered kWh", delivered), ("Received kWh", received)) if kwh}
    rows = (
        [meter, (first + timedelta(hours=at)).astimezone(PACIFIC).isoformat(), 60, *kwh]
        for at, kwh in enumerate(zip(*columns.values(), strict=True))
    )
    lines = (["meter", "start", "minutes", *columns], *rows)
    return "".join(",".join("" if cell is None else str(cell) for cell in line) + "\n" for line in lines).encode()


def load_channels(actor, start, delivered=(), received=(), meter="M1"):
    from metering.imports.meter_files import import_meter_file

    return import_meter_file(actor, "solar.csv", channels_csv(meter, start, delivered, received))


COOP_LAYOUT = {
    "tables": [{"meter_column": "Site", "time": {"end": "When"}, "values": [{"column": "B"}], "unit": "kWh"}]
}


def coop_csv(day="2026-06-10", meter="M1"):
    """A table whose headings do not say that B is the load, of 7 and 8 kWh in HE15 and HE16."""
    return f"Report of <b>Coop</b>\nSite,When,A,B\n{meter},{day} 15:00,1,7\n{meter},{day} 16:00,2,8\n".encode()
