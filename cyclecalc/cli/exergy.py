from typing import TYPE_CHECKING

import click

from cyclecalc.cli import findings, options

if TYPE_CHECKING:
    from rich.console import Console

    from cyclecalc.core.units import System
    from cyclecalc.output.sheet import Sheet


@click.command("exergy")
@options.deck
@findings.usual_options
def command(
    deck: str,
    model: str | None,
    settings: tuple[str, ...],
    data_set: int | None,
    format: str | None,
    units: "System | None",
    output: str | None,
) -> None:
    """Show where the fuel's work potential and heat go.

    A set of many ratios is taken at its most efficient one, unless --set RC= names another.

    \b
      cyclecalc exergy inputs/table_iii.inp
    """
    from cyclecalc.models.catalog import check_deck
    from cyclecalc.output.findings import show_account
    from cyclecalc.study.exergy import exergy_sheet, solved_sets

    format = findings.prepare(format, output)
    checked = check_deck(options.load(deck, settings, output), model, original=False)
    checked, points = solved_sets(checked, data_set)

    def draw(console: "Console", sheet: "Sheet") -> None:
        for point in points:
            heading = f"{checked.source}, {point.describe()}"
            show_account(console, heading, point.account, units or point.case.system)

    findings.write_sheet(exergy_sheet(checked, points, units or "si"), format, output, draw)
