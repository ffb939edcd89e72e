from typing import TYPE_CHECKING

import click

from cyclecalc.cli import findings, options
from cyclecalc.cli.console import progress

if TYPE_CHECKING:
    from cyclecalc.core.units import System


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
      cyclecalc optimize inputs/simple_cycle.inp --maximize efficiency --over RC=2:100
    """
    from cyclecalc.study.box import parse_bounds
    from cyclecalc.study.optimize import optimize

    goal = maximize or minimize
    if not goal or (maximize and minimize):
        raise click.UsageError("Give one of --maximize and --minimize.")
    format = findings.prepare(format, output, write_deck)
    written = options.load(deck, settings, output, write_deck)
    bounds, axes = parse_bounds(over), options.axes(written, vary)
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
        )
    findings.write_answers(answers, format, units, output, write_deck, [deck, *written.files])
