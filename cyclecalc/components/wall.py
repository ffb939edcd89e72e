"""Heat that is stored in the wall between two streams in counterflow.

Each stream passes over the wall with twice the exchanger's number of transfer units, and holds no
heat itself. The three temperatures are cubics along the wall, held as the weights of Legendre's
polynomials, and their equations are met by the discontinuous Galerkin method, which conserves heat.

Only the wall's departure from its steady temperatures enters, so a wall at rest changes nothing.
"""

from typing import NamedTuple

import numpy as np

from cyclecalc.components.counterflow import Counterflow
from cyclecalc.core.arrays import Array

_DEGREES = np.arange(4)
_MIRROR = (-1.0) ** _DEGREES  # turns a profile end for end
# From a stream's profile to that of its slope, if it enters at zero.
_SLOPE = (2 * _DEGREES[:, None] + 1) * (
    np.triu(np.ones((4, 4))) + np.tril(np.outer(_MIRROR, _MIRROR), -1)
)


class WallFlows(NamedTuple):
    """In W."""

    to_cold: Array
    from_hot: Array
    gained: Array  # the wall's heat capacity times the rate of each of its weights


def wall_flows(
    weights: list[Array], streams: Counterflow, steady_heat: Array, effectiveness: Array
) -> WallFlows:
    """The wall's `weights` are in K. The first is its mean, and the second rises to the hot end."""
    steady = steady_wall(streams, steady_heat)
    departure = np.stack([own - rest for own, rest in zip(weights, steady, strict=True)], axis=-1)
    # Equal streams in counterflow have the effectiveness N / (1 + N).
    effectiveness = np.clip(np.nan_to_num(effectiveness), 1e-3, 1 - 1e-9)
    units = (2 * effectiveness / (1 - effectiveness))[:, None, None]
    warming = _SLOPE @ np.linalg.inv(np.eye(len(_DEGREES)) + _SLOPE / units)
    cold_rate, hot_rate = _capacity_rates(streams)
    to_cold = cold_rate * (warming * departure[:, None]).sum(axis=2).T
    to_hot = hot_rate * ((warming * (_MIRROR * departure)[:, None]).sum(axis=2) * _MIRROR).T
    return WallFlows(steady_heat + to_cold[0], steady_heat - to_hot[0], -(to_cold + to_hot))


def steady_wall(streams: Counterflow, heat: Array) -> list[Array]:
    """Its weights. It is straight, and lies midway between the streams at each end."""
    cold_rate, hot_rate = _capacity_rates(streams)
    hot_end = (streams.hot.T + streams.cold.T + heat / cold_rate) / 2
    cold_end = (streams.hot.T + streams.cold.T - heat / hot_rate) / 2
    zero = np.zeros_like(hot_end)
    return [(hot_end + cold_end) / 2, (hot_end - cold_end) / 2, zero, zero]


def _capacity_rates(streams: Counterflow) -> list[Array]:
    """Of the cold and the hot stream, in W/K."""
    T = (streams.cold.T + streams.hot.T) / 2
    return [own.flow * own.gas.cp(T, own.p) for own in (streams.cold, streams.hot)]
