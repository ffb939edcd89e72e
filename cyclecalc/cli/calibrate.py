import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from cyclecalc.cli import findings, options
from cyclecalc.cli.console import NO_ANSWER, progress, report
from cyclecalc.core.errors import Diagnostic
from cyclecalc.core.files import STANDARD_STREAM, open_output
from cyclecalc.core.formats import picture_format
from cyclecalc.core.protection import protect

if TYPE_CHECKING:
    from cyclecalc.core.units import System
    from cyclecalc.output.fit import Fitted


@click.command("calibrate")
@options.deck
@click.option(
    "--free",
    multiple=True,
    required=True,
    metavar="NAME[=LOW:HIGH]",
    help="An unknown input. Repeatable.",
)
@click.option("--target", multiple=True, metavar="COLUMN=X", help="A known output. Repeatable.")
@click.option(
    "--cases",
    type=options.FILE,
    metavar="TABLE",
    help="A CSV or .xlsx table, whose inputs are conditions and whose outputs are measurements.",
)
@options.sheet
@click.option(
    "--sigma",
    multiple=True,
    metavar="COLUMN=X",
    help="The standard uncertainty of a measured column, such as 2 or 0.5%. Repeatable.",
)
@click.option(
    "--plot", type=options.FILE, metavar="FILE", help="Draw the fit against the measurements."
)
@click.option(
    "--tolerance",
    type=click.FloatRange(0),
    metavar="X",
    help="Exit with 1 if a relative residual is larger, or with --cases an output's rms. "
    "Default: 0.01, or with --cases 0.05.",
)
@findings.past_surge
@findings.write_deck
@findings.usual_options
def command(
    deck: str,
    free: tuple[str, ...],
    target: tuple[str, ...],
    cases: str | None,
    sheet: str | None,
    sigma: tuple[str, ...],
    plot: str | None,
    tolerance: float | None,
    past_surge: bool,
    write_deck: str | None,
    model: str | None,
    settings: tuple[str, ...],
    data_set: int | None,
    format: str | None,
    units: "System | None",
    output: str | None,
) -> None:
    """Find unknown inputs from a data sheet, or from measured rows.

    In an $INPUT deck, give or free the air flow WAIR to use plant power, fuel flow, exhaust flow
    and heat rate.

    \b
      cyclecalc calibrate inputs/simple_cycle.inp --set RC=15 --free ETAC --free ETAT \\
        --target efficiency=.36 --target power_kj_per_kg=335
    """
    from cyclecalc.study.axes import one_number, split_option
    from cyclecalc.study.box import parse_bounds
    from cyclecalc.study.calibrate import calibrate

    if bool(target) == bool(cases):
        raise click.UsageError("Give one of --target and --cases.")
    if not cases and (sheet is not None or sigma or plot):
        raise click.UsageError("--sheet, --sigma and --plot need --cases.")
    format = findings.prepare(format, output, write_deck)
    written = options.load(deck, settings, output, write_deck, plot)
    in_use = [deck, *written.files]
    if not cases:
        pairs = [split_option(text, "--target efficiency=.36") for text in target]
        targets = [(name, one_number(name, text)) for name, text in pairs]
        answers = calibrate(
            written, model, parse_bounds(free), targets, tolerance, data_set, past_surge
        )
        findings.write_answers(answers, format, units, output, write_deck, in_use)
        return

    from cyclecalc.study.fit.calibration import calibrate_to_cases
    from cyclecalc.study.spreadsheet import read_table

    protect([cases], [output, write_deck, plot])
    if plot:
        from cyclecalc.plots import style
        from cyclecalc.plots.parity import parity

        findings.check_picture(plot, output, write_deck)
    with progress("Fitting", None) as bar:
        answers, fitted = calibrate_to_cases(
            written,
            model,
            parse_bounds(free),
            partial(read_table, cases, sheet=sheet),
            sigma=[split_option(text, "--sigma plant_power=0.5%") for text in sigma],
            tolerance=tolerance,
            only=data_set,
            past_surge=past_surge,
            system=units or (None if format == "table" else "si"),
            advance=bar.advance,
        )
    _write_fit(fitted, format, output, write_deck)
    report(answers.warnings)
    if plot:
        picture = style.picture(picture_format(plot), parity, fitted)
        with open_output(plot) as stream:
            stream.write(picture)
    if write_deck:
        findings.write_decks(answers, write_deck, in_use)
        if all(answers.found[0].text):
            text = "the fitted engine is set 2 of the written deck. Run it with --data-set 2."
            report([Diagnostic("note", text)])
    sys.exit(0 if answers.complete else NO_ANSWER)


def _write_fit(fitted: "Fitted", format: str, output: str | None, deck_file: str | None) -> None:
    """Where the rows go to a file and leave the screen free, that gets the summary."""
    from cyclecalc.output.fit import show_residuals, show_summary
    from cyclecalc.output.terminal import console_on

    with open_output(output) as stream:
        if format == "table":
            with console_on(stream) as console:
                show_summary(console, fitted)
                show_residuals(console, fitted)
            return
        fitted.write(format, stream)
    if output and STANDARD_STREAM not in (output, deck_file) and Path(output).is_file():
        with open_output(None) as stream, console_on(stream) as console:
            show_summary(console, fitted)
