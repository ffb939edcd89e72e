from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING

import click

from cyclecalc.cli import findings, options
from cyclecalc.cli.console import progress
from cyclecalc.core.files import open_output
from cyclecalc.core.formats import PICTURES, picture_format

if TYPE_CHECKING:
    from cyclecalc.core.units import System
    from cyclecalc.study.search import Answers


@click.command("optimize")
@options.deck
@click.option("--maximize", metavar="COLUMN", help="The output to make largest.")
@click.option("--minimize", metavar="COLUMN", help="The output to make smallest.")
@click.option(
    "--over", multiple=True, metavar="NAME=LOW:HIGH", help="An input to choose. Repeatable."
)
@click.option(
    "--subject-to",
    multiple=True,
    metavar="'COLUMN>=X'",
    help="A limit on an output; COLUMN@2 is its value at set 2. Repeatable.",
)
@options.vary
@click.option(
    "--plot",
    type=options.FILE,
    metavar="FILE",
    help="Draw the best values against the last --vary, as -o does with a .png, .svg or .pdf file.",
)
@options.title
@findings.past_surge
@findings.write_deck
@options.jobs
@findings.usual_options
def command(
    deck: str,
    maximize: str | None,
    minimize: str | None,
    over: tuple[str, ...],
    subject_to: tuple[str, ...],
    vary: tuple[str, ...],
    plot: str | None,
    title: str | None,
    past_surge: bool,
    write_deck: str | None,
    jobs: int,
    model: str | None,
    settings: tuple[str, ...],
    data_set: int | None,
    format: str | None,
    units: "System | None",
    output: str | None,
) -> None:
    """Find the best design within bounds and constraints.

    `--over RCSHSP`, RCCOSP or TSPLIT frees a whole array, and keeps it summing to 1. The search is
    repeated at each point of --vary. Exits with 1 if there is no answer.

    \b
      cyclecalc optimize inputs/simple_cycle.inp --maximize efficiency --over RC=2:100 \\
        --vary TTI=1100:1700:100 -o best.png
    """
    from cyclecalc.study.box import parse_bounds
    from cyclecalc.study.optimize import optimize

    goal = maximize or minimize
    if not goal or (maximize and minimize):
        raise click.UsageError("Give one of --maximize and --minimize.")
    if output and not format and PurePath(output).suffix.lower()[1:] in PICTURES:
        if plot:
            raise click.UsageError("-o and --plot both name a picture. Give one of them.")
        plot, output = output, None
    if title and not plot:
        raise click.UsageError("--title needs a picture. Name a .png, .svg or .pdf file with -o.")
    format = findings.prepare(format, output, write_deck)
    written = options.load(deck, settings, output, write_deck, plot)
    if plot:
        findings.check_picture(plot, output, write_deck)
        from cyclecalc.plots.optimum import check_drawable
    bounds, axes = parse_bounds(over), options.axes(written, vary)
    options.note_overruled(written, [name for axis in axes for name in axis.columns])
    with progress("Searching", None) as bar:
        answers = optimize(
            written,
            model,
            goal,
            bool(maximize),
            bounds,
            subject_to,
            axes,
            data_set,
            bar.reach,
            past_surge,
            jobs,
            check_drawable if plot else None,
        )
    draw = partial(_draw, answers, units, title, plot) if plot else None
    findings.write_answers(answers, format, units, output, write_deck, [deck, *written.files], draw)


def _draw(answers: "Answers", system: "System | None", title: str | None, path: str) -> None:
    from cyclecalc.plots import style
    from cyclecalc.plots.optimum import optimum_figure

    picture = style.picture(picture_format(path), optimum_figure, answers, system, title)
    with open_output(path) as stream:
        stream.write(picture)
