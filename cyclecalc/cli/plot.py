from pathlib import PurePath
from typing import TYPE_CHECKING

import click

from cyclecalc.cli import findings, options
from cyclecalc.cli.console import report
from cyclecalc.core.errors import in_order
from cyclecalc.core.files import open_output
from cyclecalc.core.formats import PICTURE_KINDS, PICTURES

if TYPE_CHECKING:
    from cyclecalc.core.units import System


@click.command("plot")
@options.deck
@click.option(
    "--kind",
    type=click.Choice(PICTURE_KINDS, case_sensitive=False),
    default="ts",
    show_default=True,
)
@click.option(
    "-o",
    "--output",
    required=True,
    type=options.FILE,
    metavar="FILE",
    help="A .png, .svg or .pdf file.",
)
@click.option(
    "--format",
    type=click.Choice(PICTURES, case_sensitive=False),
    help="The format, if the extension of -o does not give it.",
)
@options.model
@options.settings
@options.data_set
@options.units
@options.title
@options.vary
@findings.outputs
@findings.samples
@findings.seed
def command(
    deck: str,
    kind: str,
    output: str,
    format: str | None,
    model: str | None,
    settings: tuple[str, ...],
    data_set: int | None,
    units: "System | None",
    title: str | None,
    vary: tuple[str, ...],
    of: tuple[str, ...],
    samples: int,
    seed: int,
) -> None:
    """Draw a cycle or a study.

    A carpet or contour takes two --vary options, and a histogram takes those of `uncertainty`.
    A map shows a network's sets, or the points of one --vary, or else its throttle line.
    With --kind exchanger, --of picks exchangers by name.
    Pictures of one point use a set's most efficient ratio, unless --set RC= names another.

    \b
      cyclecalc plot inputs/table_i.inp --kind schematic -o engine.png
    """
    from cyclecalc.plots import style
    from cyclecalc.plots.request import Request
    from cyclecalc.study.axes import split_option

    format = format or PurePath(output).suffix.lower()[1:]
    if format not in PICTURES:
        raise click.UsageError("The name after -o must end in .png, .svg or .pdf.")
    varied = [split_option(text, "--vary TTI=1100:1700:100") for text in vary]
    written = options.load(deck, settings, output)
    request = Request(written, model, data_set, units, varied, of, samples, seed, title)
    picture = style.picture(format, request.figure, kind)
    with open_output(output) as stream:
        stream.write(picture)
    options.note_overruled(written, [name for name, _ in varied])
    report(in_order(request.warnings))
