import math
import sys
from collections.abc import Sequence

import click

from cyclecalc.cli import options
from cyclecalc.cli.console import report
from cyclecalc.cli.pairs import Pair, pair_folders
from cyclecalc.cli.paths import is_folder
from cyclecalc.cli.scans import two_sides
from cyclecalc.cli.sources import Source
from cyclecalc.core.files import STANDARD_STREAM
from cyclecalc.core.formats import COMPARISON_FORMATS, comparison_format
from cyclecalc.core.protection import protect


@click.command("diff")
@click.argument("sides", nargs=-1, required=True, type=options.FILE, metavar="A B")
@click.option("--complete", is_flag=True, help="Fail if any value could not be compared.")
@click.option("--exact", is_flag=True, help="Do not let one unit of the last digit pass.")
@click.option("--atol", default=0.0, metavar="X", help="Also let any gap up to X pass.")
@click.option(
    "--rtol", default=0.0, metavar="X", help="Also let any gap up to X times the value pass."
)
@options.model
@options.settings
@options.formats(*COMPARISON_FORMATS)
@options.output
@options.recursive
@options.jobs
@options.quiet
@options.all_warnings
def command(
    sides: Sequence[str],
    complete: bool,
    exact: bool,
    atol: float,
    rtol: float,
    model: str | None,
    settings: tuple[str, ...],
    format: str | None,
    output: str | None,
    recursive: bool,
    jobs: int,
) -> None:
    """Compare decks, printouts, scans and results by value.

    A and B are each a deck, a printout, a scan, which may be several images, or results: CSV,
    JSON, Parquet or the folder of a sweep. Or both are folders, whose files are paired by stem.
    Exits with 0 if they agree, 1 if they do not, and 2 for bad input.

    \b
      cyclecalc diff inputs/table_i.inp tests/scans/table_i.pdf -o report.html
    """
    from cyclecalc.archive.telling import is_sweep, sweep_files
    from cyclecalc.archive.tolerance import Tolerance
    from cyclecalc.cli.comparisons import Comparisons, Request

    if not (0 <= atol < math.inf and 0 <= rtol < math.inf):
        raise click.UsageError("--atol and --rtol take a number of 0 or more.")
    if sides.count(STANDARD_STREAM) > 1:
        raise click.UsageError("Only one side can be standard input.")
    format = format or comparison_format(output)
    has_sweep = len(sides) == 2 and any(map(is_sweep, sides))
    if has_sweep and any(is_folder(side) and not is_sweep(side) for side in sides):
        raise click.UsageError("Compare the folder of a sweep with a file, or with another sweep.")
    in_folders = len(sides) == 2 and all(map(is_folder, sides)) and not has_sweep
    pairs: list[Pair]
    unpaired: list[Source] = []
    if in_folders:
        pairs, unpaired, skipped = pair_folders(sides[0], sides[1], recursive)
        report(skipped.notes())
    elif has_sweep:
        pairs = [(Source.of(sides[0]), Source.of(sides[1]))]
    else:
        pairs = [two_sides(sides)]
    sources = [*unpaired, *(source for pair in pairs for source in pair)]
    paths = [path for source in sources for path in source.paths]
    parts = [part for path in paths if has_sweep for part in sweep_files(path)]
    protect([*paths, *parts], [output])
    request = Request(Tolerance(exact, atol, rtol), complete, model, settings, format)
    comparisons = Comparisons(request, " and ".join(sides) if in_folders else None)
    comparisons.make(pairs, jobs)
    comparisons.write(unpaired, output)
    sys.exit(comparisons.exit_code(unpaired))
