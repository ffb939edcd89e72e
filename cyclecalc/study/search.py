"""What `optimize` and `calibrate` share: setting a search up, and reporting what it found."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.core.errors import CyclecalcError, Diagnostic, in_order
from cyclecalc.core.points import SOLVED, Outcome, Outcomes, Points
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.engine.point_variables import PREFIX
from cyclecalc.models.catalog import choose_model
from cyclecalc.models.measures import Measure
from cyclecalc.models.model import Block, Case, DeckText
from cyclecalc.study.axes import Axis, Grid
from cyclecalc.study.barriers import Barrier, barriers
from cyclecalc.study.box import Bounds, Box, Unknown, find_unknowns
from cyclecalc.study.effects import Effects
from cyclecalc.study.found_decks import Found
from cyclecalc.study.names import Input, find_input, find_inputs
from cyclecalc.study.optima import Optimum, Question
from cyclecalc.study.space import Space

MAX_SEARCHES = 10_000
NEAR = 0.02  # in the unit cube: how far an input is first moved from an answer
_TRIALS = 8  # of each input at an answer


@dataclass
class Answers:
    """A block of one point for each search and set. Its `note` says what limits it."""

    blocks: list[Block] = field(default_factory=list)
    warnings: tuple[Diagnostic, ...] = ()
    found: list[Found] = field(default_factory=list)
    shown: list[Measure] = field(default_factory=list)  # the outputs that the search was about
    complete: bool = True
    effects: Effects = field(default_factory=Effects)
    sets: int = 1  # that are searched
    # `optimize` alone fills these, with an item for each search. None stands for no answer.
    questions: list[Question] = field(default_factory=list)
    optima: list[Optimum | None] = field(default_factory=list)

    @property
    def varied(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for block in self.blocks for name in block.varied))

    def conclude(self) -> None:
        """After the last search, warn of the inputs that have had no effect."""
        self.warnings += tuple(self.effects.warnings(self.sets))


@dataclass(frozen=True)
class Search:
    """One set of a deck, at one point of any grid, with its unknowns."""

    space: Space
    case: Case
    box: Box
    fixed: Mapping[str, float]
    others: Mapping[str, Array]  # further values from the grid, for trials of the fixed inputs
    barriers: tuple[Barrier, ...] = ()  # beyond which a point counts as no solution

    def barred(self, past_surge: bool) -> "Search":
        return replace(self, barriers=barriers(self.case, self.fixed, past_surge))

    def flaws(self, points: Points) -> dict[Outcome, Mask]:
        """The points that have a solution, but no true one."""
        flaw = self.space.model.studies.flaw
        found = {Outcome("unphysical", flaw.words): flaw.where(points)}
        found |= {Outcome(own.status, own.words): own.is_passed(points) for own in self.barriers}
        return {outcome: where & points.outcomes.solved for outcome, where in found.items()}

    def at_set(self, number: int) -> "Search":
        """The same unknowns, in another of the space's sets."""
        return replace(self, case=next(c for c in self.space.cases if c.number == number))

    def solve(self, cube: Array, stations: bool) -> Block:
        stations = stations or any(own.measure.station for own in self.barriers)
        return self.space.solve(self.case, self._values(cube), stations)

    def foresee(self, cube: Array) -> None:
        """Solve at once the points that are about to be asked for, a few at a time."""
        self.space.foresee(self.case, self._values(cube))

    def _values(self, cube: Array) -> dict[str, Array]:
        fixed = {key: np.full(cube.shape[1], value) for key, value in self.fixed.items()}
        return fixed | self.box.values(cube)

    def measure(self, cube: Array, measures: Sequence[Measure]) -> Array:
        """A row for each measure. NaN outside the cube, and wherever there is no true solution."""
        points = self.solve(cube.clip(0, 1), any(measure.station for measure in measures)).points
        usable = ((cube >= 0) & (cube <= 1)).all(axis=0) & points.outcomes.solved
        for where in self.flaws(points).values():
            usable &= ~where
        return np.where(usable, [measure.of(points) for measure in measures], np.nan)

    def found(self, point: Array) -> dict[str, float]:
        return {key: float(values[0]) for key, values in self.box.values(point[:, None]).items()}

    def deck_text(self, point: Array) -> DeckText:
        return self.space.deck_text(self.case, {**self.fixed, **self.found(point)})

    def obstacles(self, cube: Array) -> list[str]:
        """Why points of the cube are no true solutions, with the commonest reason first."""
        points = self.solve(cube, False).points
        counts = Counter[str]()
        for outcome, size in zip(
            points.outcomes.known, np.bincount(points.outcomes.codes), strict=False
        ):
            counts[outcome.describe()] += int(size) if outcome != SOLVED else 0
        for outcome, where in self.flaws(points).items():
            counts[outcome.reason] += int(where.sum())
        return [reason for reason, _ in (+counts).most_common()]

    def why_unsolved(self, cube: Array) -> str:
        reason = next(iter(self.obstacles(cube)), "an output has no value")
        return f"nothing within the bounds has a solution; mostly, {reason}"

    def edge(self, point: Array, reach: float) -> str:
        """What ends the region of solutions within `reach` of a point, if anything does."""
        steps = reach * np.eye(len(point))
        around = (point[:, None] + np.concatenate([steps, -steps], axis=1)).clip(0, 1)
        return "".join(f"just beyond it, {reason}" for reason in self.obstacles(around)[:1])

    def try_inputs(self, answers: Answers, point: Array) -> None:
        """Move each input by itself from a point: a little at first, then across its bounds."""
        near = point[:, None] + np.array([-NEAR, NEAR])
        across = np.tile(np.linspace(0, 1, _TRIALS - 2), (len(point), 1))
        moved = self.box.values(np.hstack([near, across]).clip(0, 1))
        here = {**self.fixed, **self.found(point)}
        base = {key: np.full(_TRIALS, value) for key, value in here.items()}
        answers.effects.try_out(self.space, self.case, base, {**self.others, **moved})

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
        answers.found.append(Found(self.deck_text(point), self.case.number, block.case.model.name))

    def no_answer(self, answers: Answers, why: str) -> None:
        block = self.solve(np.full((len(self.box.axes), 1), 0.5), False)
        outcomes, nothing = Outcomes(1), np.array([np.nan])
        outcomes.fail(np.array([True]), Outcome("no_answer", why))
        repeated = {
            i.series.column.stem: np.array([self.fixed[i.key]])
            for i in self.space.inputs
            if i.series and i.key in self.fixed
        }
        points = Points.gather(outcomes, [], block.points.columns, repeated)
        fixed = {i.name for i in self.space.inputs if i.key in self.fixed}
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
    beside: Collection[int] = (),
) -> Iterator[Search]:
    """`bound` completes a set's unknowns; it is told whether the set's series is still a range.

    A search of set `only` can also be taken to the sets `beside` it.
    """
    chosen, grid = choose_model(deck, model, original=False), Grid(deck.table, axes)
    unknowns = find_unknowns(deck.table, given)
    find_inputs(deck.table, [i.name for i in (*grid.trials, *(u.input for u in unknowns))])

    def space_of(own: Sequence[Unknown], number: int | None) -> Space:
        trials = {**grid.trials, **{u.input: _trials(deck, u) for u in own}}
        return Space(deck, chosen, trials, number, beside)

    first = space_of(unknowns, only)
    answers.warnings, answers.sets = tuple(first.warnings), len(first.cases)
    if grid.size * len(first.cases) > MAX_SEARCHES:
        raise CyclecalcError(f"that is more than the limit of {MAX_SEARCHES:,} searches.")
    _, others = grid.pairs(_TRIALS)
    for case in (case for case in first.cases if only in (None, case.number)):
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


def _trials(deck: WrittenDeck, unknown: Unknown) -> list[float]:
    """A calibration starts from this value where a set lacks the input."""
    found, low, high = unknown
    if found.variable.whole and not math.isnan(low):
        return [float(n) for n in range(int(low), int(high) + 1)]
    # On the built engine, an input stays as designed until a point gives it.
    designed = found.key.removeprefix(PREFIX)
    given = {entry.key: entry.value for entry in deck.entries}
    element = deck.table.elements.get(designed)
    usual = given.get(found.key, given.get(designed, element.preset if element else None))
    if math.isnan(low):
        return [usual if usual and found.variable.allowed.holds(usual) else 1.0]
    return [usual if usual is not None and low <= usual <= high else (low + high) / 2]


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
