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
    residuals_at: Callable[[Array], Residuals],
    start: Array,
    wanted: Mask,
    tolerance: float,
    longest: float = 1.0,
    lenience: int = 0,
    spare: int = 0,
) -> Followed:
    """Homotopy: solves r(x, s) = (1 - s) r(start, 0) as s, the way, goes from 0 to 1.

    Each point tries the `longest` stride first, and then shortens or lengthens its own strides.
    """
    size = len(wanted)
    x, trend = start.copy(), np.zeros_like(start)
    done, stride, lost = np.zeros(size), np.full(size, longest), np.zeros(size, bool)
    if not len(start):
        return Followed(x, np.ones(size), lost)

    @cache
    def at_start() -> Array:
        found, rows = np.zeros_like(start), np.flatnonzero(wanted)
        found[:, rows] = residuals_at(np.zeros(size))(start[:, rows], rows)
        return found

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
        way = np.where(done + stride > 1 - 1e-9, 1, done + stride)
        reached, solved = newton(
            homotopy(way, moving),
            (x + trend * (way - done))[:, moving],
            np.where(way < 1, _ON_THE_WAY, tolerance)[moving],
            limit=25,
            patience=2,
            lenience=lenience,
            spare=spare,
        )
        good = moving[solved]
        trend[:, good] = (reached[:, solved] - x[:, good]) / (way - done)[good]
        stride[moving] = np.minimum((way - done)[moving] * np.where(solved, 2, 1 / 3), longest)
        x[:, good], done[good] = reached[:, solved], way[good]
        gives_up = (done[moving] < 1) & ((stride[moving] < _SHORTEST_STRIDE) | (not strides_left))
        rows = moving[gives_up]
        x[:, rows], done[rows], lost[rows] = reached[:, gives_up], way[rows], True
    return Followed(x, done, lost)
