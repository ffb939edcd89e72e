"""Carries solutions from one problem to another, where Newton's method cannot go in one step."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.numerics.newton import Residuals, Rows, newton

_ON_THE_WAY = 1e-4  # the tolerance short of the end
_SHORTEST_STRIDE, _MOST_STRIDES = 2e-3, 80
_SHORTER, _MOST_TRIES = 1 / 3, 3  # after a stride that failed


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
    With `spare` columns, as in `newton`, a few points try at once the shorter strides that would
    follow a failure. The way then runs over the points once for each try. No result changes.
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
            return found - left * at_start()[:, points % size] if left.any() else found

        return shifted

    strides_left = np.full(size, _MOST_STRIDES)
    while (moving := np.flatnonzero(wanted & ~lost & (done < 1))).size:
        tries = min(max(spare // (len(moving) * (len(x) + 1)), 1), _MOST_TRIES)
        ways = [_way(done, stride)]
        while len(ways) < tries:
            ways.append(_way(done, (ways[-1] - done) * _SHORTER))
        rows = np.concatenate([moving + n * size for n in range(tries)])
        every = np.concatenate(ways)
        ends, are_solved = newton(
            homotopy(every, rows),
            np.hstack([(x + trend * (way - done))[:, moving] for way in ways]),
            np.where(every < 1, _ON_THE_WAY, tolerance)[rows],
            limit=25,
            patience=2,
            lenience=lenience,
            spare=spare,
        )
        places = np.arange(len(moving))  # in each try, of the points for which it counts
        for n, way in enumerate(ways):
            trying, columns = moving[places], places + n * len(moving)
            reached, solved, length = ends[:, columns], are_solved[columns], way - done
            good = trying[solved]
            trend[:, good] = (reached[:, solved] - x[:, good]) / length[good]
            stride[trying] = np.minimum(length[trying] * np.where(solved, 2, _SHORTER), longest)
            x[:, good], done[good] = reached[:, solved], way[good]
            strides_left[trying] -= 1
            is_spent = (stride[trying] < _SHORTEST_STRIDE) | (strides_left[trying] == 0)
            gives_up = (done[trying] < 1) & is_spent
            rows = trying[gives_up]
            x[:, rows], done[rows], lost[rows] = reached[:, gives_up], way[rows], True
            places = places[~solved & ~gives_up]
    return Followed(x, done, lost)


def _way(done: Array, stride: Array) -> Array:
    return np.where(done + stride > 1 - 1e-9, 1, done + stride)
