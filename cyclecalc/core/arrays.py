"""Array types, and small helpers for them."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

# One number for each point, or a NumPy scalar that stands for all of them.
Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

_FEW = 32  # points for which a call to NumPy costs more than its arithmetic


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


def sum_of_rows(rows: Array) -> Array:
    """In one order however many points there are, which NumPy's own sum does not keep to."""
    if rows.size < _FEW * len(rows):
        total: Array = np.add.accumulate(rows)[-1]
        return total
    return sum(rows, as_array(0.0))


def horner(coefficients: Sequence[Array], x: Array) -> Array:
    """c[0] + c[1] x + c[2] x**2 + ..., for two coefficients or more."""
    total = coefficients[-1] * x
    if total.size == 1:  # NumPy is twice as slow to change an array of one in place
        for coefficient in coefficients[-2:0:-1]:
            total = (total + coefficient) * x
        return total + coefficients[0]
    for coefficient in coefficients[-2:0:-1]:
        total += coefficient
        total *= x
    total += coefficients[0]
    return total
