"""The best design within bounds and constraints, with no starting guess.

A seeded sample finds where solutions exist, differential evolution finds the best region, and
SLSQP settles the last digits.
"""

import math
import re
import warnings
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import CyclecalcError, Diagnostic, excerpt
from cyclecalc.core.extras import require
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.models.measures import Measure, find_measure
from cyclecalc.models.model import Case
from cyclecalc.study.axes import Axis, one_number
from cyclecalc.study.box import Bounds, Unknown
from cyclecalc.study.names import find_input
from cyclecalc.study.search import Answers, Search, searches
from cyclecalc.study.slopes import slopes

_INFEASIBLE, _UNSOLVED = 1e6, 1e12  # any feasible design beats any other that solves, and so on
_STEP = 1e-6  # in the unit cube
_ACTIVE = 1e-5
_MARGIN = 1e-11  # keeps the last step on the right side of a constraint


class _Constraint(NamedTuple):
    measure: Measure
    sign: int  # +1 for at least, -1 for at most
    limit: float

    def __str__(self) -> str:
        return f"{self.measure.name}{'>=' if self.sign > 0 else '<='}{self.limit:g}"


def optimize(
    deck: WrittenDeck,
    model: str | None,
    goal: str,
    maximize: bool,
    over: Sequence[tuple[str, Bounds]],
    subject_to: Sequence[str] = (),
    axes: Sequence[Axis] = (),
    only: int | None = None,
    advance: Callable[[], None] = lambda: None,
) -> Answers:
    require("scipy.optimize")
    answers = Answers()

    def bound(case: Case, unknowns: list[Unknown], is_range: bool) -> list[Unknown]:
        if case.series and case.size > 1:
            over, values = case.series
            low, high = values.first, float(values.values(values.size - 1)[0])
            if is_range:
                unknowns = [*unknowns, Unknown(find_input(deck.table, over.key), low, high)]
                text = f"{over.key} is searched too, over the deck's range of {low:g} to {high:g}."
                answers.warnings += (Diagnostic("note", text),)
            unknowns = [
                Unknown(u.input, low, high) if u.input.series and math.isnan(u.low) else u
                for u in unknowns
            ]
        for unknown in unknowns:
            if math.isnan(unknown.low):
                raise CyclecalcError(
                    f"{unknown.input.name} needs bounds. Write {unknown.input.name}=LOW:HIGH."
                )
        return unknowns

    for search in searches(deck, model, over, axes, only, answers, bound):
        constraints = [_constraint(search.case, text) for text in subject_to]
        problem = _Problem(
            search, find_measure(search.case, goal), -1 if maximize else 1, constraints
        )
        answers.shown = problem.measures
        problem.solve(answers)
        advance()
    return answers


def _constraint(case: Case, text: str) -> _Constraint:
    match = re.fullmatch(r"([^<>=]+)([<>])=?([^<>=]+)", text)
    if not match:
        raise CyclecalcError(
            f"{excerpt(text)} is not a constraint. Write 'COLUMN>=X' or 'COLUMN<=X'."
        )
    limit = one_number(match[1], match[3])
    return _Constraint(find_measure(case, match[1]), 1 if match[2] == ">" else -1, limit)


