"""Many decks in one call: a bad one is reported and counted, and spoils no other."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

from cyclecalc.cli import options
from cyclecalc.cli.console import (
    BAD_INPUT,
    NO_ANSWER,
    SharedWarnings,
    progress,
    remark,
    report,
    report_failure,
)
from cyclecalc.cli.folders import find_decks
from cyclecalc.cli.paths import is_folder
from cyclecalc.core.errors import (
    CyclecalcError,
    DeckError,
    Diagnostic,
    count,
    error,
    refusal,
)
from cyclecalc.core.extras import require

if TYPE_CHECKING:
    from cyclecalc.deck.deck import WrittenDeck
    from cyclecalc.models.blocks import SolvedDeck
    from cyclecalc.models.model import Checked


class Recipe(NamedTuple):
    """All that another process needs to check a deck again."""

    text: str
    source: str
    settings: Sequence[str]
    model: str | None

    def check(self) -> "Checked":
        from cyclecalc.models.catalog import check_deck, parse_deck

        deck = parse_deck(self.text, self.source).with_options(self.settings)
        return check_deck(deck, self.model)


class Tally(NamedTuple):
    """What is kept of a deck once its results are written."""

    source: str
    warnings: tuple[Diagnostic, ...]
    points: int = 0
    unsolved: int = 0

    @classmethod
    def of(cls, solved: "SolvedDeck") -> "Tally":
        return cls(solved.deck.source, solved.warnings(), solved.points, solved.unsolved)


class Batch:
    def __init__(
        self, arguments: Sequence[str], recursive: bool, out_dir: str | None = None
    ) -> None:
        self.sources, self._skipped = find_decks(arguments, recursive, out_dir)
        self.paths = [source.paths[0] for source in self.sources]
        self.is_many = len(arguments) > 1 or is_folder(arguments[0])
        self.warnings = SharedWarnings(len(self.paths))
        self.recipes: dict[int, Recipe] = {}
        self.named_files: list[str] = []
        self.failed = self.warned = self.points = self.unsolved = 0

    def fail(self, failure: CyclecalcError) -> None:
        report_failure(failure)
        self.failed += 1

    def check(
        self, model: str | None, settings: Sequence[str], only: str | None = None
    ) -> dict[int, "Checked"]:
        """The good decks, by their position in `paths`. `only` admits one kind, by its package."""
        from cyclecalc.models.catalog import check_deck, kind_of

        decks = {}
        with progress("Reading", len(self.paths)) as bar, _kept():
            for position, path in enumerate(self.paths):
                try:
                    deck = options.load(path, settings)
                    self.named_files += deck.files
                    if only and kind_of(deck).package != only:
                        raise _wrong_kind(deck, only)
                    decks[position] = check_deck(deck, model)
                    self.recipes[position] = Recipe(deck.text, deck.source, settings, model)
                except CyclecalcError as failure:
                    self.fail(failure)
                bar.advance()
        return decks

    def runnable(self, decks: dict[int, "Checked"]) -> dict[int, "Checked"]:
        """Without the decks whose model lacks a library. Each lack is reported once."""
        lacks: dict[int, CyclecalcError] = {}
        for position, deck in decks.items():
            try:
                for library in deck.model.libraries:
                    require(library)
            except CyclecalcError as failure:
                lacks[position] = failure
        report(dict.fromkeys(error(str(failure)) for failure in lacks.values()))
        self.failed += len(lacks)
        return {position: deck for position, deck in decks.items() if position not in lacks}

    def add(self, tally: Tally) -> None:
        self.warnings.add(tally.source, tally.warnings)
        self.warned += any(found.severity == "warning" for found in tally.warnings)
        self.points += tally.points
        self.unsolved += tally.unsolved

    def close(self, verb: str, strict: bool) -> int:
        """Say what was skipped and what was done. Returns the exit code."""
        report(self._skipped.notes())
        if self.is_many:
            remark(self._summary(verb))
        if self.failed:
            return BAD_INPUT
        return NO_ANSWER if strict and (self.warned or self.unsolved) else 0

    def _summary(self, verb: str) -> str:
        good = len(self.paths) - self.failed
        text = f"{count(len(self.paths), 'deck')}: {good:,} {verb}, {self.failed:,} failed"
        text += f", {self.warned:,} with warnings"
        if self.points:
            text += f"; {count(self.points, 'point')}, {self.unsolved:,} with no solution"
        return text + "."


@contextmanager
def _kept() -> Iterator[None]:
    """Spares the collector from searching objects that last until the command ends."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _wrong_kind(deck: "WrittenDeck", package: str) -> DeckError:
    from cyclecalc.models.catalog import KINDS, kind_of

    wanted = next(kind.title for kind in KINDS if kind.package == package)
    message = f"there is no {wanted} set. `cyclecalc example` lists decks to start from."
    if deck.groups:
        message = f"this is a {kind_of(deck).title} deck, not {wanted}. Use `cyclecalc run`."
    return refusal(deck.source, message)
