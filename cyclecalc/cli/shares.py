"""Shares a batch's decks among processes, which solve them and put their results into words."""

import io
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from typing import Any, BinaryIO, NamedTuple

from cyclecalc.cli.batch import Recipe, Tally
from cyclecalc.core.errors import CyclecalcError
from cyclecalc.core.fortran import NEW_PAGE
from cyclecalc.models.blocks import SolvedDeck, solve_decks
from cyclecalc.models.model import Block, Case, Checked
from cyclecalc.output.results import Output, printed
from cyclecalc.study.workers import run_tasks

# A share's results wait in memory, so its size is counted in rows of output.
_USUAL_ROWS, _MOST_ROWS = 200_000, 2_000_000
_ROWS_OF_STATIONS = 40


class Encoded(NamedTuple):
    """A deck that another process has solved."""

    parts: list[Any]
    tally: Tally
    failure: CyclecalcError | None = None


class Joiner:
    """Encodes blocks in any process, and joins the parts on one stream as `Output.write` would."""

    def __init__(self, how: Output, cases: Sequence[Case]) -> None:
        self._asa = how.format == "asa"
        self._data = None if how.as_printed else how.data(cases)

    def encode(self, blocks: Iterable[Block]) -> Iterator[Any]:
        if self._data is None:
            return printed(blocks, self._asa)
        layout, data = self._data
        return (data.encode(layout.rows(block)) for block in blocks)

    @contextmanager
    def writing(self, stream: BinaryIO) -> Iterator[Callable[[Any], object]]:
        if self._data is not None:
            with self._data[1].writing(stream) as write:
                yield write
            return
        unwanted = [NEW_PAGE.encode()]  # the first page needs no page break
        yield lambda text: stream.write(text.removeprefix(unwanted.pop()) if unwanted else text)


@dataclass(frozen=True)
class _Shares:
    """The job of solving numbered shares. Each is many decks, so that they can still be stacked."""

    shares: list[range]
    recipes: list[Recipe]
    how: Output
    joiner: Joiner | None  # None if each deck has a file of its own
    decks: Sequence[Checked] = ()

    def __getstate__(self) -> dict[str, Any]:
        """Models cannot be pickled, so a process that is not forked checks its decks again."""
        return vars(replace(self, decks=()))

    def __call__(self, task: int) -> list[Encoded]:
        decks = [
            self.decks[n] if self.decks else self.recipes[n].check() for n in self.shares[task]
        ]
        return [self._encode(solved) for solved in _solve(decks, self.how)]

    def _encode(self, solved: SolvedDeck) -> Encoded:
        if self.joiner:
            return Encoded(list(self.joiner.encode(solved)), Tally.of(solved))
        file = io.BytesIO()
        try:
            self.how.write(solved.deck.cases, solved, file)
        except CyclecalcError as failure:
            return Encoded([], Tally.of(solved), failure)
        return Encoded([file.getvalue()], Tally.of(solved))


def solve_in_shares(
    decks: Sequence[Checked], recipes: list[Recipe], how: Output, joiner: Joiner | None, jobs: int
) -> Generator[Encoded | SolvedDeck, None, None]:
    """Each deck in turn. One whose results are too long to hold is solved in this process."""
    rows = [sum(_rows(case, how) for case in deck.cases) for deck in decks]
    shares = _cut(rows, jobs)
    job = _Shares(shares, recipes, how, joiner, decks)
    is_long = [rows[share[0]] > _MOST_ROWS for share in shares]
    tasks = [task for task in range(len(shares)) if not is_long[task]]
    with closing(run_tasks(job, tasks, min(jobs, len(tasks)))) as results:
        for share, stays_here in zip(shares, is_long, strict=True):
            yield from _solve([decks[share[0]]], how) if stays_here else next(results)


def _solve(decks: Sequence[Checked], how: Output) -> Iterator[SolvedDeck]:
    return solve_decks(decks, how.wants_stations, how.as_printed)


def _rows(case: Case, how: Output) -> int:
    return case.size * (_ROWS_OF_STATIONS if how.wants_stations(case) else 1)


def _cut(rows: Sequence[int], jobs: int) -> list[range]:
    """Runs of decks, about two for each process. A deck of more than the usual rows is alone."""
    most_decks = -(-len(rows) // (2 * jobs))
    shares, start, held = [], 0, 0
    for n, size in enumerate(rows):
        if n > start and (held + size > _USUAL_ROWS or n - start == most_decks):
            shares.append(range(start, n))
            start, held = n, 0
        held += size
    return [*shares, range(start, len(rows))]
