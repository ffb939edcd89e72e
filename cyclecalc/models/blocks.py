"""Solves cases in blocks of a good size: large ones are cut up, and small ones are stacked."""

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence

import numpy as np

from cyclecalc.core.errors import Diagnostic, in_order
from cyclecalc.core.points import Points
from cyclecalc.models.model import Block, Case, Checked
from cyclecalc.models.stacks import alike, rows_of, stacked_inputs

BLOCK_SIZE = 16_384  # long enough to hide Python's overhead, short enough for the cache
_FEW_POINTS = 256  # a stack of fewer spends its time on that overhead
_MOST_NUMBERS = 1 << 22  # in one block's results, which makes 32 MB
_STATION_NUMBERS = 4  # for each input of a set, its stations hold up to about this many
_POINTS_OF_A_VIEW = 16  # cutting an array out of a stack takes the memory of this many points

# Freeing one large array teaches glibc to keep memory, in place of returning it after each block.
np.empty(30 << 20, np.uint8)


Wanted = Callable[[Case], bool]  # whether a case's stations are needed


def printed_stations(case: Case) -> bool:
    """Wants the stations that the printout shows."""
    return case.prints_stations


def block_size(case: Case, stations: bool) -> int:
    """The points to solve at once. A large engine has fewer, so that memory stays bounded."""
    fitting = _MOST_NUMBERS // (len(case.values) * (_STATION_NUMBERS if stations else 1))
    return BLOCK_SIZE if fitting > BLOCK_SIZE else fitting or 1


def solve_cases(cases: Iterable[Case], stations: Wanted, printed: bool = False) -> Iterator[Block]:
    """Blocks in the order of the cases. If `printed`, each set stops where its printout does."""
    cut = as_printed if printed else iter
    waiting: list[Case] = []
    filled = 0.0  # the share of a block that those take
    for case in cases:
        wanted = stations(case)
        share = max(case.size, _POINTS_OF_A_VIEW if wanted else 1) / block_size(case, wanted)
        if filled + share > 1:
            yield from cut(_solve_stacked(waiting, stations))
            waiting, filled = [], 0.0
        if share <= 1:
            waiting.append(case)
            filled += share
            continue
        for block in cut(_solve_long(case, wanted)):
            yield block
            if block.is_last:
                break
    yield from cut(_solve_stacked(waiting, stations))


def as_printed(blocks: Iterable[Block]) -> Iterator[Block]:
    """The blocks without the points that follow a message which ends their set."""
    ended = False
    for block in blocks:
        if ended and block.start:
            continue
        outcomes, ends_set = block.points.outcomes, block.case.model.outputs.ends_set
        ended = False
        if np.count_nonzero(outcomes.codes):
            ends = np.array([own.status in ends_set for own in outcomes.known])[outcomes.codes]
            if ended := bool(ends.any()):
                block = block._replace(points=block.points[: int(ends.argmax()) + 1], is_last=True)
        yield block


def solve_decks(
    decks: Sequence[Checked], stations: Wanted, printed: bool = False
) -> Iterator["SolvedDeck"]:
    """Each deck's blocks. Those not read when the next deck is asked for are passed over."""
    blocks = solve_cases((case for deck in decks for case in deck.cases), stations, printed)
    for deck in decks:
        solved = SolvedDeck(deck, _of_sets(blocks, len(deck.cases)))
        yield solved
        deque(solved, maxlen=0)


class SolvedDeck:
    """Iterate over it once for the blocks; the counts and warnings are then complete."""

    def __init__(self, deck: Checked, blocks: Iterator[Block]) -> None:
        self.deck = deck
        self.points = self.unsolved = 0
        self._review = deck.model.review()
        self._blocks = blocks

    def __iter__(self) -> "SolvedDeck":
        return self

    def __next__(self) -> Block:
        block = next(self._blocks)
        self.points += len(block.points)
        self.unsolved += int(np.count_nonzero(block.points.outcomes.codes))
        self._review.see(block)
        return block

    def warnings(self) -> tuple[Diagnostic, ...]:
        return in_order([*self.deck.warnings, *self._review.warnings()])


def _of_sets(blocks: Iterator[Block], sets: int) -> Iterator[Block]:
    while sets:
        block = next(blocks)
        sets -= block.is_last
        yield block if sets else block._replace(ends_deck=True)


def _solve_long(case: Case, stations: bool) -> Iterator[Block]:
    length = block_size(case, stations)
    for start in range(0, case.size, length):
        stop = min(start + length, case.size)
        points = case.model.solve(case.inputs(start, stop), stop - start, stations)
        yield Block(case, points, start, is_last=stop == case.size)


def _solve_stacked(cases: list[Case], stations: Wanted) -> list[Block]:
    stacks = alike(case.arrangement for case in cases)
    solved = _solve_small_stacks(cases, stacks, stations)
    for positions in stacks:
        if positions := [position for position in positions if position not in solved]:
            stack = [cases[position] for position in positions]
            inputs, rows = stacked_inputs(stack, [case.values for case in stack]), rows_of(stack)
            points = stack[0].model.solve(inputs, rows[-1].stop, stations(stack[0]))
            solved.update(zip(positions, [points[own] for own in rows], strict=True))
    return [Block(case, solved[position]) for position, case in enumerate(cases)]


def _solve_small_stacks(
    cases: list[Case], stacks: list[list[int]], stations: Wanted
) -> dict[int, Points]:
    """By position, the points of those that their model can solve together with other stacks."""
    small = [stack for stack in stacks if sum(cases[n].size for n in stack) < _FEW_POINTS]
    solved = {}
    for family in alike(_family(cases[stack[0]]) for stack in small):
        positions = [position for member in family for position in small[member]]
        if len(family) > 1 and (families := cases[positions[0]].model.stacking.families):
            unlike = [cases[position] for position in positions]
            found = zip(positions, families.solve(unlike, stations), strict=True)
            solved.update({position: points for position, points in found if points is not None})
    return solved


def _family(case: Case) -> Hashable | None:
    families = case.model.stacking.families
    return families.family(case) if families else None
