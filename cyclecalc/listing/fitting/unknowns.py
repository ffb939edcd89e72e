"""The inputs that a printout does not give in full, and the ways in which a fit may change them."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array

ROUNDING_SPREAD = 12**-0.5  # the standard deviation of what rounding takes off, in last digits
# The share of a move's spread that gives its slope: too small to change how often a loop runs.
NUDGE = 1e-6
LIKELY = 1.0  # the cost of a move that many decks need

Values = Mapping[str, float]
Trials = Mapping[str, Array]  # each input's value in each trial
# Computed less printed, in last digits, by trial and cell. NaN where a trial has no such cell.
Residuals = Callable[[Trials], Array]


class Unknown(NamedTuple):
    start: float
    low: float
    high: float
    digit: float  # one unit of its last printed digit, or of the last that is usually typed


class Move(NamedTuple):
    """One way to change a deck. A step of 1 adds to each input its weight times its digit."""

    weights: Mapping[str, float]  # the first is 1
    cost: float = LIKELY  # how unusual it is for a deck to need this; 0 if it always does
    spread: float = ROUNDING_SPREAD  # of the step, before any result is seen


class Limit(NamedTuple):
    """Bounds on a weighted sum of inputs."""

    weights: Mapping[str, float]
    low: float
    high: float


def rounding_to(
    value: float, digit: float, allows: Callable[[float], bool] = lambda _: True
) -> Unknown:
    """The allowed values that print as `value`."""
    decimals = -round(math.log10(digit))

    def edge(side: int) -> float:
        half = round(value + side * digit / 2, decimals + 1)
        if not allows(half):
            return value
        prints_alike = round(half, decimals) == round(value, decimals)
        return half if prints_alike else round(half - side * digit / 1000, decimals + 3)

    return Unknown(value, edge(-1), edge(1), digit)


def stacked(decks: Sequence[Values]) -> dict[str, Array]:
    return {key: np.array([deck[key] for deck in decks], float) for key in decks[0]}


class Problem:
    """Steps are arrays with an element for each move, counted from the unknowns' starts."""

    def __init__(
        self,
        unknowns: Mapping[str, Unknown],
        moves: Sequence[Move],
        residuals: Residuals,
        limits: Sequence[Limit] = (),
        nudge: float = NUDGE,
    ) -> None:
        self.nudge = nudge
        self.unknowns, self.moves, self.residuals, self.limits = unknowns, moves, residuals, limits
        self.start, self.low, self.high, digits = np.array(list(unknowns.values())).T
        self.directions = self._matrix([move.weights for move in moves]) * digits
        self.costs = np.array([move.cost for move in moves])
        self.spreads = np.array([move.spread for move in moves])

        sums = np.vstack([np.eye(len(unknowns)), self._matrix([own.weights for own in limits])])
        low = np.array([*self.low, *(own.low for own in limits)]) - sums @ self.start
        high = np.array([*self.high, *(own.high for own in limits)]) - sums @ self.start
        slopes = sums @ self.directions.T
        scale = np.abs(slopes).max(axis=1).clip(1e-300)
        # Every limit as bounds on a weighted sum of steps, in which the largest weight is 1.
        self.limit_slopes = slopes / scale[:, None]
        self.limit_low, self.limit_high = low / scale, high / scale

    def _matrix(self, rows: Sequence[Mapping[str, float]]) -> Array:
        columns = {key: n for n, key in enumerate(self.unknowns)}
        matrix = np.zeros((len(rows), len(columns)))
        for row, weights in zip(matrix, rows, strict=True):
            row[[columns[key] for key in weights]] = list(weights.values())
        return matrix

    def trials(self, steps: Array, choices: Mapping[str, float | Array]) -> dict[str, Array]:
        """The inputs for each row of `steps`, with further `choices` that no move changes."""
        table = self.start + steps @ self.directions
        chosen = {key: np.broadcast_to(value, len(steps)) for key, value in choices.items()}
        return dict(zip(self.unknowns, table.T, strict=True)) | chosen

    def values(self, steps: Array) -> dict[str, float]:
        """The inputs, without the round-off of adding decimal fractions."""
        found = (self.start + steps @ self.directions).clip(self.low, self.high)
        return {
            key: round(float(value), 6 - round(math.log10(unknown.digit)))
            if moved
            else unknown.start
            for (key, unknown), value, moved in zip(
                self.unknowns.items(), found, found != self.start, strict=True
            )
        }

    def allows(self, values: Values) -> bool:
        """Whether inputs keep every limit."""
        return all(
            own.low <= values[key] <= own.high for key, own in self.unknowns.items()
        ) and all(
            low <= round(sum(weight * values[key] for key, weight in weights.items()), 9) <= high
            for weights, low, high in self.limits
        )

    def reach(self) -> tuple[Array, Array]:
        """The lowest and the highest step that each move may take by itself."""
        moving = self.directions != 0
        sizes = np.where(moving, self.directions, 1)
        ends = np.sort([(self.low - self.start) / sizes, (self.high - self.start) / sizes], axis=0)
        return np.where(moving, ends[0], -np.inf).max(1), np.where(moving, ends[1], np.inf).min(1)
