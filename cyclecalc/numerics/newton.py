"""Damped Newton's method for many small systems at once. Each point keeps to its own steps."""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cyclecalc.core.arrays import Array, Mask, sum_of_rows
from cyclecalc.numerics import linear

Rows: TypeAlias = NDArray[np.int64]
Residuals: TypeAlias = Callable[[Array, Rows], Array]  # a column for each of the rows named

PROBE, _LONGEST_STEP, _HALVINGS, _SHORTENING = 1e-6, 0.6, 5, 2.5
_NEAR = 0.3  # residuals from which Newton's method can still be expected to return
_MOST_GROWTH = 1e8  # past this, a matrix may be singular but for round-off


def newton(
    residuals: Residuals,
    x: Array,
    tolerance: Array | float,
    limit: int,
    patience: int,
    lenience: int = 0,
    spare: int = 0,
) -> tuple[Array, Mask]:
    """The last point reached, and where it is a solution. Unknowns are to be near 1 in scale.

    A point gives up after `patience` steps that had to be shortened. It may take `lenience`
    whole steps that gain nothing, as the step across a kink in the residuals often does.
    If `spare` columns add little to the time of a call, it asks ahead for those it may need.
    """
    x, (unknowns, size) = x.copy(), x.shape
    residuals = ahead = _Foresight(residuals, spare)
    ahead.expect(x, [np.zeros_like(x)], np.arange(size))
    left = residuals(x, np.arange(size))
    jacobians = np.zeros((size, unknowns, unknowns))
    stale, stuck = np.ones(size, bool), np.zeros(size, bool)
    shortened, indulged = np.zeros(size, int), np.zeros(size, int)
    for _ in range(limit):
        rows = np.flatnonzero((norms(left) > tolerance) & ~stuck & (shortened < patience))
        if not rows.size:
            break
        if (renew := rows[stale[rows]]).size:
            jacobians[renew] = jacobians_of(residuals, x[:, renew], left[:, renew], renew)
        step = _step(jacobians[rows], left[:, rows])
        was_fresh, stale[rows] = stale[rows], True
        if (true := ahead.jacobians(x[:, rows], left[:, rows], rows)) is not None:
            # If this step fails, the one on true slopes follows, and then shorter ones.
            sequel = _shortened(_step(true, left[:, rows]), _HALVINGS)
            ahead.expect(x[:, rows], [step, *sequel], rows)
        for halvings in range(_HALVINGS + 1):
            ahead.expect(x[:, rows], _shortened(step, halvings and _HALVINGS - halvings), rows)
            found = residuals(x[:, rows] + step, rows)
            gain = norms(found) / norms(left[:, rows])
            better = gain < 1
            if not halvings:
                is_near = was_fresh & (norms(found) < _NEAR) & (indulged[rows] < lenience)
                indulged[rows[is_near & ~better]] += 1
                better |= is_near
            done, moved = rows[better], np.ascontiguousarray(step[:, better].T)
            # Broyden's update serves for as long as each step gains well.
            miss = (found[:, better] - left[:, done]).T - np.einsum(
                "pij,pj->pi", jacobians[done], moved
            )
            jacobians[done] += (
                miss[:, :, None] * (moved / (moved**2).sum(axis=1, keepdims=True))[:, None]
            )
            x[:, done] += step[:, better]
            left[:, done], stale[done] = found[:, better], (gain[better] > 0.35) | bool(halvings)
            shortened[done] += bool(halvings)
            again = ~better & was_fresh
            rows, step, was_fresh = rows[again], step[:, again] / _SHORTENING, was_fresh[again]
            if not rows.size:
                break
        stuck[rows] = True
    return x, norms(left) <= tolerance


def _step(jacobians: Array, left: Array) -> Array:
    step = -solutions(jacobians, left)
    step /= np.maximum(1, np.abs(step).max(axis=0) / _LONGEST_STEP)
    return step


def _shortened(step: Array, times: int) -> list[Array]:
    """The step itself, and so many shorter ones."""
    return list(accumulate([_SHORTENING] * times, np.divide, initial=step))


