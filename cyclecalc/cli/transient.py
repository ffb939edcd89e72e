import math
import sys
from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

import click

from cyclecalc.cli import options
from cyclecalc.cli.console import NO_ANSWER, progress, report, say
from cyclecalc.core.errors import count, in_order, warning
from cyclecalc.core.files import open_output
from cyclecalc.core.formats import PICTURES, TRANSIENT_PICTURE_KINDS
from cyclecalc.core.protection import protect
from cyclecalc.study import transient_bounds as bounds

if TYPE_CHECKING:
    from cyclecalc.core.units import System

_FORMATS = ("table", "csv", "json", "parquet", "printout", "asa")


class _Seconds(click.FloatRange):
    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        number: float = super().convert(value, param, ctx)
        if math.isnan(number):
            self.fail(f"{value} is not a number.", param, ctx)
        return number


@click.command("transient")
@options.deck
@click.option(
    "--until",
    required=True,
    type=_Seconds(*bounds.DURATIONS),
    metavar="SECONDS",
    help="The time at which to stop.",
)
@click.option(
    "--step",
    type=_Seconds(*bounds.ROW_STEPS),
    metavar="SECONDS",
    help="Between the rows. It has no effect on their accuracy. Default: up to 50 steps.",
)
@click.option(
    "--schedule",
    type=options.FILE,
    metavar="TABLE",
    help="A CSV or .xlsx table with a column TIME, and one for each setting or target.",
)
@options.sheet
@options.model
@options.settings
@click.option(
    "--data-set", type=click.IntRange(1), metavar="N", help="Start from this set, not the last."
)
@click.option(
    "--tolerance",
    type=_Seconds(*bounds.TOLERANCES),
    default=bounds.USUAL_TOLERANCE,
    show_default=True,
    metavar="SHARE",
    help="The error allowed in each step of the integration.",
)
@click.option("--past-surge", is_flag=True, help="Go on where a compressor passes surge.")
@options.formats(*_FORMATS, *PICTURES)
@click.option(
    "--kind",
    type=click.Choice(TRANSIENT_PICTURE_KINDS, case_sensitive=False),
    help="Of a picture. Default: history.",
)
@options.added
@options.units
@options.title
@options.output
@options.strict
@options.quiet
def command(
    deck: str,
    until: float,
    step: float | None,
    schedule: str | None,
    sheet: str | None,
    model: str | None,
    settings: tuple[str, ...],
    data_set: int | None,
    tolerance: float,
    past_surge: bool,
    format: str | None,
    kind: str | None,
    added: tuple[str, ...],
    units: "System | None",
    title: str | None,
    output: str | None,
    strict: bool,
) -> None:
    """Run an engine in time, from the deck's last set.

    Schedules by TIME drive it. Exits with 1 if the engine surges, flames out or runs down; the
    rows up to then are kept. A name that ends in .png, .svg or .pdf gives a picture.

    \b
      cyclecalc transient inputs/acceleration.inp --until 8
    """
    from cyclecalc.study.spreadsheet import read_table
    from cyclecalc.study.transient import row_times, transient

    ending = PurePath(output or "").suffix.lower()[1:]
    format = format or (ending if ending in PICTURES else None)
    format = options.choose_format(format, output, (*_FORMATS, *PICTURES))
    is_picture = format in PICTURES
    if is_picture and (step or not output):
        raise click.UsageError("A picture needs -o with a file, and has no rows for --step to set.")
    if (kind or title) and not is_picture:
        raise click.UsageError("--kind and --title are for a picture, as with -o history.png.")
    if kind == "map" and (added or units):
        raise click.UsageError("A map shows only ratios. Drop --of and --units.")
    if sheet is not None and not schedule:
        raise click.UsageError("--sheet needs --schedule.")
    if is_picture:
        from cyclecalc.plots import style
        from cyclecalc.plots.transient import transient_figure
    rows = row_times(until, step)
    if format == "table":
        from cyclecalc.output.table import refuse_if_long

        refuse_if_long(rows.size - 1)
    protect([schedule] if schedule else [], [output])
    written = options.load(deck, settings, output)

    with progress("Integrating", 100) as bar:

        def arrive(time: float) -> None:
            bar.reach(int(100 * time / until), 100)

        table = partial(read_table, schedule, sheet=sheet) if schedule else None
        run = transient(written, model, until, data_set, table, tolerance, past_surge, arrive)
        run.check_outputs(added)
        warnings, verdict = run.warnings(), run.verdict
    report(in_order(warnings))
    unsolved = 0
    if is_picture:
        drawn = style.picture(format, transient_figure, run, kind or "history", units, added, title)
        with open_output(output) as stream:
            stream.write(drawn)
    else:
        with (
            progress("Writing", rows.size) as bar,
            open_output(output) as stream,
        ):
            unsolved = run.write(rows, format, units, added, stream, bar.advance)
    if output or format in ("csv", "json"):
        for sentence in verdict.sentences(units or run.case.system):
            say(sentence)
    if unsolved:
        report([warning(f"there is no solution in {count(unsolved, 'row')}. See their status.")])
    is_warned = any(found.severity == "warning" for found in warnings)
    sys.exit(NO_ANSWER if verdict.ending or unsolved or (strict and is_warned) else 0)
