"""Array types, and the one bounded iteration."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

# One number for each point, or a NumPy scalar that stands for all of them.
Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

_WORTH_DROPPING = 512  # points that have stopped; fewer cost less to carry along


def as_array(value: float | Array) -> Array:
    """A NumPy value, which gives inf or NaN where a Python float would raise."""
    return np.asarray(value, dtype=np.float64)[()]


def choose(where: Mask, chosen: Array, other: Array) -> Array:
    """np.where, except that one flag for all points leaves a scalar a scalar."""
    if where.size != 1:
        return np.where(where, chosen, other)
    return chosen if where else other


def at_points(values: Array, points: Mask) -> Array:
    """The values of some points. One that stands for all of them is kept as it is."""
    return values[points] if np.shape(values) == points.shape else values


def horner(coefficients: Sequence[Array], x: Array) -> Array:
    """c[0] + c[1] x + c[2] x**2 + ..., for two coefficients or more."""
    total = coefficients[-1] * x
    for coefficient in coefficients[-2:0:-1]:
        total += coefficient
        total *= x
    total += coefficients[0]
    return total


def converge(
    step: Callable[[Array], Array],
    x: Array,
    tolerance: Array,
    limit: int = 60,
    jointly: bool = False,
    finish: Callable[[Mask, Array, int], Array] | None = None,
) -> Array:
    """Add `step(x)` to `x` until a step is within `tolerance`; NaN where none is.

    Each point stops at its own last step, so its answer does not depend on its neighbours.
    With `jointly`, the rows of `x` are the unknowns of one point, and stop together.
    Once many points have stopped, `finish` is given the others, their `x` and the steps left.
    """
    moving: Mask | None = None
    for steps_left in reversed(range(limit)):
        change = step(x)
        if moving is not None:
            change = change * moving
        x = x + change
        moving = np.abs(change) > tolerance
        if jointly:
            moving = np.asarray(moving.any(axis=0))
        still_moving = np.count_nonzero(moving)
        if not still_moving:
            return x
        if still_moving == moving.size:
            moving = None
        elif finish and moving.size - still_moving > max(_WORTH_DROPPING, moving.size // 4):
            x[moving] = finish(moving, x[moving], steps_left)
            return x
    return np.where(True if moving is None else moving, np.nan, x)


def golden_section(merit: Callable[[Array], Array], high: Array, steps: int = 32) -> Array:
    """Where between 0 and `high` a function with one peak is largest, erring on the low side."""
    share = (5**0.5 - 1) / 2
    low = 0 * high
    left, right = (1 - share) * high, share * high
    on_left, on_right = merit(left), merit(right)
    for _ in range(steps):
        rises = on_right > on_left
        low, high = np.where(rises, left, low), np.where(rises, high, right)
        new = low + np.where(rises, share, 1 - share) * (high - low)
        found = merit(new)
        left, right = np.where(rises, right, new), np.where(rises, new, left)
        on_left, on_right = np.where(rises, on_right, found), np.where(rises, found, on_left)
    return low


def find_root(function: Callable[[Array], Array], a: Array, b: Array, limit: int = 60) -> Array:
    """The root between `a` and `b`, or NaN. Anderson and Bjorck's form of false position."""
    at_a, at_b = function(a), function(b)
    moving = at_a * at_b <= 0
    b, tolerance = np.where(moving, b, np.nan), 1e-11 * np.abs(b - a)
    for _ in range(limit):
        new = np.where(moving & (at_b != 0), b - at_b * (b - a) / (at_b - at_a), b)
        moving = moving & (np.abs(new - b) > tolerance)
        if not moving.any():
            return new
        found = function(np.where(moving, new, np.nan))
        crossed, shrink = found * at_b < 0, 1 - found / at_b
        a = np.where(crossed, b, a)
        at_a = np.where(crossed, at_b, at_a * np.where(shrink > 0, shrink, 0.5))
        b, at_b = new, found
    return np.where(moving, np.nan, b)
