"""Heat that is stored in the wall between two streams in counterflow.

The wall's temperature is linear along it. Each stream passes over it with twice the exchanger's
number of transfer units, and holds no heat itself. The wall's mean and slope follow from the heat
that it gains and the first moment of that heat, which is Galerkin's method.

Only the wall's departure from its steady temperatures enters, so a wall at rest changes nothing.
"""

from typing import NamedTuple

import numpy as np

from cyclecalc.components.counterflow import Counterflow
from cyclecalc.core.arrays import Array


class WallFlows(NamedTuple):
    """In W."""

    to_cold: Array
    from_hot: Array
    gained: tuple[Array, Array]  # the wall's heat capacity times the rates of its two fields


class Wall(NamedTuple):
    mean_T: Array
    rise: Array  # from its cold end to its hot end

    def flows(self, streams: Counterflow, steady_heat: Array, effectiveness: Array) -> WallFlows:
        steady = steady_wall(streams, steady_heat)
        mean, rise = self.mean_T - steady.mean_T, self.rise - steady.rise
        # Equal streams in counterflow have the effectiveness N / (1 + N).
        effectiveness = np.clip(effectiveness, 1e-3, 1 - 1e-9)
        units = 2 * effectiveness / (1 - effectiveness)
        of_mean = -np.expm1(-units)
        of_rise = 1 - of_mean * (0.5 + 1 / units)
        # How much warmer each stream leaves than it would from the steady wall.
        cold, hot = of_mean * mean + of_rise * rise, of_mean * mean - of_rise * rise
        cold_rate, hot_rate = _capacity_rates(streams)
        lever = 0.5 + 1 / units
        moment = hot_rate * (lever * hot - mean) - cold_rate * (lever * cold - mean)
        to_cold, from_hot = steady_heat + cold_rate * cold, steady_heat - hot_rate * hot
        return WallFlows(to_cold, from_hot, (from_hot - to_cold, 12 * moment))


def steady_wall(streams: Counterflow, heat: Array) -> Wall:
    """It lies midway between the streams at each end."""
    cold_rate, hot_rate = _capacity_rates(streams)
    hot_end = (streams.hot.T + streams.cold.T + heat / cold_rate) / 2
    cold_end = (streams.hot.T + streams.cold.T - heat / hot_rate) / 2
    return Wall((hot_end + cold_end) / 2, hot_end - cold_end)


def _capacity_rates(streams: Counterflow) -> list[Array]:
    """Of the cold and the hot stream, in W/K."""
    T = (streams.cold.T + streams.hot.T) / 2
    return [own.flow * own.gas.cp(T, own.p) for own in (streams.cold, streams.hot)]
