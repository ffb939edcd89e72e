"""Runs decks, and reads their printouts back."""

import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from cyclecalc.archive.sides import MAX_LINES, Side
from cyclecalc.core.errors import Diagnostic, refusal
from cyclecalc.core.extras import require
from cyclecalc.core.files import split_lines
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.listing.listing import Archive, Listing
from cyclecalc.models import catalog
from cyclecalc.models.blocks import printed_stations, solve_cases, solve_decks
from cyclecalc.models.model import Block, Case, Checked
from cyclecalc.output.results import write_printout

_TOO_LONG = f"prints more than {MAX_LINES:,} lines, too many to compare."


class Run(NamedTuple):
    """A deck that is fit to be compared, and what it prints once it is solved."""

    written: WrittenDeck
    checked: Checked
    archive: Archive
    lines: Sequence[str] = ()
    warnings: tuple[Diagnostic, ...] = ()

    @classmethod
    def of(cls, deck: WrittenDeck, model: str | None) -> "Run":
        kind = catalog.kind_of(deck)
        if kind.archive is None:
            message = f"is a {kind.title} deck with a printout's words in it. Remove those."
            raise refusal(deck.source, message)
        checked = check_to_run(deck, model)
        if sum(case.size for case in checked.cases) > MAX_LINES:
            raise refusal(deck.source, _TOO_LONG)
        return cls(deck, checked, kind.archive)

    def read_back(self) -> Side:
        written, checked, archive, lines, warnings = self
        if len(lines) > MAX_LINES:
            raise refusal(written.source, _TOO_LONG)
        lines = list(lines)
        source, listing = written.source, archive.read(lines)
        return Side(source, lines, listing, warnings, checked, archive=archive, written=written)


def check_to_run(deck: WrittenDeck, model: str | None) -> Checked:
    checked = catalog.check_deck(deck, model)
    for library in checked.model.libraries:
        require(library)
    return checked


def solve_runs(runs: Sequence[Run]) -> Iterator[Run]:
    """Each in turn, with its lines. Small decks are solved together, which is far quicker."""
    solving = solve_decks([run.checked for run in runs], printed_stations, printed=True)
    for run, solved in zip(runs, solving, strict=True):
        yield run._replace(lines=printed_lines(solved), warnings=solved.warnings())


def run_deck(deck: WrittenDeck, model: str | None) -> Side:
    return next(solve_runs([Run.of(deck, model)])).read_back()


def with_stations(side: Side) -> Side:
    """A deck's side with station tables in every set, whatever the deck asks for."""
    if not (side.deck and side.written):
        return side
    model, cases = side.deck.model, side.deck.cases
    brief = frozenset(case.number for case in cases if not case.prints_stations)
    detailed = run_deck(side.written.with_options([side.archive.detail]), model.name)
    return replace(detailed, brief_sets=brief, warnings=side.warnings)


def print_cases(cases: Sequence[Case], archive: Archive) -> Listing:
    return archive.read(printed_lines(solve_cases(cases, printed_stations, printed=True)))


def printed_lines(blocks: Iterable[Block]) -> list[str]:
    stream = io.BytesIO()
    write_printout(blocks, stream, asa=False)
    return split_lines(stream.getvalue().decode())
