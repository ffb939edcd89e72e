import math
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import click

from cyclecalc.cli import options
from cyclecalc.cli.console import BAD_INPUT, NO_ANSWER, progress, report, report_failure, show
from cyclecalc.cli.pairs import pair_folders
from cyclecalc.cli.paths import is_folder, protect
from cyclecalc.core.errors import CyclecalcError, count, printable
from cyclecalc.core.files import STANDARD_STREAM, open_output

if TYPE_CHECKING:
    from cyclecalc.archive.compare import Tolerance
    from cyclecalc.archive.report import Styled

_FORMATS = ("table", "json")


@click.command("diff")
@click.argument("a", type=options.FILE)
@click.argument("b", type=options.FILE)
@click.option("--exact", is_flag=True, help="Do not let one unit of the last digit pass.")
@click.option("--atol", default=0.0, metavar="X", help="Also let any gap up to X pass.")
@click.option(
    "--rtol", default=0.0, metavar="X", help="Also let any gap up to X times the value pass."
)
@options.model
@options.settings
@options.formats(*_FORMATS)
@options.output
def command(
    a: str,
    b: str,
    exact: bool,
    atol: float,
    rtol: float,
    model: str | None,
    settings: tuple[str, ...],
    format: str | None,
    output: str | None,
) -> None:
    """Compare decks and printouts by value, through scan damage.

    A and B are each a deck or a printout, or both are folders, whose files are paired by stem.
    Exits with 0 if they agree, 1 if they do not, and 2 for bad input.

    \b
      cyclecalc diff inputs/table_i.inp golden_outputs/published/table_ii.scan.txt
    """
    from cyclecalc.archive.compare import Tolerance

    if not (0 <= atol < math.inf and 0 <= rtol < math.inf):
        raise click.UsageError("--atol and --rtol take a number of 0 or more.")
    if a == b == STANDARD_STREAM:
        raise click.UsageError("Only one side can be standard input.")
    if is_folder(a) != is_folder(b):
        raise click.UsageError("Give two files, or two folders.")
    format = options.choose_format(format, output, _FORMATS)
    pairs, unpaired = [(a, b)], []
    if is_folder(a):
        found = pair_folders(a, b)
        pairs = [(left.paths[0], right.paths[0]) for left, right in found.pairs]
        unpaired = [path for source in found.unpaired for path in source.paths]
        report(found.skipped.notes())
    protect([*unpaired, *(path for pair in pairs for path in pair)], [output])
    outcome = _Outcome(Tolerance(exact, atol, rtol), model, settings, in_folders=is_folder(a))
    with progress("Comparing", len(pairs)) as bar:
        for pair in pairs:
            outcome.add(pair)
            bar.advance()
    outcome.write(unpaired, format, output)
    sys.exit(BAD_INPUT if outcome.failed else NO_ANSWER if outcome.differing or unpaired else 0)


class _Outcome:
    def __init__(
        self, tolerance: "Tolerance", model: str | None, settings: Sequence[str], in_folders: bool
    ) -> None:
        self.tolerance, self.model, self.settings = tolerance, model, settings
        self.in_folders = in_folders
        self.documents: list[dict[str, Any]] = []
        self.details: list[Styled] = []
        self.verdicts: list[Styled] = []
        self.failed = self.differing = 0

    def add(self, pair: tuple[str, str]) -> None:
        from cyclecalc.archive.compare import compare
        from cyclecalc.archive.report import as_json, as_lines, summary
        from cyclecalc.archive.sides import read_pair

        names = " and ".join(pair)
        try:
            a, b = read_pair(pair, self.model, self.settings)
        except CyclecalcError as failure:
            if not self.in_folders:
                raise
            report_failure(failure)
            self.failed += 1
            self.verdicts.append((f"failed    {names}", "red"))
            self.documents.append(
                {"a": {"file": pair[0]}, "b": {"file": pair[1]}, "error": str(failure)}
            )
            return
        report(found for side in (a, b) if side.deck for found in side.deck.warnings)
        comparison = compare(a, b, self.tolerance)
        self.differing += not comparison.agrees
        self.documents.append(as_json(comparison))
        if not (comparison.agrees and self.in_folders):
            self.details += [*as_lines(comparison), *[("", "")] * self.in_folders]
        word, style = ("agree", "green") if comparison.agrees else ("differ", "red")
        excerpt = " Excerpt." if comparison.coverage else ""
        self.verdicts.append((f"{word:10}{names}: {summary(comparison)}{excerpt}", style))

    def write(self, unpaired: list[str], format: str, output: str | None) -> None:
        if format == "json":
            from cyclecalc.output.data import json_document

            whole = {"pairs": self.documents, "unpaired": unpaired}
            show(json_document(whole if self.in_folders else self.documents[0]), output)
            return
        lines = self.details
        if self.in_folders:
            agreeing = len(self.documents) - self.failed - self.differing
            closing = (
                f"{count(len(self.documents), 'pair')}: {agreeing:,} agree, {self.differing:,} "
                f"differ, {self.failed:,} failed; {count(len(unpaired), 'file')} unpaired."
            )
            lone = [(f"unpaired  {path}", "yellow") for path in unpaired]
            lines = [*lines, *self.verdicts, *lone, (closing, "bold")]
        _print(lines, output)


def _print(lines: Iterable["Styled"], output: str | None) -> None:
    with open_output(output) as stream:
        if not stream.isatty():
            stream.write("".join(f"{printable(text)}\n" for text, _ in lines).encode())
            return
        from cyclecalc.output.terminal import console_on

        with console_on(stream) as console:
            for text, style in lines:
                console.print(printable(text), style=style, soft_wrap=True)
