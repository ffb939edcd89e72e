"""Integration in time, by a window of implicit steps that slides forward.

Many points cost little more than one, so each round of Newton's method takes all the steps of the
window as one array. Those in front leave once they have converged and meet the tolerance. A step
that does not meet it is divided, and new ones join behind.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.numerics import linear, radau
from cyclecalc.numerics.newton import PROBE, Rows, probes_of
from cyclecalc.numerics.radau import STAGES, Steps

SHORTEST_STEP = 1e-6  # s
_FLAT = 1e-6  # the least slope that a branch is taken to have
_FILLED, _FULL = 64, 128  # steps in the window: up to which new ones join, and at most
_GROWTH, _MOST_PARTS = 2.0, 8
_LONGEST_MOVE = 0.3  # of an unknown in one round
_FAR = 1e-2  # a move after which the error cannot be judged
_PATIENCE = 5  # rounds that a step may spend at the front without converging
_ROUGH, _ROUGH_STEP = 1e-2, 1e-3  # a step may be rougher than this only if it is that short
_MATCHED = 1e-7  # a last move of the algebraic unknowns between the nodes, which leaves far less
_WITH_OLD_JACOBIAN, _MOST_MATCHINGS = 3, 12


class System(NamedTuple):
    """See `radau` for the order of its unknowns, which are to be near 1 in scale."""

    results: Callable[[Array, Array], Array]  # of unknowns and times, with a column for each point
    states: int
    # If the last equation has branches, the results end with a row for each. This then picks one
    # at each point, from how far the last unknown is past each branch's own root.
    choose: Callable[[Array], Rows] | None = None


def march(system: System, start: Array, stations: Array, tolerance: float) -> Iterator[Steps]:
    """From `start` at the first of the `stations` to the last; no step reaches across one.

    It gives some steps, or none, after each round. It ends early where no step can be taken.
    """
    window = _Window(system, start, stations, tolerance)
    while window.fill():
        window.iterate()
        yield window.leaving()
        if not window.refine():
            return


class _Window:
    def __init__(self, system: System, start: Array, stations: Array, tolerance: float) -> None:
        self.system, self.stations, self.tolerance = system, stations, tolerance
        self.start, self.edges = start, stations[:1]
        results, jacobians = _probed(system, start[:, None], self.edges, np.ones(1, bool))
        self.at_start, self.start_jacobian = results[0], jacobians[0]
        self.next_length = stations[1] - stations[0]
        self.rounds_in_front = 0
        # By step and node.
        self.x, self.results = np.empty((2, 0, STAGES, len(start)))
        self.jacobians = np.empty((0, STAGES, *jacobians.shape[1:]))
        self.moves = np.empty((0, STAGES))  # the size of the last correction
        self.is_stale = np.empty((0, STAGES), bool)
        self.excess = np.empty(0)  # by step: its error over that allowed

    @property
    def values(self) -> Array:
        starts = np.concatenate([self.start[None], self.x[:-1, -1]])[: len(self.x)]
        return np.concatenate([starts[:, None], self.x], axis=1)

    def fill(self) -> bool:
        """Whether any steps are left. New ones start level with the last."""
        edges, count = list(self.edges), len(self.x)
        while len(edges) <= _FILLED and edges[-1] < self.stations[-1]:
            station = self.stations[self.stations.searchsorted(edges[-1], "right")]
            is_near = station - edges[-1] < 1.3 * self.next_length
            edges.append(station if is_near else edges[-1] + self.next_length)
            self.next_length = min(_GROWTH * self.next_length, self.stations[-1])
        if new := len(edges) - 1 - count:
            last = self.x[-1, -1] if count else self.start
            jacobian = self.jacobians[-1, -1] if count else self.start_jacobian
            self.edges = np.array(edges)
            self.x = _extended(self.x, last, new)
            self.jacobians = _extended(self.jacobians, jacobian, new)
            self.moves = _extended(self.moves, np.inf, new)
            self.is_stale = _extended(self.is_stale, False, new)
        return len(edges) > 1

    def iterate(self) -> None:
        """One round of Newton's method. A Jacobian is renewed only where it has stopped serving."""
        m, shape = self.system.states, self.x.shape
        x, times = self.x.reshape(-1, shape[-1]).T, radau.node_times(self.edges).ravel()
        results, renewed = _probed(self.system, x, times, self.is_stale.ravel())
        self.jacobians[self.is_stale] = renewed
        results = results.reshape(*shape[:2], -1)
        self.results, jacobians = _on_branches(self.system, results, self.jacobians)
        local = radau.linearised(self.results, jacobians, m)
        change = radau.correction(self.edges, self.values, local)
        moves = np.abs(change).max(axis=2)
        self.x = self.x + change / np.maximum(moves / _LONGEST_MOVE, 1)[..., None]
        # What the states bring from earlier steps says nothing against a node's own Jacobian.
        own = np.abs(local.matching[..., 0]).max(axis=2, initial=0)
        self.is_stale = (own > self.moves / 8) & (own > self._converged) | (moves > 5 * _FAR)
        self.moves = moves

        self.results[..., :m] = local.rates + (local.slopes @ change[..., :m, None])[..., 0]
        rates = np.concatenate([self.at_start[None, :m], self.results[:-1, -1, :m]])
        errors = radau.state_errors(self.edges, self.values, rates, local.slopes[:, 0])
        is_long = np.diff(self.edges) > _ROUGH_STEP
        self.excess = errors / self.tolerance
        if np.isfinite(self.tolerance):
            self.excess = np.maximum(self.excess, is_long * radau.roughness(self.values) / _ROUGH)

    @property
    def _converged(self) -> float:
        return self.tolerance / 30 if np.isfinite(self.tolerance) else 1e-11

    def leaving(self) -> Steps:
        is_done = (self.moves.max(axis=1) < self._converged) & (self.excess <= 1)
        count = int(np.argmin(np.append(is_done, False)))
        done = Steps(self.edges[: count + 1], self.values[:count], self.jacobians[:count, -1])
        self.rounds_in_front = 0 if count else self.rounds_in_front + 1
        if count:
            self.start, self.at_start = self.x[count - 1, -1], self.results[count - 1, -1]
            self.start_jacobian = self.jacobians[count - 1, -1]
            self._keep(slice(count, None))
            self.edges = self.edges[count:]
        return done

    def refine(self) -> bool:
        """Divides the steps that need it, and drops those that are lost. False if it is stuck."""
        if not len(self.x):
            return True
        moves, lengths = self.moves.max(axis=1), np.diff(self.edges)
        is_lost = ~(moves < 10 * _LONGEST_MOVE)
        if is_lost[0] or self.rounds_in_front >= _PATIENCE:
            self._cut_at(0, lengths[0] / 4)
            self.rounds_in_front = 0
            return bool(lengths[0] > SHORTEST_STEP)
        if is_lost.any():
            count = int(is_lost.argmax())
            self._cut_at(count, lengths[count] / 4)
            moves, lengths = moves[:count], lengths[:count]
        if (is_coarse := self.excess > 1).any():
            is_coarse &= moves < np.maximum(self.excess * self.tolerance, _FAR)
        if is_coarse.any():
            parts = np.minimum(np.ceil(1.3 * self.excess ** (1 / 3)), _MOST_PARTS)
            if is_coarse[0]:
                self.rounds_in_front = 0
                if lengths[0] < SHORTEST_STEP:
                    return False
            self._divide(np.where(is_coarse, parts, 1).astype(int))
        return True

    def _keep(self, steps: slice | Rows) -> None:
        self.x, self.jacobians = self.x[steps], self.jacobians[steps]
        self.moves, self.is_stale = self.moves[steps], self.is_stale[steps]
        self.excess = self.excess[steps]

    def _cut_at(self, count: int, next_length: float) -> None:
        self._keep(slice(count))
        self.edges, self.next_length = self.edges[: count + 1], next_length

    def _divide(self, parts: Rows) -> None:
        whole = Steps(self.edges, self.values, self.jacobians)
        parents = np.repeat(np.arange(len(parts)), parts)
        places = np.arange(len(parents)) - (np.cumsum(parts) - parts)[parents]
        starts = self.edges[parents] + places / parts[parents] * np.diff(self.edges)[parents]
        self.edges = np.append(starts, self.edges[-1])
        self._keep(parents)
        is_new = parts[parents] > 1
        times = radau.node_times(self.edges)[is_new]
        self.x[is_new] = whole.at(times.ravel()).T.reshape(*times.shape, -1)
        self.moves[is_new] = np.inf
        if len(parents) > _FULL:
            self._cut_at(_FULL, self.edges[_FULL + 1] - self.edges[_FULL])


