"""Analytic maps, for a machine whose own is not known."""

from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.engine.maps.lookup import Extent, OnMap


class GenericCompressor(NamedTuple):
    """The analytic map of Drela's TASOPT, whose symbols follow each field.

    The speed lines branch from a spine through the design point. The surge line and the R-lines
    are our own.
    """

    rise_exponent: float  # a: on the spine, the pressure rise is the flow to this power
    flow_exponent: float  # b: and the flow is the speed to this power
    knee_width: float  # k: the flow from the spine to choke
    peak_flow: float  # m0: where efficiency is highest
    ridge_shift: float  # da: the ridge of efficiency has the exponent a + da
    ridge_exponent: float  # c: of the loss with distance from the ridge
    ridge_loss: float  # C
    peak_exponent: float  # d: of the loss with distance from the peak flow
    peak_loss: float  # D
    speeds: tuple[float, float]  # the lowest and the highest
    design_r_line: float = 2.0

    @property
    def extent(self) -> Extent:
        return Extent(*self.speeds, first=-1.0, last=3.0)

    def at(self, speed: Array, r_line: Array) -> OnMap:
        spine, knee = speed**self.flow_exponent, self.knee_width
        # At surge the flow is a tenth below the spine's.
        along = -r_line * np.log1p(0.1 * spine / knee)
        flow = spine - knee * np.expm1(along)
        rise = spine**self.rise_exponent + 2 * speed * knee * along
        efficiency = self._efficiency(flow, rise) / self._efficiency(np.ones(1), np.ones(1))
        return OnMap(flow, rise, efficiency, self.extent.holds(speed, r_line))

    def _efficiency(self, flow: Array, rise: Array) -> Array:
        off_ridge = rise / flow ** (self.rise_exponent + self.ridge_shift - 1) - flow
        loss = self.ridge_loss * np.abs(off_ridge) ** self.ridge_exponent
        loss = loss + self.peak_loss * np.abs(flow / self.peak_flow - 1) ** self.peak_exponent
        # TASOPT's 1 - loss turns negative far from the ridge. This form agrees near it.
        return 1 - 0.5 * np.tanh(2 * loss)


FAN = GenericCompressor(
    rise_exponent=3.5,
    flow_exponent=0.8,
    knee_width=0.03,
    peak_flow=0.75,
    ridge_shift=-0.5,
    ridge_exponent=3,
    ridge_loss=2.5,
    peak_exponent=6,
    peak_loss=15,
    speeds=(0.3, 1.25),
)
BOOSTER = GenericCompressor(
    rise_exponent=2.5,
    flow_exponent=1.0,
    knee_width=0.03,
    peak_flow=0.75,
    ridge_shift=-0.2,
    ridge_exponent=3,
    ridge_loss=4,
    peak_exponent=5.5,
    peak_loss=6,
    speeds=(0.3, 1.25),
)
CORE = GenericCompressor(
    rise_exponent=1.5,
    flow_exponent=5.0,
    knee_width=0.03,
    peak_flow=0.75,
    ridge_shift=-0.35,
    ridge_exponent=3,
    ridge_loss=10.5,
    peak_exponent=5,
    peak_loss=3,
    speeds=(0.55, 1.1),
)
GENERIC = {"fan": FAN, "booster": BOOSTER, "core": CORE}


class GenericTurbine:
    """Stodola's ellipse for the flow, and an efficiency that peaks near design blade speed."""

    def at(self, speed: Array, rise: Array, design_ratio: Array) -> OnMap:
        ratio = 1 + rise * (design_ratio - 1)
        flow = np.sqrt((1 - ratio**-2) / (1 - design_ratio**-2))
        blade_over_jet = speed * np.sqrt((1 - design_ratio**-0.25) / (1 - ratio**-0.25))
        efficiency = 1 / (1 + 0.6 * np.log(blade_over_jet) ** 2)
        return OnMap(flow, rise, efficiency, (blade_over_jet > 0.4) & (blade_over_jet < 2.5))
