import sys

import click

from cyclecalc.cli import options
from cyclecalc.cli.batch import Batch, Tally
from cyclecalc.cli.console import show
from cyclecalc.core.errors import count, printable


@click.command("check")
@options.decks
@options.model
@options.settings
@options.recursive
@options.quiet
@options.all_warnings
@options.strict
def command(
    decks: tuple[str, ...],
    model: str | None,
    settings: tuple[str, ...],
    recursive: bool,
    strict: bool,
) -> None:
    """Read and check decks without solving them.

    \b
      cyclecalc check inputs
    """
    batch = Batch(decks, recursive)
    with batch.warnings:
        for deck in batch.check(model, settings).values():
            batch.add(Tally(deck.source, deck.warnings))
            warned = sum(found.severity == "warning" for found in deck.warnings)
            points = sum(case.size for case in deck.cases)
            facts = [count(len(deck.cases), "set"), count(points, "point")]
            facts += [count(warned, "warning")] if warned else []
            show(f"{printable(deck.source)}: ok ({', '.join(facts)})\n")
    sys.exit(batch.close("ok", strict))