def _extended(values: np.ndarray, last: Array | float, count: int) -> np.ndarray:
    return np.concatenate([values, np.broadcast_to(last, (count, *values.shape[1:]))])


def _probed(system: System, x: Array, times: Array, wanted: Mask) -> tuple[Array, Array]:
    """A row of results for each point, and the Jacobians of those that are `wanted`: one call."""
    (size, points), rows = x.shape, np.flatnonzero(wanted)
    bases = np.append(np.arange(points), np.tile(rows, size))
    found = system.results(np.hstack([x, probes_of(x[:, rows])]), times[bases])
    changes = found[:, points:].reshape(len(found), size, len(rows)) - found[:, None, rows]
    return found[:, :points].T, changes.transpose(2, 0, 1) / PROBE


def _on_branches(system: System, results: Array, jacobians: Array) -> tuple[Array, Array]:
    """With one result for each unknown.

    The branches are compared by their slopes at each point. With fixed weights, Newton's method
    can pass back and forth between two of them for ever.
    """
    if not system.choose:
        return results, jacobians
    m, last = system.states, jacobians.shape[-1] - 1
    both = np.stack([results, jacobians[..., last]], axis=-1)
    matching = linear.solved(jacobians[..., m:last, m:last], both[..., m:last, :])
    branches = both[..., last:, :] - jacobians[..., last:, m:last] @ matching
    distances = branches[..., 0] / np.maximum(np.abs(branches[..., 1]), _FLAT)
    rows = np.tile(np.arange(last + 1), (*results.shape[:-1], 1))
    rows[..., last] += system.choose(distances)
    return np.take_along_axis(results, rows, -1), np.take_along_axis(jacobians, rows[..., None], -2)


def matched(system: System, steps: Steps, times: Array) -> tuple[Array, Mask]:
    """The unknowns at any times, with the algebraic ones solved anew; and where they could be."""
    m, x, rows = system.states, steps.at(times), np.arange(len(times))
    jacobians = steps.jacobians[steps.step_of(times)]
    for done in range(_MOST_MATCHINGS):
        # Next to a kink, a step's own Jacobian may be that of the other side.
        is_renewed = np.full(len(rows), done >= _WITH_OLD_JACOBIAN)
        results, renewed = _probed(system, x[:, rows], times[rows], is_renewed)
        jacobians[rows[is_renewed]] = renewed
        results, slopes = _on_branches(system, results, jacobians[rows])
        change = linear.solved(slopes[:, m:, m:], results[:, m:, None])[..., 0]
        moves = np.abs(change).max(axis=1)
        x[m:, rows] -= change.T / np.maximum(moves / _LONGEST_MOVE, 1)
        if not (rows := rows[~(moves < _MATCHED)]).size:
            break
    return x, ~np.isin(np.arange(len(times)), rows)
