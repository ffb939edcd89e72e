import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from cyclecalc.cli import options
from cyclecalc.cli.batch import Batch
from cyclecalc.cli.console import progress, report
from cyclecalc.cli.paths import outputs_in
from cyclecalc.core.errors import Diagnostic, first_few
from cyclecalc.core.formats import EXTENSIONS
from cyclecalc.core.protection import protect

if TYPE_CHECKING:
    from cyclecalc.core.units import System
    from cyclecalc.models.model import Checked


_PARAMETERS = (
    options.decks,
    options.model,
    options.settings,
    options.formats(*EXTENSIONS),
    options.added,
    options.units,
    options.output,
    click.option(
        "--out-dir", type=options.FILE, metavar="DIR", help="Write one file for each deck."
    ),
    options.recursive,
    options.jobs,
    options.quiet,
    options.all_warnings,
    options.strict,
)


def parameters(function: options.Command) -> options.Command:
    """Give a command the arguments and options that `run_decks` takes."""
    for parameter in reversed(_PARAMETERS):
        function = parameter(function)
    return function


@click.command("run")
@parameters
def command(**given: Any) -> None:
    """Solve decks and print the original printout, a table or data.

    A DECK is a file, a folder of decks, or - for standard input. The default model of an
    $INPUT deck is 1974.

    \b
      cyclecalc run inputs/table_i.inp --model corrected --set TTI=1500 -o hot.csv
    """
    run_decks(**given)


def run_decks(
    decks: tuple[str, ...],
    model: str | None,
    settings: tuple[str, ...],
    format: str | None,
    added: tuple[str, ...],
    units: "System | None",
    output: str | None,
    out_dir: str | None,
    recursive: bool,
    jobs: int,
    strict: bool,
    only: str | None = None,
) -> None:
    """`only` names the one kind of deck to accept, by its package."""
    from cyclecalc.cli.writer import Writer
    from cyclecalc.output.results import Output

    if output and out_dir:
        raise click.UsageError("Give -o or --out-dir, not both.")
    batch = Batch(decks, recursive, out_dir)
    format = options.choose_format(
        format or ("printout" if out_dir else None), output or out_dir, list(EXTENSIONS)
    )
    how = Output(format, units, texts=("deck",) * batch.is_many, added=added)
    if units and how.as_printed:
        raise click.UsageError("A printout is in the deck's units. --units needs another --format.")
    if added and how.as_printed:
        raise click.UsageError(
            "A printout has fixed columns. --of needs --format table, csv, json or parquet."
        )
    protect(batch.paths, [output])
    targets = outputs_in(out_dir, batch.sources, EXTENSIONS[format]) if out_dir else []

    checked = batch.runnable(batch.check(model, settings, only))
    _check_outputs(list(checked.values()), added)
    protect(batch.named_files, [output, *targets])
    total = sum(case.size for deck in checked.values() for case in deck.cases)
    with batch.warnings, progress("Solving", total) as bar:
        if checked:
            writer = Writer(batch, checked, how, jobs, bar)
            if out_dir:
                writer.write_each(targets)
            else:
                writer.write_all(output)
    sys.exit(batch.close("ran", strict))


def _check_outputs(decks: Sequence["Checked"], added: Sequence[str]) -> None:
    """Refuses an output that no deck has, and names the decks that lack what another has."""
    from cyclecalc.models.measures import why_lacking

    for text in added:
        failures = [(deck.source, why) for deck in decks if (why := why_lacking(deck.cases, text))]
        if failures and len(failures) == len(decks):
            raise failures[0][1]
        if failures:
            lacking = first_few([source for source, _ in failures])
            report([Diagnostic("note", f"--of {text} gives nothing for {lacking}.")])
