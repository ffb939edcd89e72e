"""The velocity at which a passage carries a flow, over the total speed of sound."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from cyclecalc.core.arrays import Array, Mask, as_array
from cyclecalc.models.similarity.gases import PerfectGas
from cyclecalc.numerics.roots import converge

NO_SWIRL = as_array(0.0)


class Passage(NamedTuple):
    gas: PerfectGas
    flux: Array  # flow over area, total density and total speed of sound
    swirl: Array  # tangential velocity over the total speed of sound

    @classmethod
    def of(
        cls, gas: PerfectGas, T: Array, p: Array, flow_per_area: Array, swirl: Array = NO_SWIRL
    ) -> "Passage":
        """`swirl` is in m/s."""
        sound = gas.sound_speed(T)
        return cls(gas, flow_per_area / (gas.density(T, p) * sound), swirl / sound)

    @property
    def sonic(self) -> Array:
        """The through-flow velocity at which the flux is greatest."""
        half = (self.gas.gamma - 1) / 2
        return np.sqrt(np.maximum(1 - half * self.swirl**2, 0) / (1 + half))

    @property
    def is_choked(self) -> Mask:
        most = self.sonic * self.gas.static_share(np.hypot(self.sonic, self.swirl))
        choked: Mask = (self.flux > most) | (self.sonic == 0)
        return choked

    def substitute(self, v: Array) -> Array:
        """The velocity that continuity asks for, at the density that `v` gives."""
        return np.hypot(self.flux / self.gas.static_share(v), self.swirl)


VelocityFinder: TypeAlias = Callable[[Passage], Array]


def converged_velocity(passage: Passage) -> Array:
    """Newton's method. The flux is concave in velocity, so it climbs to the subsonic root."""
    gas = passage.gas

    def step(through: Array) -> Array:
        v = np.hypot(through, passage.swirl)
        mach_squared = through**2 / (1 - (gas.gamma - 1) / 2 * v**2)
        return as_array((passage.flux / gas.static_share(v) - through) / (1 - mach_squared))

    start = np.where(passage.is_choked, np.nan, passage.flux)
    return np.hypot(converge(step, start, as_array(1e-11)), passage.swirl)


def substituted_velocity(passage: Passage) -> Array:
    """BRAYCOMP lines 110-130 and 240-260, and their like in BRAYTURB."""
    return converge(lambda v: passage.substitute(v) - v, passage.flux, as_array(1e-4), 500)
