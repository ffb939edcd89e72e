"""Broyden's method, for many small systems that are like one whose slopes are known.

It takes one evaluation a step, where a Jacobian takes one for each unknown.
"""

import numpy as np

from cyclecalc.core.arrays import Array, Mask, sum_of_rows
from cyclecalc.numerics import linear
from cyclecalc.numerics.newton import Residuals, norms

_STEPS, _LONGEST_STEP = 24, 0.35
_SETBACK = 3.0  # the growth of the residuals at which a step is taken back
_SHORTEST_REACH = _LONGEST_STEP / 30
_LEAST_SLOPE = 0.02  # along a step, over the slope that was expected there
_LOOSEST = 1e4  # the change of an unknown with a residual, past which it may be free


def broyden(
    residuals: Residuals, guess: Array, jacobians: Array, wanted: Mask, tolerance: float
) -> tuple[Array, Mask]:
    """The solutions, and where they were found. Other points keep their `guess`.

    `jacobians` has one matrix for all points, or one for each. A point gives up where its slope
    turns round, since a solution beyond a fold lies on another branch.
    """
    found, solved, rows = guess.copy(), np.zeros_like(wanted), np.flatnonzero(wanted)
    if not rows.size:
        return found, solved
    inverses = _inverses(jacobians)
    inverses = inverses[rows if len(inverses) > 1 else 0 * rows]
    x, reach = guess[:, rows], np.full(len(rows), _LONGEST_STEP)
    left = residuals(x, rows)
    size, whole = norms(left), -_times(inverses, left)
    for steps_left in reversed(range(_STEPS + 1)):
        if (is_solved := size <= tolerance).any():
            found[:, rows[is_solved]], solved[rows[is_solved]] = x[:, is_solved], True
        goes_on = (size > tolerance) & (reach > _SHORTEST_REACH)
        if not (steps_left and goes_on.any()):
            break
        if not goes_on.all():
            rows, size, reach = rows[goes_on], size[goes_on], reach[goes_on]
            x, whole, inverses = x[:, goes_on], whole[:, goes_on], inverses[goes_on]
        length = np.abs(whole).max(axis=0)
        step = whole * np.minimum(reach / length, 1)
        left = residuals(x + step, rows)
        reached, onward = norms(left), -_times(inverses, left)
        expected = whole - onward  # the step that the old slopes give for this change
        squared, overlap = sum_of_rows(step * step), sum_of_rows(step * expected)
        is_taken = (reached < _SETBACK * size) & (overlap > _LEAST_SLOPE * squared)
        # By Sherman and Morrison's formula, the new slopes give the step that was taken.
        miss = np.where(is_taken, (step - expected) / overlap, 0)
        along = np.matmul(_by_point(step)[:, None, :], inverses)
        inverses += _by_point(miss)[:, :, None] * along
        onward += miss * sum_of_rows(step * onward)
        x, whole = np.where(is_taken, x + step, x), np.where(is_taken, onward, whole)
        size = np.where(is_taken, reached, size)
        reach = np.where(is_taken, reach, np.minimum(reach, length) / 3)
    return found, solved


def _inverses(jacobians: Array) -> Array:
    """NaN for a matrix that is singular or nearly so, which makes its points give up."""
    inverses = linear.solved(jacobians, np.eye(jacobians.shape[-1])[None])
    inverses[np.abs(inverses).max(axis=(1, 2)) > _LOOSEST] = np.nan
    return inverses


def _by_point(columns: Array) -> Array:
    """In one layout however many points there are, so that their products round alike."""
    return np.ascontiguousarray(columns.T)


def _times(matrices: Array, columns: Array) -> Array:
    products: Array = np.matmul(matrices, _by_point(columns)[:, :, None])
    return np.ascontiguousarray(products[:, :, 0].T)
