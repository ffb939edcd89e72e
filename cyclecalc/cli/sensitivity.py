from typing import TYPE_CHECKING

import click

from cyclecalc.cli import findings, options
from cyclecalc.cli.console import progress

if TYPE_CHECKING:
    from rich.console import Console

    from cyclecalc.core.units import System
    from cyclecalc.output.sheet import Sheet


@click.command("sensitivity")
@options.deck
@findings.outputs
@click.option(
    "--wrt", multiple=True, metavar="NAME", help="An input to study. Default: all. Repeatable."
)
@findings.usual_options
def command(
    deck: str,
    of: tuple[str, ...],
    wrt: tuple[str, ...],
    model: str | None,
    settings: tuple[str, ...],
    data_set: int | None,
    format: str | None,
    units: "System | None",
    output: str | None,
) -> None:
    """Rank the inputs by how much they move an output.

    A set of many ratios is taken at its most efficient one, unless --set RC= names another.

    \b
      cyclecalc sensitivity inputs/table_i.inp --set RC=50 --of efficiency --of power
    """
    from cyclecalc.study.sensitivity import sensitivity

    format = findings.prepare(format, output)
    system = units or (None if format == "table" else "si")
    written = options.load(deck, settings, output)
    with progress("Differentiating", None) as bar:
        sheet = sensitivity(written, model, of, wrt, data_set, system, bar.reach)
    findings.write_sheet(sheet, format, output, _draw)


def _draw(console: "Console", sheet: "Sheet") -> None:
    """Tables are loaded only here, since that takes as long as a small study."""
    from cyclecalc.output.findings import show_sensitivities

    show_sensitivities(console, sheet)
