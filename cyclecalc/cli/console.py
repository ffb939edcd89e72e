"""Standard error: diagnostics and progress. Also the exit codes."""

import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from enum import Enum, auto
from typing import Self

import click

from cyclecalc.cli.steps import Progress
from cyclecalc.core.errors import CyclecalcError, DeckError, Diagnostic, describe, error, first_few
from cyclecalc.core.files import open_output
from cyclecalc.core.screen import screen

NO_ANSWER, BAD_INPUT = 1, 2
_PATIENCE = 0.5  # seconds of work before a progress bar is worth showing
_MANY = 3  # files that must share a warning for it to be said once
_WORD = re.compile(r"\b[A-Z]?[a-z]+\b")
# These come and go with the length of a list, or with the units.
_INCIDENTAL = frozenset({"is", "are", "they", "and", "more", "sum", "to", "deg"})


class Manner(Enum):
    """How much a command says. Its options put these into the `meta` of click's context."""

    QUIET = auto()
    ALL_WARNINGS = auto()

    @property
    def is_asked(self) -> bool:
        context = click.get_current_context(silent=True)
        return bool(context and context.meta.get(str(self)))


def say(text: str) -> None:
    """A line on standard error. Results matter more, so a failure to say it stops nothing."""
    if sys.stderr:
        with suppress(OSError):
            print(text, file=sys.stderr)


def remark(text: str) -> None:
    """A line on standard error that --quiet drops, such as a closing count."""
    if not Manner.QUIET.is_asked:
        say(text)


def show(text: str, path: str | None = None) -> None:
    """Text that is a command's result."""
    with open_output(path) as stream:
        stream.write(text.encode(errors="surrogateescape"))


def report(diagnostics: Iterable[Diagnostic]) -> None:
    """Say each of them. Under --quiet, say only the errors."""
    quiet = Manner.QUIET.is_asked
    if found := tuple(d for d in diagnostics if d.severity == "error" or not quiet):
        say(describe(found))


def report_failure(failure: CyclecalcError) -> None:
    report(failure.diagnostics if isinstance(failure, DeckError) else [error(str(failure))])


class SharedWarnings:
    """Holds a batch's warnings until its `with` ends, to say once those that many files share.

    `noun` names the files, in the plural. A command that uses this takes `options.all_warnings`.
    """

    def __init__(self, files: int, noun: str = "decks") -> None:
        self._holds = files >= _MANY and not Manner.ALL_WARNINGS.is_asked
        self._noun = noun
        self._held: list[list[tuple[str, Diagnostic]]] = []
        self._owners: dict[str, dict[str, None]] = {}  # for each kind, its files in order

    def __enter__(self) -> Self:
        return self

    def add(self, file: str, warnings: Iterable[Diagnostic]) -> None:
        if not self._holds:
            report(warnings)
            return
        self._held.append([(self._kind(found), found) for found in warnings])
        for kind, _ in self._held[-1]:
            self._owners.setdefault(kind, {})[file] = None

    @staticmethod
    def _kind(found: Diagnostic) -> str:
        """The message's wording, without the names and numbers that differ from file to file."""
        return " ".join(word for word in _WORD.findall(found.message) if word not in _INCIDENTAL)

    def __exit__(self, *_: object) -> None:
        said = set()
        for warnings in self._held:
            shown = []
            for kind, found in warnings:
                if len(self._owners[kind]) < _MANY:
                    shown.append(found)
                elif kind not in said:
                    shown += [found, self._count(found, list(self._owners[kind]))]
                    said.add(kind)
            report(shown)

    def _count(self, found: Diagnostic, files: list[str]) -> Diagnostic:
        return Diagnostic(
            "note",
            f"{len(files):,} {self._noun} have such a {found.severity}: {first_few(files)}. "
            "--all-warnings shows each one's own.",
        )


@contextmanager
def watched(label: str) -> Iterator[None]:
    """Around a whole command. On a terminal, a line shows its progress after a moment."""
    if not (sys.stderr and sys.stderr.isatty()) or Manner.QUIET.is_asked:
        yield
        return
    from cyclecalc.cli.status import StatusLine

    with StatusLine(Progress(label, None), _PATIENCE).running():
        yield


@contextmanager
def progress(label: str, total: int | None) -> Iterator[Progress]:
    """A step for that line to count."""
    step = Progress(label, total)
    with screen().showing(step):
        yield step
