"""The least cost in the unit cube in a few solves, where the cost is smooth.

A solve of an engine takes little longer for a hundred points than for one. So Newton's method
runs down every valley of a sample at once, with each step's slopes and curvatures in one solve.
It gives up at the first sign of a kink or an edge, and leaves those to differential evolution.
"""

from collections.abc import Callable
from itertools import combinations, product

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.study.quadratic import Quadratics, best_step

MOST_COORDINATES = 4  # in more, a sample is too thin to show the valleys
_MOST_VALLEYS = 8
_MOST_SOLVES = 12
_PROBE = 5e-4  # long enough for curvatures to stand clear of the solver's noise
_NOISE = 1e-8
_REACH = 0.3  # of a step
_SETTLED = 5e-5  # the error after so short a step is about its square
_MARGIN = 2e-9  # keeps the last step on the right side of a constraint
_ON_BOUND = 1e-9


class _Rough(Exception):
    pass


def corners(size: int) -> Array:
    """A random sample misses them, and a valley often ends in one."""
    return np.array(list(product((0.0, 1.0), repeat=size))).T


def valleys(sample: Array, energies: Array) -> Array:
    """The points that are lower than all their nearest neighbours, from the lowest up."""
    distances = np.linalg.norm(sample[:, :, None] - sample[:, None, :], axis=0)
    nearest = np.argsort(distances, axis=1)[:, 1 : 4 * len(sample) + 1]
    # Ranks break ties, so that level ground is not all valleys.
    ranks = np.argsort(np.argsort(energies, kind="stable"))
    lowest = np.flatnonzero((ranks[:, None] < ranks[nearest]).all(axis=1) & np.isfinite(energies))
    return sample[:, lowest[np.argsort(ranks[lowest])]]


def floor_of(scaled: Callable[[Array], Array], starts: Array) -> Array | None:
    """The best of the minima below the `starts`; or None, unless each of them is found.

    `scaled` gives the cost, and then the room that is left to each constraint.
    """
    if not 0 < starts.shape[1] <= _MOST_VALLEYS:
        return None
    descents = [_Descent(start) for start in starts.T]
    for _ in range(_MOST_SOLVES):
        moving = [own for own in descents if not own.is_settled]
        found = scaled(np.hstack([own.probes() for own in moving]))
        try:
            for own, values in zip(moving, np.split(found, len(moving), axis=1), strict=True):
                own.advance(values)
        except _Rough:
            return None
        if all(own.is_settled for own in descents):
            return min(descents, key=lambda own: own.cost).point
    return None


class _Descent:
    def __init__(self, start: Array) -> None:
        self.point, self.cost, self.is_settled = start, np.inf, False
        self._pairs = list(combinations(range(len(start)), 2))
        self._last: tuple[Array, Array] | None = None  # the last good point, and its values
        self._reach, self._price = _REACH, 0.0

    @property
    def _steps(self) -> Array:
        """They point inwards, so that none leaves the cube."""
        return np.where(self.point > 0.5, -_PROBE, _PROBE)

    def probes(self) -> Array:
        """The point; one, two and three steps along each axis; and a step along each pair."""
        along = np.diag(self._steps)
        across = [along[a] + along[b] for a, b in self._pairs]
        moves = np.vstack([np.zeros(len(along)), along, 2 * along, 3 * along, *across])
        return (self.point + moves).T

    def advance(self, values: Array) -> None:
        """Take a step, from the `values` at the probes."""
        if np.isnan(values).any() or self._is_worse(values[:, 0]):
            self._step_back()
            return
        model, is_smooth = self._model(values)
        low, high = (np.clip(end - self.point, -self._reach, self._reach) for end in (0, 1))
        if not (step := best_step(model, low, high)):
            raise _Rough
        self._last = self.point, values[:, 0]
        self._price = max(self._price, 2 * step.prices.max(initial=0))
        reached = self.point + step.move
        self.point = np.where(abs(reached - 0.5) > 0.5 - _ON_BOUND, reached.round(), reached) + 0.0
        self.cost = model.values[0] + model.slopes[0] @ step.move / 2
        self.is_settled = abs(step.move).max() < _SETTLED
        if self.is_settled and not is_smooth:
            raise _Rough

    def _is_worse(self, values: Array) -> bool:
        def merit(own: Array) -> float:
            return float(own[0] + self._price * np.maximum(-own[1:], 0).sum())

        return self._last is not None and merit(values) > merit(self._last[1]) + _NOISE

    def _step_back(self) -> None:
        if self._last is None:
            raise _Rough
        move = (self.point - self._last[0]) / 3
        self.point, self._reach = self._last[0] + move, 2 * abs(move).max()
        if self._reach < 2 * _PROBE:
            raise _Rough

    def _model(self, values: Array) -> tuple[Quadratics, bool]:
        """And whether the probes lie on smooth curves."""
        size, steps, here = len(self.point), self._steps, values[:, :1]
        one, two, three = np.split(values[:, 1 : 3 * size + 1] - here, 3, axis=1)
        second, third = two - 2 * one, three - 3 * two + 3 * one
        curvatures = (second - third)[:, :, None] * np.eye(size)
        for (a, b), both in zip(self._pairs, (values[:, 3 * size + 1 :] - here).T, strict=True):
            curvatures[:, a, b] = curvatures[:, b, a] = both - one[:, a] - one[:, b]
        model = Quadratics(
            here[:, 0] - _MARGIN * (np.arange(len(here)) > 0),
            (one - second / 2 + third / 3) / steps,
            curvatures / np.outer(steps, steps),
        )
        return model, bool((abs(third) <= 0.1 * abs(second) + _NOISE).all())
