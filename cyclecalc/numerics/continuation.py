"""Carries solutions from one problem to another, where Newton's method cannot go in one step."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.numerics.newton import Residuals, Rows, newton

_ON_THE_WAY = 1e-4  # the tolerance short of the end
_SHORTEST_STRIDE, _MOST_STRIDES = 2e-3, 80


class Followed(NamedTuple):
    """For each point, the end of its path; or if it is `lost`, the attempt that it gave up."""

    x: Array
    way: Array
    lost: Mask


def follow(
    residuals_at: Callable[[Array], Residuals], unknowns: int, wanted: Mask, tolerance: float
) -> Followed:
    """Homotopy: solves r(x, s) = (1 - s) r0 as s, the way, goes from 0 to 1. r0 is r(0, 0).

    Each point tries the whole way first, and then shortens or lengthens its own strides.
    """
    size = len(wanted)
    x, trend = np.zeros((unknowns, size)), np.zeros((unknowns, size))
    done, stride, lost = np.zeros(size), np.ones(size), np.zeros(size, bool)
    at_start = cache(lambda: residuals_at(np.zeros(size))(np.zeros_like(x), np.arange(size)))

    def homotopy(way: Array, moving: Rows) -> Residuals:
        residuals = residuals_at(way)

        def shifted(x: Array, rows: Rows) -> Array:
            points = moving[rows]
            found, left = residuals(x, points), 1 - way[points]
            return found - left * at_start()[:, points] if left.any() else found

        return shifted

    for strides_left in reversed(range(_MOST_STRIDES)):
        moving = np.flatnonzero(wanted & ~lost & (done < 1))
        if not moving.size:
            break
        way = np.minimum(done + stride, 1)
        reached, solved = newton(
            homotopy(way, moving),
            (x + trend * (way - done))[:, moving],
            np.where(way < 1, _ON_THE_WAY, tolerance)[moving],
            limit=25,
            patience=2,
        )
        good = moving[solved]
        trend[:, good] = (reached[:, solved] - x[:, good]) / (way - done)[good]
        stride[moving] = (way - done)[moving] * np.where(solved, 2, 1 / 3)
        x[:, good], done[good] = reached[:, solved], way[good]
        gives_up = (done[moving] < 1) & ((stride[moving] < _SHORTEST_STRIDE) | (not strides_left))
        rows = moving[gives_up]
        x[:, rows], done[rows], lost[rows] = reached[:, gives_up], way[rows], True
    return Followed(x, done, lost)
