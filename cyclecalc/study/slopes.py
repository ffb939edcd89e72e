"""Derivatives by finite differences, all in one solve."""

from collections.abc import Callable, Iterable

import numpy as np

from cyclecalc.core.arrays import Array

OFFSETS = (1, -1, 2, -2)  # in steps


def slopes(function: Callable[[Array], Array], x: Array, steps: Array) -> Array:
    return values_and_slopes(function, x, steps)[1]


def values_and_slopes(
    function: Callable[[Array], Array], x: Array, steps: Array
) -> tuple[Array, Array]:
    """The Jacobian is of second order: central, or one-sided where `function` gives NaN on a side.

    `function` takes one column for each point, and gives one likewise.
    """
    offsets = np.concatenate([np.diag(steps) * times for times in OFFSETS], axis=1)
    found = function(np.concatenate([x[:, None] + offsets, x[:, None]], axis=1))
    here = found[:, -1:]
    return here[:, 0], differences(here, np.split(found[:, :-1], 4, axis=1), steps)


def differences(here: Array, moved: Iterable[Array], steps: Array | float) -> Array:
    """The slopes, from the values `here` and those `moved` by each of `OFFSETS`."""
    up, down, far_up, far_down = moved
    change = up - down
    for one_sided in 4 * up - 3 * here - far_up, 3 * here - 4 * down + far_down:
        change = np.where(np.isnan(change), one_sided, change)
    with np.errstate(all="ignore"):  # a step can underflow to 0
        found: Array = change / (2 * steps)
    return found
