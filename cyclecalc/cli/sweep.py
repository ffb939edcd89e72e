import os
import sys
from typing import TYPE_CHECKING

import click

from cyclecalc.cli import options
from cyclecalc.cli.console import NO_ANSWER, progress, report, say
from cyclecalc.cli.paths import is_folder
from cyclecalc.core.errors import count, in_order
from cyclecalc.core.files import open_output
from cyclecalc.core.protection import protect

if TYPE_CHECKING:
    from cyclecalc.core.units import System

_FORMATS = ("csv", "parquet", "json", "table", "aviary")


@click.command("sweep")
@options.deck
@options.vary
@click.option(
    "--cases",
    type=options.FILE,
    metavar="TABLE",
    help="A CSV or .xlsx table whose header names inputs, as in TS0 (C).",
)
@options.sheet
@options.model
@options.settings
@options.data_set
@options.formats(*_FORMATS)
@options.added
@options.units
@options.output
@click.option(
    "--out-dir",
    type=options.FILE,
    metavar="DIR",
    help="Write a Parquet data set that can be resumed.",
)
@click.option(
    "--part-size", type=click.IntRange(1, 1 << 20), metavar="N", help="Points in each of its parts."
)
@options.jobs
@click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster, and write a data set.")
@options.strict
def command(
    deck: str,
    vary: tuple[str, ...],
    cases: str | None,
    sheet: str | None,
    model: str | None,
    settings: tuple[str, ...],
    data_set: int | None,
    format: str | None,
    added: tuple[str, ...],
    units: "System | None",
    output: str | None,
    out_dir: str | None,
    part_size: int | None,
    jobs: int,
    scheduler: str | None,
    strict: bool,
) -> None:
    """Solve a deck over a grid of inputs, or a table of cases.

    Unless RC is varied, each point runs all of the deck's ratios. The default model of an
    $INPUT deck is corrected. The format aviary is an engine deck for NASA's Aviary, over MACH,
    ALT and THROTTLE.

    \b
      cyclecalc sweep inputs/simple_cycle.inp --vary TTI=1100:1700:50 --vary ER=0,.8,.9 -o grid.csv
    """
    from cyclecalc.study.streaming import check_room, output_for, write_sweep
    from cyclecalc.study.sweep import Sweep

    if not (vary or cases):
        raise click.UsageError("Give --vary or --cases.")
    if sheet is not None and not cases:
        raise click.UsageError("--sheet needs --cases.")
    if output and out_dir:
        raise click.UsageError("Give -o or --out-dir, not both.")
    if output and (scheduler or is_folder(output) or output.endswith(("/", os.sep))):
        out_dir, output = output, None
    if scheduler and (not out_dir or jobs > 1):
        raise click.UsageError("--scheduler needs -o with a folder's name, and no --jobs.")
    if out_dir and options.choose_format(format, out_dir, ("parquet", *_FORMATS)) != "parquet":
        raise click.UsageError("A folder of parts is always Parquet.")
    if part_size and not out_dir:
        raise click.UsageError("--part-size needs --out-dir or --scheduler.")
    if format == "aviary" and (added or units == "si"):
        raise click.UsageError(
            "An engine deck has Aviary's columns and units. Drop --of and --units."
        )
    protect([cases] if cases else [], [output])
    written = options.load(deck, settings, output)
    if format == "aviary":
        from cyclecalc.study.engine_deck import check_kind

        check_kind(written)  # or MACH would be taken for a misspelt name
    axes = options.axes(written, vary)
    if cases:
        from cyclecalc.study.cases import read_cases

        axes.insert(0, read_cases(cases, written.table, sheet))
    sweep = Sweep(written, model, axes, data_set)
    format = "parquet" if out_dir else options.choose_format(format, output, _FORMATS)
    how = output_for(sweep, format, units, added)
    engine_deck = None
    if format == "aviary":
        from cyclecalc.study.engine_deck import EngineDeck

        engine_deck = EngineDeck(sweep)
    warnings = list(sweep.warnings)
    report(warnings)
    options.note_overruled(written, [name for axis in axes for name in axis.columns])

    with progress("Sweeping", sweep.size) as bar:
        if out_dir:
            from cyclecalc.study.dataset import DataSet

            parts = DataSet(sweep, how, out_dir, part_size)
            if parts.done.points:
                say(f"Resuming: {parts.done.points:,} of {count(sweep.size, 'point')} are done.")
                bar.skip(parts.done.points)
            report(parts.warnings)
            warnings += parts.warnings
            tally = parts.complete(jobs, scheduler, bar.advance)
        elif engine_deck:
            with open_output(output) as stream:
                tally = engine_deck.write(stream, bar.advance)
        else:
            if output:
                check_room(sweep, how, output, sweep.size)
            with open_output(output) as stream:
                tally = write_sweep(sweep, how, stream, jobs, bar.advance)
    report(in_order(tally.warnings))
    if output or out_dir or tally.unsolved:
        say(f"{count(tally.points, 'point')}, {tally.unsolved:,} with no solution.")
    is_warned = any(found.severity == "warning" for found in (*warnings, *tally.warnings))
    sys.exit(NO_ANSWER if strict and (tally.unsolved or is_warned) else 0)
