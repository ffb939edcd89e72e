"""The map of one compressor: its own, or at each point the generic one for its design ratio."""

from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.engine.maps.generic import BOOSTER, CORE, FAN
from cyclecalc.engine.maps.lookup import CompressorMap, OnMap
from cyclecalc.engine.solved import SPEED_STRIDE, MapChart

USUAL_R_LINE = 2.0  # what an element calls the R-line of its map's own design point
_BOOSTER_FROM, _CORE_FROM = 1.8, 3.5  # design pressure ratios


class ChosenMap(NamedTuple):
    given: CompressorMap | None
    design_ratio: Array

    def _in_use(self) -> list[tuple[CompressorMap, Mask]]:
        if self.given:
            return [(self.given, np.ones(1, bool))]
        kinds = np.digitize(self.design_ratio, [_BOOSTER_FROM, _CORE_FROM])
        generic: list[CompressorMap] = [FAN, BOOSTER, CORE]
        return [(own, kinds == n) for n, own in enumerate(generic) if (kinds == n).any()]

    def at(self, speed: Array, r_line: Array | None) -> OnMap:
        """On an R-line, or else at surge."""
        found: OnMap | None = None
        for chart, where in self._in_use():
            from_design = (
                np.array([chart.extent.first]) if r_line is None else r_line - USUAL_R_LINE
            )
            new = chart.at(*np.broadcast_arrays(speed, from_design))
            found = OnMap._make(map(np.where, [where] * 4, new, found)) if found else new
        assert found
        return found

    def own_r_line(self, r_line: Array) -> Array:
        """As the map itself numbers it."""
        return r_line + (self.given.design_r_line - USUAL_R_LINE if self.given else 0)

    def chart(self, station: str, design: OnMap, efficiency: Array) -> MapChart:
        """Of a single point, whose place on the unscaled map is `design`."""
        ((chart, _),) = self._in_use()
        low, high, first, last = chart.extent
        step = 0.05 if high - low < 0.6 else 0.1
        speeds = np.arange(np.ceil(low / step - 1e-9), high / step + 1e-9) * step
        fine, r_lines = np.meshgrid(
            np.linspace(speeds[0], speeds[-1], SPEED_STRIDE * (len(speeds) - 1) + 1),
            np.linspace(first, last, 41),
            indexing="ij",
        )
        found = chart.at(fine.ravel(), r_lines.ravel()).over(design)
        flow, rise, relative = (values.reshape(fine.shape) for values in found[:3])
        ratio = float(self.design_ratio[0])
        return MapChart(
            station, fine[:, 0], flow, 1 + rise * (ratio - 1), relative * efficiency, ratio
        )
