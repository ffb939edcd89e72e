"""What `optimize` and `calibrate` share: setting a search up, and reporting what it found."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import CyclecalcError, Diagnostic, in_order
from cyclecalc.core.points import Outcome, Outcomes, Points
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.models.catalog import choose_model
from cyclecalc.models.measures import Measure
from cyclecalc.models.model import Block, Case
from cyclecalc.study.axes import Axis, Grid
from cyclecalc.study.box import Bounds, Box, Unknown, find_unknowns
from cyclecalc.study.effects import Effects
from cyclecalc.study.found_decks import Found
from cyclecalc.study.names import Input, find_input, find_inputs
from cyclecalc.study.space import Space

MAX_SEARCHES = 10_000
_TRIALS = 8  # of each input at an answer


@dataclass
class Answers:
    """A block of one point for each search. Its `note` says what limits it."""

    blocks: list[Block] = field(default_factory=list)
    warnings: tuple[Diagnostic, ...] = ()
    found: list[Found] = field(default_factory=list)
    shown: list[Measure] = field(default_factory=list)  # the outputs that the search was about
    complete: bool = True
    effects: Effects = field(default_factory=Effects)

    @property
    def varied(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for block in self.blocks for name in block.varied))


class Search:
    """One set of a deck, at one point of any grid, with its unknowns."""

    def __init__(
        self,
        space: Space,
        case: Case,
        box: Box,
        fixed: Mapping[str, float],
        others: Mapping[str, Array],
    ) -> None:
        """`others` are further values from the grid, for trials of the inputs that are `fixed`."""
        self.space, self.case, self.box, self._fixed = space, case, box, fixed
        self._others = others

    def solve(self, cube: Array, stations: bool) -> Block:
        fixed = {key: np.full(cube.shape[1], value) for key, value in self._fixed.items()}
        return self.space.solve(self.case, fixed | self.box.values(cube), stations)

    def measure(self, cube: Array, measures: Sequence[Measure]) -> Array:
        """A row for each measure. NaN outside the cube, and wherever there is no true solution."""
        points = self.solve(cube.clip(0, 1), any(measure.station for measure in measures)).points
        usable = ((cube >= 0) & (cube <= 1)).all(axis=0) & ~self.space.model.studies.flaw.where(
            points
        )
        usable &= points.outcomes.solved
        return np.where(usable, [measure.of(points) for measure in measures], np.nan)

    def found(self, point: Array) -> dict[str, float]:
        return {key: float(values[0]) for key, values in self.box.values(point[:, None]).items()}

    def why_unsolved(self, cube: Array) -> str:
        outcomes = self.solve(cube, False).points.outcomes
        commonest = outcomes.known[int(np.bincount(outcomes.codes).argmax())]
        reason = commonest.describe() or self.space.model.studies.flaw.words
        return f"nothing within the bounds has a solution; mostly, {reason}"

    def try_inputs(self, answers: Answers, point: Array) -> None:
        """Move each input by itself from a point: a little at first, then across its bounds."""
        near = point[:, None] + np.array([-0.02, 0.02])
        across = np.tile(np.linspace(0, 1, _TRIALS - 2), (len(point), 1))
        moved = self.box.values(np.hstack([near, across]).clip(0, 1))
        here = {**self._fixed, **self.found(point)}
        base = {key: np.full(_TRIALS, value) for key, value in here.items()}
        answers.effects.try_out(self.space, self.case, base, {**self._others, **moved})

    def answer(
        self, answers: Answers, point: Array, notes: Sequence[str], extra: Mapping[str, float] = {}
    ) -> None:
        self.try_inputs(answers, point)
        block = self.solve(point[:, None], True)
        review = self.space.model.review()
        review.see(block)
        answers.warnings = in_order([*answers.warnings, *review.warnings()])
        varied = {**block.varied, **{name: np.array([value]) for name, value in extra.items()}}
        answers.blocks.append(block._replace(varied=varied, texts={"note": ["; ".join(notes)]}))
        inputs = self.space.settled(self.case, {**self._fixed, **self.found(point)})
        model = block.case.model
        answers.found.append(Found(model.deck_text(inputs), self.case.number, model.name))

    def no_answer(self, answers: Answers, why: str) -> None:
        block = self.solve(np.full((len(self.box.axes), 1), 0.5), False)
        outcomes, nothing = Outcomes(1), np.array([np.nan])
        outcomes.fail(np.array([True]), Outcome("no_answer", why))
        repeated = {
            i.series.column.stem: np.array([self._fixed[i.key]])
            for i in self.space.inputs
            if i.series and i.key in self._fixed
        }
        points = Points.gather(outcomes, [], block.points.columns, repeated)
        fixed = {i.name for i in self.space.inputs if i.key in self._fixed}
        varied = {
            name: values if name in fixed else nothing for name, values in block.varied.items()
        }
        answers.blocks.append(Block(block.case, points, varied=varied, texts={"note": [why]}))
        answers.complete = False


def searches(
    deck: WrittenDeck,
    model: str | None,
    given: Sequence[tuple[str, Bounds]],
    axes: Sequence[Axis],
    only: int | None,
    answers: Answers,
    bound: Callable[[Case, list[Unknown], bool], list[Unknown]],
) -> Iterator[Search]:
    """`bound` completes a set's unknowns; it is told whether the set's series is still a range."""
    chosen, grid = choose_model(deck, model, original=False), Grid(deck.table, axes)
    unknowns = find_unknowns(deck.table, given)
    find_inputs(deck.table, [i.name for i in (*grid.trials, *(u.input for u in unknowns))])

    def space_of(own: Sequence[Unknown], number: int | None) -> Space:
        return Space(deck, chosen, {**grid.trials, **{u.input: _trials(u) for u in own}}, number)

    first = space_of(unknowns, only)
    answers.warnings = tuple(first.warnings)
    if grid.size * len(first.cases) > MAX_SEARCHES:
        raise CyclecalcError(f"that is more than the limit of {MAX_SEARCHES:,} searches.")
    _, others = grid.pairs(_TRIALS)
    for case in first.cases:
        splits = case.model.studies.split_groups(case.values)
        is_range = case.size > 1 and not any(i.series for i in first.inputs)
        own = bound(case, [share for u in unknowns for share in _shares(u, splits, deck)], is_range)
        same_inputs = [u.input for u in own] == [u.input for u in unknowns]
        space = first if same_inputs else space_of(own, case.number)
        box = Box(own, splits)
        for index in range(grid.size):
            fixed = grid.values(grid.positions(np.array([index])))
            at = {key: float(values[0]) for key, values in fixed.items()}
            yield Search(space, case, box, at, others)
    answers.warnings += tuple(answers.effects.warnings(len(first.cases)))


def _trials(unknown: Unknown) -> list[float]:
    if unknown.input.variable.whole and not math.isnan(unknown.low):
        return [float(n) for n in range(int(unknown.low), int(unknown.high) + 1)]
    return [1.0 if math.isnan(unknown.low) else (unknown.low + unknown.high) / 2]


def _shares(unknown: Unknown, splits: Sequence[Sequence[str]], deck: WrittenDeck) -> list[Unknown]:
    """The bare name of an array of shares stands for all of them."""
    found: Input = unknown.input
    groups = [keys for keys in splits if keys[0].partition("(")[0] == found.variable.name]
    if not groups:
        return [unknown]
    low, high = (0.0, 1.0) if math.isnan(unknown.low) else (unknown.low, min(unknown.high, 1))
    keys = (
        [found.key]
        if found.name == found.key
        else [k for own in groups if len(own) > 1 for k in own]
    )
    return [Unknown(find_input(deck.table, key), low, high) for key in keys]