class _Problem:
    def __init__(
        self, search: Search, goal: Measure, sign: int, constraints: list[_Constraint]
    ) -> None:
        self.search, self.constraints = search, constraints
        self.measures = [goal, *(constraint.measure for constraint in constraints)]
        self.size = len(search.box.axes)
        self._offsets = np.array([0, *(c.limit for c in constraints)])[:, None]
        self._scales = np.array(
            [sign, *(c.sign / (abs(c.limit) or 1) for c in constraints)], float
        )[:, None]

    def scaled(self, cube: Array) -> Array:
        """The cost, then the room that is left to each constraint; all near 1 in size."""
        scaled: Array = (self.search.measure(cube, self.measures) - self._offsets) * self._scales
        return scaled

    def energy(self, cube: Array) -> Array:
        scaled = self.scaled(cube)
        shortfall = np.maximum(-scaled[1:], 0).sum(axis=0)
        energy = np.where(
            shortfall > 0, _INFEASIBLE * (1 + np.arctan(shortfall)), scaled[0].clip(max=_INFEASIBLE)
        )
        return np.where(np.isnan(scaled).any(axis=0), _UNSOLVED, energy)

    def solve(self, answers: Answers) -> None:
        effort = self.search.space.model.studies.effort
        sample = np.random.default_rng(0).random(
            (self.size, max(64, 2048 * min(self.size, 8) // effort))
        )
        costs = self.scaled(sample)[0]
        if np.isnan(costs).all():
            self.search.no_answer(answers, self.search.why_unsolved(sample))
            return
        self._scales[0] /= np.nanmedian(np.abs(costs)) or 1
        fittest = np.argsort(self.energy(sample))[: min(20 + 10 * self.size, 150)]
        best = self._evolve(sample[:, fittest], 1e-4)
        if self._edges(best, 0.02):  # gradients cannot follow the edge of the region that solves
            best = self._evolve(np.column_stack([best, sample[:, fittest]]), 1e-10)
        scaled = self.scaled(best[:, None])[:, 0]
        if (scaled[1:] < 0).any():
            reached = self.search.measure(best[:, None], self.measures)[1:, 0]
            missed = zip(self.constraints, scaled[1:], reached, strict=True)
            nearest = ", ".join(
                f"{c} (nearest: {value:g})" for c, room, value in missed if room < 0
            )
            self.search.try_inputs(answers, best)
            self.search.no_answer(answers, f"nothing within the bounds meets {nearest}")
            return
        notes = self.search.box.on_bounds(self.search.found(best))
        notes += [
            f"{c} binds"
            for c, room in zip(self.constraints, scaled[1:], strict=True)
            if room < _ACTIVE
        ]
        self.search.answer(answers, best, notes + self._edges(best, 1e-4))

    def _evolve(self, population: Array, tolerance: float) -> Array:
        evolved = require("scipy.optimize").differential_evolution(
            self.energy,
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
        @lru_cache(4)
        def at(point: tuple[float, ...]) -> tuple[Array, Array]:
            x = np.clip(point, 0, 1)
            values = self.scaled(x[:, None])[:, 0]
            return np.nan_to_num(values, nan=1e3), np.nan_to_num(
                slopes(self.scaled, x, np.full(self.size, _STEP))
            )

        room = {
            "type": "ineq",
            "fun": lambda x: at(tuple(x))[0][1:] - _MARGIN,
            "jac": lambda x: at(tuple(x))[1][1:],
        }
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of steps clipped to the bounds
            polished = require("scipy.optimize").minimize(
                lambda x: at(tuple(x))[0][0],
                start,
                jac=lambda x: at(tuple(x))[1][0].copy(),
                method="SLSQP",
                bounds=[(0, 1)] * self.size,
                constraints=[room] if self.constraints else [],
                options={"ftol": 1e-14, "maxiter": 200},
            )
        both = np.stack([np.nan_to_num(polished.x).clip(0, 1), start], axis=1)
        return both[:, self.energy(both).argmin()]

    def _snap(self, best: Array) -> Array:
        """Put a coordinate that has all but reached its bound on it."""
        for n in np.flatnonzero((best < 1e-4) | (best > 1 - 1e-4)):
            both = np.stack([best, best], axis=1)
            both[n, 0] = round(best[n])
            best = both[:, self.energy(both).argmin()]
        return best

    def _edges(self, best: Array, reach: float) -> list[str]:
        steps = reach * np.eye(self.size)
        around = (best[:, None] + np.concatenate([steps, -steps], axis=1)).clip(0, 1)
        points = self.search.solve(around, False).points
        reasons = [
            points.outcomes.known[code].reason for code in np.unique(points.outcomes.codes) if code
        ]
        flaw = self.search.space.model.studies.flaw
        if flaw.where(points).any():
            reasons.append(flaw.words)
        return [f"just beyond it, {reason}" for reason in reasons[:1]]
