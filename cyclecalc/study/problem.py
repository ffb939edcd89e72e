"""One search of `optimize`: finding its best point, and then saying what holds that back.

A seeded sample finds where solutions exist. Differential evolution finds the best region, and
SLSQP settles the last digits. Where solves are slow, `valleys` has the first try.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.extras import require
from cyclecalc.study import valleys
from cyclecalc.study.barriers import size_of
from cyclecalc.study.goals import Constraint, Reading
from cyclecalc.study.optima import Optimum
from cyclecalc.study.parts import parts_of
from cyclecalc.study.polish import polished
from cyclecalc.study.search import NEAR, Answers, Search

_INFEASIBLE, _UNSOLVED = 1e6, 1e12  # any feasible design beats any other that solves, and so on
_ACTIVE = 1e-5
_BESIDE = 1e-4  # in the unit cube; an edge or a bound so near an answer holds it back
_NOISE = 1e-9  # in the cost
_SLOW_PART = 16  # points that take a few times the overhead of a solve, where a gas is slow


class Part(NamedTuple):
    """Some points of the unit cube, to be solved at one set."""

    set: int  # its position among the problem's sets
    cube: Array


Reader = Callable[[Sequence[Part]], Iterable[Array]]  # gives `Problem.read_part` of each


class Problem:
    def __init__(
        self, sets: Sequence[Search], goal: Reading, sign: int, constraints: list[Constraint]
    ) -> None:
        """`sets` share their unknowns. The answer must be a true solution in each of them."""
        self.sets, self.constraints = sets, constraints
        self.search = next(own for own in sets if own.case.number == goal.number)
        self.readings = [goal, *(constraint.reading for constraint in constraints)]
        self.size = len(self.search.box.axes)
        self._rows = [
            [n for n, read in enumerate(self.readings) if read.number == own.case.number]
            for own in sets
        ]
        self._offsets = np.array([0, *(c.limit for c in constraints)])[:, None]
        self._scales = np.array(
            [sign, *(c.sign / size_of(c.reading.measure, c.limit) for c in constraints)], float
        )[:, None]
        self._effort = self.search.space.model.studies.effort
        self._reader: Reader = self._read_here

    @property
    def most_parts(self) -> int:
        """How many parts its largest solve has, which is how many processes it can keep busy."""
        return len(self._parts(self._sample()))

    def read_part(self, part: Part) -> Array:
        measures = [self.readings[n].measure for n in self._rows[part.set]]
        return self.sets[part.set].measure(part.cube, measures)

    def _read_here(self, parts: Sequence[Part]) -> Iterable[Array]:
        return map(self.read_part, parts)

    def _parts(self, cube: Array) -> list[Part]:
        is_slow = self.search.case.model.studies.goes_state_by_state
        most = _SLOW_PART if is_slow else cube.shape[1]
        return [
            Part(n, cube[:, rows])
            for n, own in enumerate(self.sets)
            for rows in parts_of(cube.shape[1], most)
        ]

    def _read(self, cube: Array, reader: Reader | None = None) -> Array:
        """A row for the goal, and one for each constraint."""
        parts = self._parts(cube)
        found = list(zip(parts, (reader or self._reader)(parts), strict=True))
        values = np.empty((len(self.readings), cube.shape[1]))
        for n, rows in enumerate(self._rows):
            values[rows] = np.hstack([own for part, own in found if part.set == n])
        return values

    def _scaled(self, cube: Array, reader: Reader | None = None) -> Array:
        """The cost, then the room that is left to each constraint; all near 1 in size."""
        scaled: Array = (self._read(cube, reader) - self._offsets) * self._scales
        return scaled

    def _energy(self, cube: Array) -> Array:
        return _energy(self._scaled(cube))

    def _sample(self) -> Array:
        count = max(64, 2048 * min(self.size, 8) // self._effort)
        return np.random.default_rng(0).random((self.size, count))

    def best(self, reader: Reader | None = None) -> Array | None:
        """A point of the cube; or None if nothing has a solution."""
        self._reader = reader or self._read_here
        is_quick = self._effort > 1 and self.size <= valleys.MOST_COORDINATES
        is_quick &= not any(own.input.variable.whole for own in self.search.box.unknowns)
        sample = self._sample()
        tried = np.hstack([sample, valleys.corners(self.size)]) if is_quick else sample
        found = self._scaled(tried)
        sampled = found[:, : sample.shape[1]]
        if np.isnan(sampled).any(axis=0).all():
            return None
        typical = np.nanmedian(np.abs(sampled[0])) or 1
        self._scales[0] /= typical
        found[0] /= typical
        if is_quick and (best := self._descend(tried, _energy(found))) is not None:
            return best
        self._forget()
        fittest = np.argsort(_energy(sampled))[: min(20 + 10 * self.size, 150)]
        best = self._evolve(sample[:, fittest], 1e-4)
        # Gradients cannot follow the edge of the region that solves.
        if any(own.edge(best, NEAR) for own in self.sets):
            best = self._evolve(np.column_stack([best, sample[:, fittest]]), 1e-10)
        return best

    def _descend(self, sample: Array, energies: Array) -> Array | None:
        """The floor of the sample's valleys, if it is feasible and no point seen is better."""
        starts = valleys.valleys(sample, np.where(energies < _UNSOLVED, energies, np.nan))
        best = valleys.floor_of(self._scaled, starts)
        if best is None:
            return None
        here, *beside = _energy(self._scaled(self._foresee(best), self._read_here))
        return (
            best if here < min(_INFEASIBLE, energies.min() + _NOISE, min(beside) + _NOISE) else None
        )

    def _foresee(self, best: Array) -> Array:
        """Solves at once all that is asked about an answer. Gives it, and the points around it."""
        moves = np.vstack(
            [sign * far * np.eye(self.size) for far in (_BESIDE, NEAR) for sign in (1, -1)]
        )
        around = np.vstack([best, best + moves]).T.clip(0, 1)
        for own in self.sets:
            own.foresee(around)
        return around

    def _forget(self) -> None:
        """So that no later solve depends on which process has foreseen what."""
        self.search.space.forget()

    def report(self, best: Array | None, answers: Answers) -> None:
        answers.optima.append(self._report(best, answers))
        self._forget()

    def _report(self, best: Array | None, answers: Answers) -> Optimum | None:
        if best is None:
            sample = self._sample()
            lacking = np.isnan(self._read(sample, self._read_here)).sum(axis=1)
            worst = self.search.at_set(self.readings[lacking.argmax()].number)
            self.search.no_answer(answers, self._in_set(worst, worst.why_unsolved(sample)))
            return None
        if self._effort > 1:
            self._foresee(best)
        reached = self._read(best[:, None], self._read_here)
        rooms = ((reached - self._offsets) * self._scales)[1:, 0]
        if (rooms < 0).any():
            ends = zip(self.constraints, rooms, reached[1:, 0], strict=True)
            missed = [(c, value) for c, room, value in ends if room < 0]
            nearest = ", ".join(f"{c} (nearest: {value:g})" for c, value in missed)
            reasons = dict.fromkeys(f"there {c.beyond}" for c, _ in missed if c.beyond)
            for own in self.sets:
                own.try_inputs(answers, best)
            self.search.no_answer(
                answers, "; ".join([f"nothing within the bounds meets {nearest}", *reasons])
            )
            return None
        binding = [c for c, room in zip(self.constraints, rooms, strict=True) if room < _ACTIVE]
        chosen = self.search.found(best)
        bounds = self.search.box.on_bounds(chosen)
        edges = [own.edge(best, _BESIDE) for own in self.sets]
        for own, edge in zip(self.sets, edges, strict=True):
            notes = [*bounds] if own is self.search else []
            notes += [
                f"{c} binds, since beyond it {c.beyond}" if c.beyond else f"{c} binds"
                for c in binding
                if c.reading.number == own.case.number
            ]
            notes += filter(None, [edge])
            own.answer(answers, best, notes)
        rows = [block.points.columns for block in answers.blocks[-len(self.sets) :]]
        return Optimum(
            float(reached[0, 0]),
            chosen,
            is_on_bound=bool(bounds),
            is_constrained=bool(binding) or any(edges),
            is_off_map=any("off_map" in row and row["off_map"][0] == 1 for row in rows),
        )

    def _evolve(self, population: Array, tolerance: float) -> Array:
        evolved = require("scipy.optimize").differential_evolution(
            self._energy,
            [(0, 1)] * self.size,
            init=population.T,
            seed=0,
            tol=tolerance,
            maxiter=300,
            polish=False,
            vectorized=True,
            updating="deferred",
        )
        return self._snap(self._polish(evolved.x))

    def _polish(self, start: Array) -> Array:
        both = np.stack([polished(self._scaled, start), start], axis=1)
        return both[:, self._energy(both).argmin()]

    def _snap(self, best: Array) -> Array:
        """Put a coordinate that has all but reached its bound on it."""
        for n in np.flatnonzero((best < _BESIDE) | (best > 1 - _BESIDE)):
            both = np.stack([best, best], axis=1)
            both[n, 0] = round(best[n])
            best = both[:, self._energy(both).argmin()]
        return best

    def _in_set(self, search: Search, words: str) -> str:
        return f"in set {search.case.number}, {words}" if len(self.sets) > 1 else words


def _energy(scaled: Array) -> Array:
    shortfall = np.maximum(-scaled[1:], 0).sum(axis=0)
    energy = np.where(
        shortfall > 0, _INFEASIBLE * (1 + np.arctan(shortfall)), scaled[0].clip(max=_INFEASIBLE)
    )
    return np.where(np.isnan(scaled).any(axis=0), _UNSOLVED, energy)
