"""A replay's statements, for a terminal."""

from collections import defaultdict
from datetime import date

from django.db.models import Q, Sum
from rich import box
from rich.console import Console
from rich.table import Table

from drp.common.money import describe_money
from drp.seasons.replay import Replayed
from registration.models import Program
from settlement.models import Entry, Performance, Settlement, Statement
from settlement.rulebook import settlement_rules


def print_statements(console: Console, replayed: Replayed) -> None:
    program = replayed.program
    console.print(
        f"{program.name}: {program.rulebook.title}, {program.first_date} to {program.last_date}", style="bold"
    )
    console.print(f"{replayed.orders - len(replayed.refused):,} orders taken, {len(replayed.refused):,} refused.")
    for refusal in replayed.refused:
        console.print(f"  line {refusal.line}, {refusal.code}: {refusal.message}", soft_wrap=True)
    totals: dict[str, int] = defaultdict(int)
    for settlement in Settlement.of(program).filter(is_current=True).order_by("month"):
        console.print()
        console.rule(f"{settlement.month:%B %Y}")
        statements = Statement.of(program).filter(settlement=settlement).select_related("participant")
        for statement in statements.order_by("participant__role", "participant__name"):
            console.print(_statement(program, statement))
            totals[statement.participant.name] += statement.cents
        if not statements:
            console.print("No charges.")
        for sentence in [*_gaps(settlement), *(f"Still a draft: {each}" for each in settlement.missing)]:
            console.print(sentence, style="yellow", soft_wrap=True)
    console.print()
    console.rule("Season")
    season = _table("A positive amount is paid to the participant", "Participant")
    for name, cents in totals.items():
        season.add_row(name, describe_money(cents))
    console.print(season)


def _table(title: str, *headings: str) -> Table:
    table = Table(*headings, title=title, title_justify="left", title_style="bold", box=box.SIMPLE, min_width=72)
    table.add_column("Amount", justify="right", no_wrap=True)
    return table


def _statement(program: Program, statement: Statement) -> Table:
    """Its own entries by facility and charge, then by charge those that it pays."""
    participant = statement.participant
    titles = {charge.name: charge.title for charge in settlement_rules(program).charges}
    place = list(titles).index
    entries = Entry.of(program).filter(settlement=statement.settlement_id)
    own = entries.filter(participant=participant).values_list("facility__name", "charge").annotate(Sum("cents"))
    paid = entries.filter(payer=participant).values_list("enrolment__zone", "charge").annotate(Sum("cents"))
    rows = [*own, *((f"Zone {zone}", charge, -cents) for zone, charge, cents in paid)]
    table = _table(f"{participant.name} ({participant.get_role_display()})", "For", "Charge")
    previous = None
    for subject, charge, cents in sorted(rows, key=lambda row: (row[0] or "", place(row[1]))):
        table.add_row("" if subject == previous else subject, titles[charge], describe_money(cents))
        previous = subject
    table.show_footer = True
    table.columns[0].footer, table.columns[2].footer = "Total", describe_money(statement.cents)
    return table


def _gaps(settlement: Settlement) -> list[str]:
    unmeasured = Q(metered_wh=None) | Q(is_event=True, baseline_wh=None)
    days: dict[str, list[date]] = defaultdict(list)
    hours = Performance.of(settlement.program).filter(unmeasured, settlement=settlement)
    for facility, day in hours.values_list("facility__name", "day").order_by("facility__name", "day").distinct():
        days[facility].append(day)
    return [
        f"{facility} lacks a reading or a baseline on {', '.join(map(str, each))}: counted as no performance."
        for facility, each in days.items()
    ]
