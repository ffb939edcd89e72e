"""The least of a quadratic cost under quadratic constraints, for a few unknowns."""

from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array

_ROUNDS = 4  # each makes the constraints straight about the last step
_FLATTEST = 1e-4  # curvature; a flatter direction is taken to have this much
_SLACK = 1e-12


class Quadratics(NamedTuple):
    """About one point: the cost, and then the room that is left to each constraint."""

    values: Array
    slopes: Array  # by function and coordinate
    curvatures: Array  # by function and two coordinates


class Step(NamedTuple):
    move: Array
    prices: Array  # of each constraint: the cost that a unit more of its room would save


def best_step(model: Quadratics, low: Array, high: Array) -> Step | None:
    """Within bounds on each coordinate's move. None if the constraints cannot be met there."""
    size = len(low)
    step = Step(np.zeros(size), np.zeros(len(model.values) - 1))
    for _ in range(_ROUNDS):
        bends = model.curvatures @ step.move
        slopes = model.slopes + bends
        rooms = (model.values + (model.slopes + bends / 2) @ step.move)[1:]
        curvature = model.curvatures[0] - np.tensordot(step.prices, model.curvatures[1:], 1)
        found = _least(
            curvature,
            slopes[0],
            np.vstack([slopes[1:], np.eye(size), -np.eye(size)]),
            np.concatenate([-rooms, low - step.move, step.move - high]),
        )
        if found is None:
            return None
        step = Step(step.move + found.move, found.prices[: len(rooms)])
    return step


def _least(curvature: Array, slope: Array, rows: Array, floors: Array) -> Step | None:
    """Keeps `rows @ move` at or above `floors`, by Goldfarb and Idnani's dual method."""
    sizes, axes = np.linalg.eigh(curvature)
    # Where the cost bends down, it is taken to bend up as much, so that a step still descends.
    inverse = axes / np.maximum(np.abs(sizes), _FLATTEST) @ axes.T
    move, prices = -inverse @ slope, np.zeros(len(rows))
    held: list[int] = []
    new = None
    for _ in range(4 * len(rows)):
        rooms = rows @ move - floors
        rooms[held] = 0
        if new is None:
            new = int(rooms.argmin())
            if rooms[new] >= -_SLACK:
                return Step(move, prices)
        pushes = inverse @ rows[held].T
        easing = np.linalg.lstsq(rows[held] @ pushes, rows[new] @ pushes, rcond=None)[0]
        free = inverse @ rows[new]
        way = free - pushes @ easing
        gain = rows[new] @ way
        whole = -rooms[new] / gain if gain > 1e-10 * rows[new] @ free else np.inf
        # A row whose price falls to nothing on the way is let go first.
        stops = [(prices[n] / own, n) for n, own in zip(held, easing, strict=True) if own > 0]
        length, released = min([*stops, (whole, -1)])
        if length == np.inf:
            return None
        move = move + length * way
        prices[held] -= length * easing
        prices[new] += length
        if released < 0:
            held, new = [*held, new], None
        else:
            held.remove(released)
    return None
