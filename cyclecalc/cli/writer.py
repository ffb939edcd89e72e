"""Solves a batch's decks, and writes their results to a file each or to one stream."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, BinaryIO

from cyclecalc.cli.batch import Batch, Tally
from cyclecalc.cli.steps import Progress
from cyclecalc.core.errors import CyclecalcError
from cyclecalc.core.files import open_output
from cyclecalc.models.blocks import SolvedDeck, solve_decks
from cyclecalc.models.model import Block, Case, Checked
from cyclecalc.output.results import Output

if TYPE_CHECKING:
    from cyclecalc.cli.shares import Encoded, Joiner


@dataclass(frozen=True)
class Writer:
    batch: Batch
    checked: dict[int, Checked]  # by their position in the batch
    how: Output
    jobs: int
    bar: Progress

    def write_each(self, targets: Sequence[str]) -> None:
        with closing(self._in_shares(None) if self._is_shared else self._here()) as solving:
            for position, solved in zip(self.checked, solving, strict=True):
                try:
                    with open_output(targets[position]) as stream:
                        if isinstance(solved, SolvedDeck):
                            self.how.write(solved.deck.cases, self._blocks(solved), stream)
                        else:
                            stream.writelines(self._parts(solved))
                except CyclecalcError as failure:
                    self.batch.fail(failure)

    def write_all(self, output: str | None) -> None:
        cases = [case for deck in self.checked.values() for case in deck.cases]
        with open_output(output) as stream:
            # A table is drawn for its terminal as a whole, so it cannot be made in parts.
            if self._is_shared and self.how.format != "table":
                self._join(cases, stream)
            else:
                blocks = (block for solved in self._here() for block in self._blocks(solved))
                self.how.write(cases, blocks, stream)

    def _join(self, cases: Sequence[Case], stream: BinaryIO) -> None:
        from cyclecalc.cli.shares import Joiner

        joiner = Joiner(self.how, cases)
        with joiner.writing(stream) as write, closing(self._in_shares(joiner)) as solving:
            for solved in solving:
                if isinstance(solved, SolvedDeck):
                    parts = joiner.encode(self._blocks(solved))
                else:
                    parts = self._parts(solved)
                for part in parts:
                    write(part)

    @property
    def _is_shared(self) -> bool:
        return self.jobs > 1 and len(self.checked) > 1

    def _here(self) -> Generator[SolvedDeck, None, None]:
        decks = list(self.checked.values())
        yield from solve_decks(decks, self.how.wants_stations, self.how.as_printed)

    def _in_shares(self, joiner: "Joiner | None") -> Generator["Encoded | SolvedDeck", None, None]:
        from cyclecalc.cli.shares import solve_in_shares

        recipes = [self.batch.recipes[position] for position in self.checked]
        return solve_in_shares(list(self.checked.values()), recipes, self.how, joiner, self.jobs)

    def _blocks(self, solved: SolvedDeck) -> Iterator[Block]:
        """A deck's blocks. After the last, the deck is counted."""
        for block in solved:
            yield block
            self.bar.advance(len(block.points))
        self.batch.add(Tally.of(solved))

    def _parts(self, encoded: "Encoded") -> Iterator[bytes]:
        """As `_blocks`, for a deck that another process has solved."""
        if encoded.failure:
            raise encoded.failure
        yield from encoded.parts
        self.bar.advance(encoded.tally.points)
        self.batch.add(encoded.tally)
