"""`drp baseline`: one baseline from a meter file."""

import json
from datetime import date, datetime
from pathlib import Path
from typing import Any

import click
from rich.console import Console

from drp.common.overrides import parse_overrides
from drp.common.refusals import BadFile, Refusal
from drp.common.validation import validated
from metering.formats import ReadOptions, read_meter_file
from metering.formats.command_options import asking_by_flag, read_options
from metering.formats.options import zone_named
from metering.validation.checks import find_anomalies, warnings_of
from registration.rulebooks import rulebook_named
from settlement.baselines.from_file import Exchange, parse_hours, work_out_from
from settlement.baselines.registry import all_methods, method_named
from settlement.downloads.terminal import print_document

DATE = click.DateTime(["%Y-%m-%d"])


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--method", required=True, metavar="|".join(all_methods()), help="Or the name of a rulebook.")
@click.option("--day", required=True, type=DATE, help="The day of the event.")
@click.option("--hours", required=True, metavar="16-18", help="The event's hours ending.")
@click.option("--of", "meters", multiple=True, metavar="METER", help="Sum only these meters.  [default: all]")
@click.option(
    "--exchange",
    "exchanges",
    multiple=True,
    type=(str, str, DATE),
    metavar="OLD NEW DAY",
    help="The new meter replaces the old from that day. May be repeated.",
)
@click.option("--event-day", "event_days", multiple=True, type=DATE, help="An earlier event's day. May be repeated.")
@click.option("--holiday", "holidays", multiple=True, type=DATE, help="A holiday besides the rulebook's.")
@click.option("--set", "assignments", multiple=True, metavar="NAME=VALUE", help="Override a setting of the method.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@read_options
def command(
    file: Path,
    method: str,
    day: datetime,
    hours: str,
    meters: tuple[str, ...],
    exchanges: tuple[tuple[str, str, datetime], ...],
    event_days: tuple[datetime, ...],
    holidays: tuple[datetime, ...],
    assignments: tuple[str, ...],
    as_json: bool,
    **answers: Any,
) -> None:
    """Work out one baseline from a meter file, without a database.

    The time zone and holidays are those of the method's rulebook, unless given.
    """
    chosen = method_named(method)
    rulebook = rulebook_named(chosen.rulebook)
    settings = validated(chosen.settings, parse_overrides(assignments), "bad-setting")
    if not 1971 <= day.year <= 2199:
        raise Refusal("bad-option", f"--day must be in the years 1971 to 2199, not {day.date()}.")
    with asking_by_flag(), file.open("rb") as stream:
        options = ReadOptions(zone_named(rulebook.time_zone)).answered(answers)
        read = read_meter_file(file.name, stream if stream.seekable() else stream.read(), options)
    if not read.readings:
        raise BadFile(file.name, "it holds only energy received from the customer, and a baseline needs the delivered")
    assert options.time_zone
    known = rulebook.holidays(date(day.year - 2, 1, 1), day.date())
    worked = work_out_from(
        read.readings,
        chosen,
        settings,
        zone=options.time_zone,
        day=day.date(),
        hours=parse_hours(hours),
        meters=meters,
        holidays={*known, *(each.date() for each in holidays)},
        event_days={each.date() for each in event_days},
        exchanges=[Exchange(old, new, since.date()) for old, new, since in exchanges],
        anomalies=find_anomalies(read.readings, read.received),
    )
    warnings = [*warnings_of(file.name, read, options.time_zone), *worked.warnings]
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)
    if as_json:
        click.echo(json.dumps(worked.as_json() | {"warnings": warnings}, indent=2))
    else:
        print_document(Console(markup=False, highlight=False, emoji=False), worked.as_document())
