import click

from cyclecalc.cli import options
from cyclecalc.cli.console import report, show
from cyclecalc.core.errors import in_order


@click.command("convert")
@options.deck
@click.option("-o", "--output", type=options.FILE, metavar="FILE", help="Write the deck to a file.")
@options.model
@options.settings
@options.data_set
def command(
    deck: str,
    output: str | None,
    model: str | None,
    settings: tuple[str, ...],
    data_set: int | None,
) -> None:
    """Write an $INPUT deck's engine as a network deck.

    It takes the first set at its most efficient ratio, unless --data-set and --set RC= name others.

    \b
      cyclecalc convert inputs/free_turbine.inp --set RC=12 -o network.inp
    """
    from cyclecalc.study.convert import convert

    text, warnings = convert(options.load(deck, settings, output), model, data_set)
    show(text, output)
    report(in_order(warnings))
