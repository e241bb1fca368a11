"""The reports that a program's rulebook supplies, and the one that every program has."""

import re
from datetime import date

from drp.common.hours import month_end
from drp.common.refusals import Refusal
from drp.common.snapshots import snapshot
from registration.actors import Actor
from registration.models import Program
from settlement.analysis.impact.report import LOAD_IMPACT
from settlement.documents import Document
from settlement.rulebook import Report, settlement_rules


def reports_of(program: Program) -> list[Report]:
    """A rulebook that has its own report of that name keeps it."""
    own = settlement_rules(program).reports
    return [*own, *[LOAD_IMPACT] * all(each.name != LOAD_IMPACT.name for each in own)]


def reports_for(actor: Actor) -> list[Report]:
    return [report for report in reports_of(actor.program) if actor.role in report.roles]


def periods_of(program: Program, report: Report) -> list[str]:
    """Those that have begun, latest first, as `2026` or `2026-07`."""
    months = program.calendar.months()
    begun = [month for month in months if month <= program.today()] or months[:1]
    return sorted(
        {str(report.year_of(program, month)) if report.period == "year" else f"{month:%Y-%m}" for month in begun},
        reverse=True,
    )


def chosen_report(actor: Actor, name: str | None, period: str | None) -> tuple[Report, str]:
    """With no name, the rulebook's first report. With no period, the latest."""
    offered = reports_for(actor)
    report = next((each for each in offered if name in (None, each.name)), None)
    if report is None:
        names = ", ".join(each.name for each in offered)
        raise Refusal("bad-field", f"The reports are {names}, not {name!r}." if names else "There is no report.")
    periods = periods_of(actor.program, report)
    period = period or periods[0]
    if period not in periods:
        raise Refusal("bad-field", f"The {report.period} is one of {', '.join(periods)}, not {period[:20]!r}.")
    return report, period


@snapshot()
def report_for(actor: Actor, name: str | None = None, period: str | None = None) -> Document:
    report, period = chosen_report(actor, name, period)
    year, month = re.findall(r"\d+", f"{period}-01")[:2]
    first = date(int(year), int(month), 1)
    return report.build(actor, first, date(first.year, 12, 31) if report.period == "year" else month_end(first))
