"""Bounded iterations in one unknown: fixed points, roots and peaks."""

from collections.abc import Callable

import numpy as np

from cyclecalc.core.arrays import Array, Mask

_WORTH_DROPPING = 512  # points that have stopped; fewer cost less to carry along
# A secant leaves an error below the product of its last two steps, as shares of the range.
_SECANT_ERROR, _SECANTS = 1e-11, 10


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


def root_near(
    function: Callable[[Array], Array], x: Array, slope: Array, low: Array, high: Array
) -> Array:
    """By secants from a good guess and its slope. NaN if they stray from between the bounds."""
    step, root = high - low, np.nan * x
    tolerance = _SECANT_ERROR * step * step
    before: tuple[Array, Array] | None = None
    for _ in range(_SECANTS):
        is_within = (low < x) & (x < high)
        if not np.count_nonzero(is_within):
            break
        x = np.where(is_within, x, np.nan)
        found = function(x)
        if before:
            slope = (found - before[1]) / (x - before[0])
        before, last_step, step = (x, found), step, found / slope
        x = x - step
        is_last = np.abs(step * last_step) <= tolerance
        root, x = np.where(is_last, x, root), np.where(is_last, np.nan, x)
    return root
