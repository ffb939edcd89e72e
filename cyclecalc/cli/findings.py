"""Writing what a study has found, in the format that was asked for."""

import sys
from collections.abc import Callable, Sequence
from os.path import realpath
from pathlib import Path
from typing import TYPE_CHECKING

import click

from cyclecalc.cli import options
from cyclecalc.cli.console import NO_ANSWER, report, show
from cyclecalc.cli.paths import is_folder
from cyclecalc.core.errors import CyclecalcError, Diagnostic, first_few, in_order
from cyclecalc.core.files import MEGABYTE, STANDARD_STREAM, open_output, read_start
from cyclecalc.core.formats import picture_format
from cyclecalc.core.protection import protect

if TYPE_CHECKING:
    from rich.console import Console

    from cyclecalc.core.units import System
    from cyclecalc.output.sheet import Sheet
    from cyclecalc.study.search import Answers

FORMATS = ("table", "csv", "json", "parquet")

write_deck = click.option(
    "--write-deck", type=options.FILE, metavar="FILE", help="Also write the answer as a deck."
)
past_surge = click.option(
    "--past-surge", is_flag=True, help="Allow an answer at which a compressor is past surge."
)
outputs = click.option(
    "--of",
    multiple=True,
    metavar="COLUMN",
    help="An output to study. Default: the deck's main one, such as efficiency. Repeatable.",
)
samples = click.option(
    "--samples",
    default=10_000,
    show_default=True,
    metavar="N",
    help="The number of random samples.",
)
seed = click.option(
    "--seed",
    default=0,
    show_default=True,
    metavar="N",
    help="Random seed; the same seed gives the same samples.",
)


def usual_options(command: options.Command) -> options.Command:
    shared = [options.model, options.settings, options.data_set, options.formats(*FORMATS)]
    for option in reversed([*shared, options.units, options.output]):
        command = option(command)
    return command


def prepare(format: str | None, output: str | None, deck_file: str | None = None) -> str:
    """Check where the findings will go, before the work is done. Gives their format."""
    if deck_file and realpath(deck_file) == realpath(output or "-"):
        raise CyclecalcError("the results and the deck would go to one place. Name two files.")
    return options.choose_format(format, output, FORMATS)


def check_picture(path: str, *others: str | None) -> None:
    """Refuses a name that would fail only after a long search."""
    picture_format(path)
    if realpath(path) in (realpath(other) for other in others if other):
        raise CyclecalcError("the picture and the results would go to one file. Name two.")
    if not is_folder(folder := str(Path(path).parent)):
        raise CyclecalcError(f"cannot write {path}: there is no folder {folder}.")


def write_sheet(
    sheet: "Sheet", format: str, output: str | None, draw: Callable[["Console", "Sheet"], None]
) -> None:
    report(in_order(sheet.warnings))
    with open_output(output) as stream:
        if format != "table":
            sheet.write(format, stream)
            return
        from cyclecalc.output.terminal import console_on

        with console_on(stream) as console:
            draw(console, sheet)


def write_answers(
    answers: "Answers",
    format: str,
    system: "System | None",
    output: str | None,
    deck_file: str | None,
    inputs: Sequence[str],
    draw: Callable[[], None] | None = None,
) -> None:
    """Exits with 1 if a search had no answer. `inputs` are the files that it has read.

    `draw` is called last, so that a picture that fails costs none of the other results.
    """
    from cyclecalc.output.findings import answer_names, show_answer, show_answers
    from cyclecalc.output.results import Output
    from cyclecalc.output.terminal import console_on

    blocks = answers.blocks
    report(answers.warnings)
    with open_output(output) as stream:
        if format == "table":
            with console_on(stream) as console:
                if len(blocks) == 1:
                    shown = [(m.name, m.of(blocks[0].points)[0]) for m in answers.shown]
                    show_answer(console, blocks[0], system, shown)
                else:
                    show_answers(console, blocks, answers.shown)
        else:
            Output(format, system, answers.varied, ("note",)).write(
                [b.case for b in blocks], blocks, stream
            )
    for name, block in zip(answer_names(blocks), blocks, strict=True):
        if note := block.texts["note"][0]:
            where = f"in {name}, " * (len(blocks) > 1) + "no answer: " * (
                not block.points.outcomes.solved[0]
            )
            report([Diagnostic("note", f"{where}{note}.")])
    if deck_file and answers.found:
        write_decks(answers, deck_file, [*inputs, *([output] if output else [])])
    if draw:
        draw()
    sys.exit(0 if answers.complete else NO_ANSWER)


def write_decks(answers: "Answers", path: str, in_use: Sequence[str]) -> None:
    """The first deck goes to `path`, and any others to numbered files beside it."""
    from cyclecalc.study.found_decks import MARK, decks_of

    texts = decks_of(answers.found)
    if len(texts) == 1:
        show(texts[0], path)
        return
    why = f"a deck holds one engine, and the answers are {len(texts):,} different ones"
    first = Path(path)
    if path == STANDARD_STREAM or (first.exists() and not first.is_file()):
        raise CyclecalcError(f"{why}. Give --write-deck a file's name, or use --data-set.")
    others = [str(first.with_stem(f"{first.stem}-{n}")) for n in range(2, len(texts) + 1)]
    protect(in_use, others)
    for other in others:
        # The user has not named these, so only what an earlier search wrote may be replaced.
        if Path(other).exists() and not (
            Path(other).is_file() and MARK in read_start(other, MEGABYTE)
        ):
            raise CyclecalcError(f"{why}, but {other} is taken. Give --write-deck another name.")
    for name, text in zip([path, *others], texts, strict=True):
        show(text, name)
    report([Diagnostic("note", f"{why}. They are in {first_few([path, *others])}.")])
