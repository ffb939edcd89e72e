"""The three-stage Radau IIA method, of order 5, on many consecutive steps at once.

The equations are differential and algebraic. Of a system's unknowns the first are its states,
and as many of its first results are their rates. Its other results are to be zero.
Hairer and Wanner, Solving Ordinary Differential Equations II, sections IV.5 and IV.8.
"""

from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.numerics.linear import solved

NODES = np.array([(4 - 6**0.5) / 10, (4 + 6**0.5) / 10, 1.0])  # as shares of a step
STAGES = len(NODES)
_POWERS = np.arange(STAGES + 1)
# From the values at a step's start and nodes to the coefficients of the cubic through them.
_TO_CUBIC = np.linalg.inv(np.append(0, NODES)[:, None] ** _POWERS)
_WEIGHTS = np.linalg.inv(_POWERS[1:] * NODES[:, None] ** _POWERS[:-1] @ _TO_CUBIC[1:, 1:])
_BACK_TO_START = np.linalg.inv(NODES[:, None] ** _POWERS[:-1])[0]  # along the nodes' parabola
_GAMMA = float(np.linalg.eigvals(_WEIGHTS).real.max())  # the one real eigenvalue


class Steps(NamedTuple):
    """A solution over consecutive steps."""

    edges: Array  # the times between them, and at both ends
    values: Array  # by step; by its start and then its nodes; and by unknown
    jacobians: Array  # of the system at each step's last node

    @classmethod
    def joined(cls, parts: "list[Steps]") -> "Steps":
        edges = np.concatenate([parts[0].edges[:1], *(part.edges[1:] for part in parts)])
        return cls(edges, *(np.concatenate([part[n] for part in parts]) for n in (1, 2)))

    @property
    def times(self) -> Array:
        """Of all the nodes, in order."""
        return node_times(self.edges).ravel()

    @property
    def at_nodes(self) -> Array:
        """A column for each of those times."""
        return self.values[:, 1:].reshape(-1, self.values.shape[-1]).T

    def step_of(self, times: Array) -> np.ndarray:
        return np.clip(self.edges.searchsorted(times) - 1, 0, len(self.values) - 1)

    def at(self, times: Array) -> Array:
        """A column for each time, from the cubic of its step."""
        step = self.step_of(times)
        share = (times - self.edges[step]) / np.diff(self.edges)[step]
        weights = (share[:, None, None] ** _POWERS[:, None] * _TO_CUBIC).sum(axis=1)
        found: Array = (weights[:, :, None] * self.values[step]).sum(axis=1).T
        return found


def node_times(edges: Array) -> Array:
    """By step and node."""
    times: Array = edges[:-1, None] * (1 - NODES) + edges[1:, None] * NODES
    return times


class Linearised(NamedTuple):
    """The rates at some points, once a Newton step has solved the algebraic equations there."""

    rates: Array
    slopes: Array  # of those rates, by the states
    matching: Array  # that step; and in further columns, how it changes with each state


def linearised(results: Array, jacobians: Array, states: int) -> Linearised:
    """The last axes run over the results, and the results and unknowns."""
    m = states
    sides = np.concatenate([results[..., m:, None], jacobians[..., m:, :m]], axis=-1)
    matching = -solved(jacobians[..., m:, m:], sides)
    change = jacobians[..., :m, m:] @ matching
    return Linearised(
        results[..., :m] + change[..., 0], jacobians[..., :m, :m] + change[..., 1:], matching
    )


def correction(edges: Array, values: Array, local: Linearised) -> Array:
    """Newton's step for the nodes of all the steps, by step, node and unknown.

    Each step depends only on the one before, so their small systems are solved apart and then
    chained from first to last.
    """
    count, m = len(values), local.rates.shape[-1]
    weights = np.diff(edges)[:, None, None] * _WEIGHTS
    lack = values[:, :1, :m] + weights @ local.rates - values[:, 1:, :m]
    coupling = weights[:, :, None, :, None] * local.slopes.transpose(0, 2, 1, 3)[:, None]
    size = STAGES * m
    from_start = np.broadcast_to(np.tile(np.eye(m), (STAGES, 1)), (count, size, m))
    changes = solved(
        np.eye(size) - coupling.reshape(count, size, size),
        np.concatenate([lack.reshape(count, size, 1), from_start], axis=-1),
    ).reshape(count, STAGES, m, m + 1)
    starts = np.zeros((count + 1, m + 1))
    starts[:, 0] = 1
    for n, at_end in enumerate(changes[:, -1]):
        starts[n + 1, 1:] = at_end @ starts[n]
    moved = changes @ starts[:-1, None, :, None]
    matched = local.matching[..., :1] + local.matching[..., 1:] @ moved
    return np.concatenate([moved, matched], axis=-2)[..., 0]


def state_errors(edges: Array, values: Array, rates: Array, slopes: Array) -> Array:
    """The greatest in each step, from how far its cubic misses the `rates` at its start.

    This goes as the step's fourth power, as does the error between the nodes.
    """
    m, lengths = rates.shape[-1], np.diff(edges)[:, None]
    missed = _GAMMA * (lengths * rates - _TO_CUBIC[1] @ values[:, :, :m])
    # A fast state forgets its error within the step.
    damped = solved(np.eye(m) - _GAMMA * lengths[:, None] * slopes, missed[..., None])
    greatest: Array = np.abs(damped).max(axis=(1, 2), initial=0)
    return greatest


def roughness(values: Array) -> Array:
    """How far any unknown strays from a parabola within each step."""
    greatest: Array = np.abs(_BACK_TO_START @ values[:, 1:] - values[:, 0]).max(axis=1)
    return greatest
