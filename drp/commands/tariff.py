"""`drp tariff`: what a tariff file says, and whether it can be used."""

from pathlib import Path
from textwrap import fill

import click

from drp.tariffs.description import describe, warnings
from drp.tariffs.examples import run_examples
from drp.tariffs.mistakes import BadTariff
from drp.tariffs.reading import example_failures, read_tariff, tariff_text
from drp.terminal import warn

WIDTH = 100


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def command(file: Path) -> None:
    """Check a tariff file, say in plain words what the program is, and run its examples. It needs no database."""
    doubts: list[str] = []
    with file.open("rb") as stream:
        text = tariff_text(stream, file.name, doubts)
    for sentence in doubts:
        warn(sentence)
    tariff = read_tariff(text, file.name)
    click.echo("\n".join(filter(None, [tariff.title, fill(tariff.file.about, WIDTH)])))
    examples = [
        f"{'Fails' if result.failures else 'Passes'}: {result.example.about or f'example {number}'}"
        for number, result in enumerate(run_examples(tariff), 1)
    ]
    for title, sentences in [*describe(tariff), ("Examples", examples or ["There are none."])]:
        click.echo(f"\n{title}")
        for sentence in sentences:
            click.echo(fill(sentence, WIDTH, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False))
    for sentence in warnings(tariff):
        warn(sentence)
    if failures := example_failures(tariff):
        raise BadTariff(file.name, failures)
