"""A replay's statements, for a terminal."""

from collections import defaultdict
from datetime import date

from django.db.models import Sum, TextField
from django.db.models.functions import Coalesce
from rich import box
from rich.console import Console
from rich.table import Table

from drp.common.money import describe_money
from drp.seasons.replay import Replayed
from registration.models import Program
from settlement.ledger import ZONE, current_settlements, held_by, rows_of
from settlement.models import Performance, Settlement, Statement, Subtotal
from settlement.models.performance import UNMEASURED
from settlement.models.statements import LATEST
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
    for settlement in current_settlements(program):
        console.print()
        console.rule(f"{settlement.month:%B %Y}")
        statements = Statement.of(program).filter(LATEST, month=settlement.month).select_related("participant")
        for statement in statements.order_by("participant__role", "participant__name"):
            console.print(_statement(program, statement))
            totals[statement.participant.name] += statement.total_cents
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
    """Its own entries by facility and charge, then by zone those that it pays."""
    participant = statement.participant
    titles = {name: charge.title for name, charge in settlement_rules(program, statement.month).charge_named.items()}
    place = list(titles).index
    amounts = held_by(participant.pk, Subtotal.unscoped.filter(rows_of(statement.settlement)))
    whose, where = Coalesce("facility__name", "resource", output_field=TextField()), ZONE
    own = amounts.exclude(payer=participant).values_list(whose, "charge").annotate(Sum("amount"))
    paid = amounts.filter(payer=participant).values_list(where, "charge").annotate(Sum("amount"))
    rows = [*own, *((zone and f"Zone {zone}", charge, cents) for zone, charge, cents in paid)]
    table = _table(f"{participant.name} ({participant.get_role_display()}), {statement.status}", "For", "Charge")
    previous = None
    for subject, charge, cents in sorted(rows, key=lambda row: (row[0] or "", place(row[1]))):
        table.add_row("" if subject == previous else subject, titles[charge], describe_money(cents))
        previous = subject
    table.show_footer = True
    table.columns[0].footer, table.columns[2].footer = "Total", describe_money(statement.total_cents)
    return table


def _gaps(settlement: Settlement) -> list[str]:
    days: dict[str, list[date]] = defaultdict(list)
    hours = Performance.of(settlement.program).filter(UNMEASURED, rows_of(settlement))
    for facility, day in hours.values_list("facility__name", "day").order_by("facility__name", "day").distinct():
        days[facility].append(day)
    return [
        f"{facility} lacks a reading or a baseline on {', '.join(map(str, each))}: counted as no performance."
        for facility, each in days.items()
    ]
