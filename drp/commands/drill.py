"""`drp drill`: an operator's check that notices survive each fault."""

import math
import os
import signal
from collections.abc import Sequence

import click
from rich.table import Column, Table

from drp.drill.results import PROMPT_SHARE, RoundResult
from drp.terminal import plain_console, report

NAMES = (
    "calm",
    "worker",
    "redis",
    "postgres",
    "two-beats",
    "beat-down",
    "hang",
    "errors",
    "redis-silent",
    "postgres-silent",
    "paced",
    "settlement",
)
# Each round takes one of the drill's program's hours.
MOST_SEEDS = 80


@click.command()
@click.option("--messages", type=click.IntRange(20, 10_000), default=1000, show_default=True, help="In each round.")
@click.option("--only", type=click.Choice(NAMES), multiple=True, help="Run only this round. May be repeated.")
@click.option(
    "--mixed",
    type=click.IntRange(0),
    multiple=True,
    metavar="SEED",
    help="Run a round of several faults at random times, in place of the usual rounds. May be repeated.",
)
def command(messages: int, only: Sequence[str], mixed: Sequence[int]) -> None:
    """Send many notices at one instant, calmly and under each fault, and fail if any is lost.

    It runs on a throwaway stack with carriers on loopback. Your own data and carriers are not touched.
    """
    from drp.drill.stack import throwaway_stack

    if len(mixed) > MOST_SEEDS:
        raise click.BadParameter(f"give at most {MOST_SEEDS} seeds, not {len(mixed)}.", param_hint="--mixed")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    report(f"Making a throwaway stack with {messages:,} contacts")
    with throwaway_stack() as stack:
        from drp.drill.mixed import mixed_scenario
        from drp.drill.paced import PACED
        from drp.drill.rounds import Rounds
        from drp.drill.scenarios import SCENARIOS

        rounds, results = Rounds(stack, messages), []
        named = [(SCENARIOS | {"paced": PACED})[name] for name in NAMES if name in only or not (only or mixed)]
        scenarios = [*map(mixed_scenario, mixed), *named]
        for number, scenario in enumerate(scenarios, 1):
            report(f"Round {number} of {len(scenarios)}: {scenario.title}")
            results.append(scenario.run(rounds))
            report(f"  {results[-1].lost} lost, the last after {results[-1].within(1):.1f} s")
        _print(results, messages)
        if failures := [f"{result.title}: {failure}." for result in results for failure in result.failures]:
            raise click.ClickException("\n".join(["The drill failed.", *failures, f"Logs: {stack.keep_logs()}"]))
    click.echo("The drill passed: nothing was lost, and nothing was repeated unless its outcome was unknown.")


def _print(results: Sequence[RoundResult], messages: int) -> None:
    headings = ("Lost", "Repeated", "Median", f"{PROMPT_SHARE:.0%}", "Longest")
    table = Table("Round", *(Column(heading, justify="right") for heading in headings), box=None, pad_edge=False)
    for result in results:
        delays = (result.within(share) for share in (0.5, PROMPT_SHARE, 1))
        shown = ("never" if math.isinf(delay) else f"{delay:.1f} s" for delay in delays)
        table.add_row(result.title, str(result.lost), str(result.repeated), *shown)
    click.echo(f"\n{messages:,} messages due at one instant. Delays run from then until a carrier had the message.\n")
    plain_console().print(table)
    remarks = [f"{result.title}: {result.remark}" for result in results if result.remark]
    click.echo("\n".join(["", *remarks, f"Cores: {os.cpu_count()}. Load average: {os.getloadavg()[1]:.1f}."]))
