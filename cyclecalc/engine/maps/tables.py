"""Maps that are given as tables."""

from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.engine.maps.lookup import Extent, OnMap


class Table(NamedTuple):
    """Values on a grid of speeds and of a second coordinate."""

    speeds: Array
    seconds: Array
    values: Array  # by quantity, speed and second coordinate

    def at(self, speed: Array, second: Array) -> Array:
        """Linear within the grid, and continued in straight lines beyond it."""
        (i, u), (j, v) = _cell(self.speeds, speed), _cell(self.seconds, second)
        low, high = (
            (1 - v) * self.values[:, n, j] + v * self.values[:, n, j + 1] for n in (i, i + 1)
        )
        found: Array = (1 - u) * low + u * high
        return found


class TabulatedCompressor(NamedTuple):
    table: Table  # of flow, pressure ratio and efficiency, by speed and R-line
    design_speed: float
    design_r_line: float
    surge_r_line: float

    @property
    def extent(self) -> Extent:
        low, high = self.table.speeds[[0, -1]] / self.design_speed
        return Extent(
            low,
            high,
            self.surge_r_line - self.design_r_line,
            self.table.seconds[-1] - self.design_r_line,
        )

    def at(self, speed: Array, r_line: Array) -> OnMap:
        flow, ratio, efficiency = self.table.at(
            speed * self.design_speed, r_line + self.design_r_line
        )
        design = self.table.at(np.array([self.design_speed]), np.array([self.design_r_line]))
        rise = (ratio - 1) / (design[1] - 1)
        return OnMap(
            flow / design[0], rise, efficiency / design[2], self.extent.holds(speed, r_line)
        )


class TabulatedTurbine(NamedTuple):
    table: Table  # of flow and efficiency, by speed and pressure ratio
    design_speed: float
    design_ratio: float

    def at(self, speed: Array, rise: Array, design_ratio: Array) -> OnMap:
        table, speed, ratio = (
            self.table,
            speed * self.design_speed,
            1 + rise * (self.design_ratio - 1),
        )
        design = table.at(np.array([self.design_speed]), np.array([self.design_ratio]))
        flow, efficiency = table.at(speed, ratio) / design
        extent = Extent(table.speeds[0], table.speeds[-1], table.seconds[0], table.seconds[-1])
        return OnMap(flow, rise, efficiency, extent.holds(speed, ratio))


def _cell(grid: Array, x: Array) -> tuple[np.ndarray, Array]:
    n = np.searchsorted(grid[1:-1], x)
    return n, (x - grid[n]) / (grid[n + 1] - grid[n])