class _Foresight:
    """Residuals that can be worked out ahead of need, to save calls. It changes no result."""

    def __init__(self, residuals: Residuals, spare: int) -> None:
        self._residuals, self._spare = residuals, spare
        self._known: dict[bytes, Array] = {}

    def __call__(self, x: Array, rows: Rows) -> Array:
        known = self._recalled(x, rows)
        return self._residuals(x, rows) if known is None else known

    def expect(self, x: Array, steps: Sequence[Array], rows: Rows) -> None:
        """The first of the `steps` is about to be tried. The others, and Jacobians, may follow."""
        most = self._spare // ((len(x) + 1) * max(len(rows), 1))
        if most and self._recalled(x + steps[0], rows) is None:
            ends = np.hstack([x + step for step in steps[:most]])
            every = np.hstack([ends, probes_of(ends)])
            owners = np.resize(rows, every.shape[1])
            places = {key: n for n, key in enumerate(_keys(every, owners))}  # each only once
            asked = list(places.values())
            found = self._residuals(every[:, asked], owners[asked])
            self._known.update(zip(places, found.T, strict=True))

    def jacobians(self, x: Array, here: Array, rows: Rows) -> Array | None:
        """If they are known already."""
        if len(x) * len(rows) > len(self._known):
            return None
        probed = self._recalled(probes_of(x), np.tile(rows, len(x)))
        return None if probed is None else _slopes(here, probed)

    def _recalled(self, x: Array, rows: Rows) -> Array | None:
        if not 0 < len(rows) <= len(self._known):
            return None
        try:
            return np.array([self._known[key] for key in _keys(x, rows)]).T.copy()
        except KeyError:
            return None


def _keys(x: Array, rows: Rows) -> Iterator[bytes]:
    return (column.tobytes() for column in np.vstack([x, rows]).T)


def newton_among(
    residuals: Residuals,
    guess: Array,
    wanted: Mask,
    tolerance: float,
    limit: int,
    patience: int,
    lenience: int = 0,
    spare: int = 0,
) -> tuple[Array, Mask]:
    """As `newton`. Points that are not `wanted` stay as they are, and count as unsolved."""
    x, solved, rows = guess.copy(), np.zeros_like(wanted), np.flatnonzero(wanted)

    def of_rows(own: Array, among: Rows) -> Array:
        return residuals(own, rows[among])

    if rows.size:
        x[:, rows], solved[rows] = newton(
            of_rows, x[:, rows], tolerance, limit, patience, lenience, spare
        )
    return x, solved


def in_batches(residuals: Residuals, most: int) -> Residuals:
    """The same function, asked for no more than `most` columns at once, to bound its memory."""

    def batched(x: Array, rows: Rows) -> Array:
        if len(rows) <= most:
            return residuals(x, rows)
        parts = [slice(start, start + most) for start in range(0, len(rows), most)]
        return np.concatenate([residuals(x[:, part], rows[part]) for part in parts], axis=1)

    return batched


def solutions(matrices: Array, sides: Array) -> Array:
    """Of a linear system for each column of `sides`; the shortest, if its matrix is singular."""
    count, size = matrices.shape[:2]
    both = np.empty((count, size, 2))
    # The second side has no pattern, so a matrix that is all but singular makes it grow.
    both[..., 0], both[..., 1] = sides.T, np.cos(np.arange(size) ** 2)
    found = linear.solved(matrices, both)
    growth = np.abs(found[..., 1]).max(axis=1) * np.abs(matrices).max(axis=(1, 2))
    if (weak := np.flatnonzero(~(growth < _MOST_GROWTH))).size:
        inverses = np.linalg.pinv(np.nan_to_num(matrices[weak]), 1e-12)
        found[weak, :, 0] = (inverses * both[weak, None, :, 0]).sum(axis=2)
    first: Array = found[..., 0].T.astype(float, order="C")
    return first


def norms(residuals: Array) -> Array:
    return np.sqrt(sum_of_rows(residuals**2))


def jacobians_of(residuals: Residuals, x: Array, here: Array, rows: Rows) -> Array:
    """By point, residual and unknown. `here` holds the residuals at `x`."""
    return _slopes(here, residuals(probes_of(x), np.tile(rows, len(x))))


def with_jacobians(residuals: Residuals, x: Array, rows: Rows) -> tuple[Array, Array]:
    """The residuals at `x` and their Jacobians, from one call."""
    found = residuals(np.hstack([x, probes_of(x)]), np.tile(rows, len(x) + 1))
    here = found[:, : len(rows)]
    return here, _slopes(here, found[:, len(rows) :])


def probes_of(x: Array) -> Array:
    """All the points with their first unknown moved, then with their second, and so on."""
    probes: Array = x[:, None, :] + PROBE * np.eye(len(x))[:, :, None]
    return probes.reshape(len(x), len(x) * x.shape[1])


def _slopes(here: Array, probed: Array) -> Array:
    changes = probed.reshape(len(here), -1, here.shape[1]) - here[:, None, :]
    return np.nan_to_num(changes / PROBE, posinf=0, neginf=0).transpose(2, 0, 1)
