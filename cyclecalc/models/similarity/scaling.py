"""Finds the speed at which a compressor has the same impeller density ratio in a new gas."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from cyclecalc.core.arrays import Array, as_array
from cyclecalc.models.similarity.gases import PerfectGas
from cyclecalc.models.similarity.passage import Passage
from cyclecalc.numerics.roots import converge

_MOST_PASSES = 200


class Known(NamedTuple):
    """What carries over from the known gas. Velocities go as the speed, and work as its square."""

    T: Array
    sound_speed: Array
    inlet_velocity: Array  # by continuity
    iterated_inlet_v: Array  # where its iteration stopped, over the speed of sound
    exit_velocity: Array
    swirl: Array
    exit_v: Array  # the exit velocity over the total speed of sound there
    area_ratio: Array  # inlet over exit
    work: Array
    impeller_ratio: Array
    impeller_efficiency: Array
    density_ratio: Array

    def inlet_v(self, gas: PerfectGas, scale: Array) -> Array:
        return self.inlet_velocity * scale / gas.sound_speed(self.T)

    def heating(self, gas: PerfectGas, scale: Array) -> Array:
        """Exit over inlet total temperature."""
        return 1 + self.work * scale**2 / (gas.specific_heat * self.T)

    def exit(self, gas: PerfectGas, scale: Array, impeller_ratio: Array) -> Passage:
        heating = self.heating(gas, scale)
        v = self.inlet_v(gas, scale)
        flux = v * gas.static_share(v) * self.area_ratio * np.sqrt(heating) / impeller_ratio
        return Passage(gas, flux, self.swirl * scale / gas.sound_speed(self.T * heating))

    def density_ratio_at(self, gas: PerfectGas, at: "Scaled") -> Array:
        statics = gas.static_share(at.exit_v) / gas.static_share(self.inlet_v(gas, at.scale))
        return at.impeller_ratio / self.heating(gas, at.scale) * statics


class Scaled(NamedTuple):
    scale: Array  # new speed over known speed
    impeller_ratio: Array
    exit_v: Array


SpeedFinder: TypeAlias = Callable[[Known, PerfectGas], Scaled]


def converged_speed(known: Known, gas: PerfectGas) -> Scaled:
    """At an equal density ratio the exit triangle is similar too, which leaves one unknown."""

    def at(log_scale: Array) -> Scaled:
        scale = np.exp(log_scale)
        heating = known.heating(gas, scale)
        ratio = (1 + known.impeller_efficiency * (heating - 1)) ** (1 / gas.exponent)
        return Scaled(
            scale, ratio, known.exit_velocity * scale / gas.sound_speed(known.T * heating)
        )

    def miss(log_scale: Array) -> Array:
        return np.log(known.density_ratio_at(gas, at(log_scale)) / known.density_ratio)

    def step(log_scale: Array) -> Array:
        here, nudge = miss(log_scale), 1e-6
        return np.clip(-here * nudge / (miss(log_scale + nudge) - here), -0.2, 0.2)

    same_mach = np.log(gas.sound_speed(known.T) / known.sound_speed)
    return at(converge(step, same_mach, as_array(1e-9)))


def speed_of_1989(known: Known, gas: PerfectGas) -> Scaled:
    """BRAYCOMP lines 370-650. Its answers depend on where each loose loop stops."""
    at = Scaled(gas.sound_speed(known.T) / known.sound_speed, known.impeller_ratio, known.exit_v)
    # Line 390 takes each new speed from the loosely iterated VT2, so the speed creeps.
    creep = known.inlet_velocity / (known.iterated_inlet_v * known.sound_speed)
    for _ in range(_MOST_PASSES):
        ratio = _impeller_ratio_of_1989(known, gas, at)
        trial = Scaled(at.scale, ratio, known.exit(gas, at.scale, ratio).substitute(at.exit_v))
        miss = 1 - known.density_ratio / known.density_ratio_at(gas, trial)
        exit_moved = np.abs(trial.exit_v - at.exit_v) > 0.001
        going = exit_moved | (np.abs(miss) >= 0.001)
        # A finished point keeps the state that led to its answer, and so repeats that answer.
        onward = trial._replace(scale=np.where(exit_moved, at.scale, at.scale * creep / (1 - miss)))
        at = Scaled(*(np.where(going, new, old) for new, old in zip(onward, at, strict=True)))
        if not going.any():
            break
    return trial._replace(scale=np.where(going, np.nan, trial.scale))


def _impeller_ratio_of_1989(known: Known, gas: PerfectGas, at: Scaled) -> Array:
    """Lines 500-510 take the temperature rise from ETACI, where all others take it from ETAC."""
    statics = gas.static_share(known.inlet_v(gas, at.scale)) / gas.static_share(at.exit_v)

    def step(ratio: Array) -> Array:
        heating = 1 + (ratio**gas.exponent - 1) / known.impeller_efficiency
        return known.density_ratio * heating * statics - ratio

    return converge(step, at.impeller_ratio, as_array(0.0005), _MOST_PASSES)
