"""Options that mean the same in every command, and reading a deck under them."""

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import click

from cyclecalc.cli.console import Manner, report
from cyclecalc.core.errors import CyclecalcError, Diagnostic
from cyclecalc.core.formats import checked_format, format_of
from cyclecalc.core.protection import protect

if TYPE_CHECKING:
    from cyclecalc.deck.deck import WrittenDeck
    from cyclecalc.study.axes import Axis

Command = TypeVar("Command", bound=Callable[..., Any])

FILE = click.Path(allow_dash=True, readable=False)  # the readers give their own errors


def completing(words: Callable[[], Iterable[str]]) -> Callable[[Any, Any, str], list[str]]:
    """A `shell_complete` that offers `words`, which are found only when the shell asks."""
    return lambda _context, _parameter, typed: [
        word for word in dict.fromkeys(words()) if word.lower().startswith(typed.lower())
    ]


def _models() -> list[str]:
    from cyclecalc.models.catalog import KINDS

    return [name for kind in KINDS for name in kind.models]


deck = click.argument("deck", type=FILE)
decks = click.argument("decks", nargs=-1, required=True, type=FILE, metavar="DECK...")
model = click.option(
    "--model",
    metavar="MODEL",
    shell_complete=completing(_models),
    help="For $INPUT decks: 1974, corrected, frozen or equilibrium. For networks: frozen or "
    "equilibrium. For $COEF decks: 1978. For similarity: corrected or 1989.",
)
settings = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="NAME=VALUE",
    help="Change a value in every set, in the deck's units. RC=20 runs one ratio. Repeatable.",
)
data_set = click.option(
    "--data-set", type=click.IntRange(1), metavar="N", help="Use only the deck's Nth set."
)
vary = click.option(
    "--vary",
    multiple=True,
    metavar="NAME=VALUES",
    help="START:STOP:STEP, or a list with commas. Repeat it for a grid.",
)
sheet = click.option(
    "--sheet", metavar="NAME", help="The sheet of that workbook, if several have cases."
)
output = click.option(
    "-o",
    "--output",
    type=FILE,
    metavar="FILE",
    help="Write to a file; its extension picks the format.",
)
units = click.option(
    "--units",
    type=click.Choice(["si", "us"], case_sensitive=False),
    help="Units of results. Default: SI in data files, the deck's own elsewhere.",
)
added = click.option(
    "--of",
    "added",
    multiple=True,
    metavar="OUTPUT",
    help="Add an output, such as a station's fan.speed, to tables and data. Repeatable.",
)
title = click.option("--title", metavar="TEXT", help="A title to use in place of the default.")
strict = click.option(
    "--strict", is_flag=True, help="Exit with 1 on a warning or an unsolved point."
)
jobs = click.option(
    "--jobs",
    type=click.IntRange(1, 256),
    default=1,
    metavar="N",
    help="The number of processes to run in parallel.",
)
recursive = click.option(
    "-r",
    "--recursive",
    is_flag=True,
    help="Search subfolders too, and recognise files by their content.",
)


def _manner(manner: Manner, *names: str, help: str) -> Callable[[Command], Command]:
    """A flag that `cli.console` acts on. The command's function gets no argument for it."""

    def keep(context: click.Context, _: click.Parameter, given: bool) -> None:
        context.meta[str(manner)] = given

    return click.option(*names, is_flag=True, expose_value=False, callback=keep, help=help)


quiet = _manner(Manner.QUIET, "-q", "--quiet", help="Show only results and errors.")
all_warnings = _manner(
    Manner.ALL_WARNINGS,
    "--all-warnings",
    help="Show a warning for every file that has it, and not just once.",
)


def formats(*names: str) -> Callable[[Command], Command]:
    """The first is the default."""
    return click.option(
        "--format",
        type=click.Choice(names, case_sensitive=False),
        help=f"Default: {names[0]}, or what the extension of -o says.",
    )


def choose_format(given: str | None, path: str | None, known: Sequence[str]) -> str:
    name = checked_format(given or format_of(path, known[0]), known)
    if name == "parquet" and path in (None, "-"):
        raise CyclecalcError("Parquet is for files. Name one with -o.")
    return name


def load(path: str, settings: Iterable[str], *outputs: str | None) -> "WrittenDeck":
    """Refuses `outputs` that would overwrite the deck, or a file that it names."""
    from cyclecalc.models.catalog import read_deck

    written = read_deck(path)
    protect([path, *written.files], outputs)
    return written.with_options(settings)


def axes(deck: "WrittenDeck", vary: Iterable[str]) -> list["Axis"]:
    from cyclecalc.study.axes import axis, split_option

    return [axis(deck.table, *split_option(text, "--vary TTI=1100:1700:50")) for text in vary]


def note_overruled(deck: "WrittenDeck", varied: Iterable[str]) -> None:
    """Say which `--set` options are lost, since the study gives those inputs its own values."""
    from cyclecalc.study.names import find_inputs

    places = {entry.key: entry.place for entry in deck.overrides}
    for found in find_inputs(deck.table, varied):
        if place := places.get(found.series.set_by[0] if found.series else found.key):
            message = f"the study gives {found.name} its own values, in place of this one."
            report([Diagnostic("note", message, place)])
