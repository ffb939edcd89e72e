import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import click

from cyclecalc.cli import options
from cyclecalc.cli.console import (
    BAD_INPUT,
    NO_ANSWER,
    SharedWarnings,
    progress,
    remark,
    report,
    report_failure,
    show,
)
from cyclecalc.cli.folders import find_printouts
from cyclecalc.cli.paths import is_folder, outputs_in
from cyclecalc.cli.scans import ScanReader, as_pages
from cyclecalc.cli.sources import Source
from cyclecalc.core.errors import CyclecalcError, count
from cyclecalc.core.protection import protect

if TYPE_CHECKING:
    from cyclecalc.archive.recovery import Recovery


@click.command("recover")
@click.argument("printouts", nargs=-1, required=True, type=options.FILE, metavar="PRINTOUT...")
@click.option("-o", "--output", type=options.FILE, metavar="FILE", help="Write the deck to a file.")
@click.option(
    "--out-dir", type=options.FILE, metavar="DIR", help="Write one deck for each printout."
)
@click.option("--strict", is_flag=True, help="Exit with 1 unless the deck reproduces the printout.")
@options.recursive
@options.jobs
@options.quiet
@options.all_warnings
def command(
    printouts: Sequence[str],
    output: str | None,
    out_dir: str | None,
    strict: bool,
    recursive: bool,
    jobs: int,
) -> None:
    """Rebuild the deck that a printout or a scan describes.

    Comments mark what the printout does not hold. Exits with 1 if a value has to be filled in.
    Several printouts, or a folder of them, need --out-dir. Without it, several images are the
    pages of one printout.

    \b
      cyclecalc recover golden_outputs/fortran/table_i.out -o recovered.inp
    """
    from cyclecalc.study.workers import run_tasks

    if output and out_dir:
        raise click.UsageError("Give -o or --out-dir, not both.")
    sources, skipped = find_printouts(printouts, recursive, out_dir)
    targets: Sequence[str | None] = [output]
    if out_dir:
        targets = outputs_in(out_dir, sources, ".inp")
    elif len(sources) > 1:
        if any(map(is_folder, printouts)) or not (pages := as_pages(printouts)):
            raise click.UsageError("These are several printouts. Give --out-dir for their decks.")
        sources = [pages]
    protect((path for source in sources for path in source.paths), [output])
    report(skipped.notes())
    jobs = min(jobs, len(sources))
    job, tally = _Job(sources, ScanReader(len(sources), jobs)), Counter[str]()
    with (
        SharedWarnings(len(sources), "printouts") as warnings,
        closing(run_tasks(job, range(len(sources)), jobs)) as results,
        progress("Recovering", len(sources)) as bar,
    ):
        for source, target, recovery in zip(sources, targets, results, strict=True):
            try:
                if isinstance(recovery, CyclecalcError):
                    raise recovery
                if out_dir and target:
                    _spare(target, recovery.deck)
                show(recovery.deck, target)
            except CyclecalcError as failure:
                report_failure(failure)
                tally["failed"] += 1
            else:
                warnings.add(str(source), recovery.warnings)
                tally["exact" if recovery.reproduces else "runs" if recovery.runs else "gaps"] += 1
            bar.advance()
    if len(sources) > 1 or (out_dir and is_folder(printouts[0])):
        remark(
            f"{count(len(sources), 'printout')}: {tally['exact']:,} reproduced, {tally['runs']:,} "
            f"not reproduced, {tally['gaps']:,} to fill in, {tally['failed']:,} failed."
        )
    is_unmet = tally["gaps"] or (strict and tally["runs"])
    sys.exit(BAD_INPUT if tally["failed"] else NO_ANSWER if is_unmet else 0)


@dataclass(frozen=True)
class _Job:
    sources: Sequence[Source]
    read_scan: ScanReader

    def __call__(self, task: int) -> "Recovery | CyclecalcError":
        from cyclecalc.archive.opening import read_side
        from cyclecalc.archive.recovery import recover_deck

        try:
            return recover_deck(read_side(self.sources[task].paths, self.read_scan))
        except CyclecalcError as failure:
            return failure


def _spare(target: str, deck: str) -> None:
    """The folder may hold the archive's own decks, or recovered ones that have been filled in."""
    with suppress(OSError):
        if Path(target).is_file() and Path(target).read_bytes() != deck.encode(
            errors="surrogateescape"
        ):
            raise CyclecalcError(
                f"{target} holds another deck, and is kept. Remove it, or choose another --out-dir."
            )
