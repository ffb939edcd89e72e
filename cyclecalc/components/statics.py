"""Where a flow's speed and area matter: nozzle throats and constant-area mixers."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array, Mask, as_array
from cyclecalc.gas.ideal import IdealGas
from cyclecalc.gas.stream import State, Stream
from cyclecalc.numerics.roots import converge

_LAST_STEP = as_array(1e-9)
# The slopes of an ideal gas are exact, so each step is far smaller than the one before.
_LAST_FROZEN_STEP = as_array(1e-7)
_SHORTEST_SECANT = 1e-7  # in ln T; a shorter one would be round-off, and counts for little


class Section(NamedTuple):
    """A flow at its static state."""

    static: Stream
    velocity: Array

    @property
    def flux(self) -> Array:
        """Mass flow per unit of area."""
        gas, T, p = self.static.gas, self.static.T, self.static.p
        return p / (gas.R(T, p) * T) * self.velocity

    @property
    def area(self) -> Array:
        return self.static.flow / self.flux

    @property
    def mach(self) -> Array:
        return self.velocity / sound_speed(self.static)

    def unless(self, where: Mask, other: "Section") -> "Section":
        """With the other's state at those points."""
        own, its = self.static, other.static
        static = own.at(np.where(where, its.T, own.T), np.where(where, its.p, own.p))
        return Section(static, np.where(where, other.velocity, self.velocity))


def sound_speed(static: Stream) -> Array:
    state = static.gas.state(static.T, static.p)
    return np.sqrt(state.gamma * state.R * static.T)


def at_pressure(total: Stream, p: Array) -> Section:
    static = total.after_ds(0.0, p)
    return Section(static, np.sqrt(2 * (total.h - static.h)))


def at_mach(total: Stream, mach: Array | float) -> Section:
    first, squared = total.gas.state(total.T, total.p), mach**2
    last_T, last_gamma = total.T, first.gamma

    def correction(speed_squared: Array, state: State, T: Array, p: Array, ds: Array) -> Array:
        nonlocal last_T, last_gamma
        # The square of the speed of sound goes as this power of T, by a secant to the last state.
        span = np.log(T / last_T)
        power = 1 + np.log(state.gamma / last_gamma) * span / (span * span + _SHORTEST_SECANT**2)
        last_T, last_gamma = T, state.gamma
        RT = state.R * T
        needed = squared * state.gamma * RT
        slope: Array = needed * power / state.cp
        change: Array = (speed_squared - needed - slope * ds) / (2 * RT + slope * state.R)
        return change

    return _on_isentrope(total, first, mach, correction)


def at_flux(total: Stream, flux: Array) -> Section:
    """The subsonic section that passes `flux`; NaN if it would choke."""

    def correction(speed_squared: Array, state: State, T: Array, p: Array, ds: Array) -> Array:
        RT = state.R * T
        needed = (flux * RT / p) ** 2
        room = RT - needed / state.gamma
        return np.where(room > 0, (speed_squared - needed) / (2 * room), np.nan)

    return _on_isentrope(total, total.gas.state(total.T, total.p), 0.0, correction)


def _on_isentrope(
    total: Stream,
    first: State,
    mach: Array | float,
    correction: Callable[[Array, State, Array, Array, Array], Array],
) -> Section:
    """Newton's method on ln T and ln p, from a guess at `mach`. `correction` steps ln p."""

    def step(logs: Array) -> Array:
        T, p = total.T * np.exp(logs[0]), total.p * np.exp(logs[1])
        state = total.gas.state(T, p)
        ds = first.s - state.s
        dlog_p = correction(2 * (first.h - state.h - T * ds), state, T, p, ds)
        return np.array([(ds + state.R * dlog_p) / state.cp, dlog_p])

    cooling = -np.log(1 + (first.gamma - 1) / 2 * mach**2)
    guess = np.array([cooling, cooling * first.cp / first.R])
    last_step = _LAST_FROZEN_STEP if isinstance(total.gas, IdealGas) else _LAST_STEP
    logs = converge(step, guess, last_step, 30, jointly=True)
    static = total.at(total.T * np.exp(logs[0]), total.p * np.exp(logs[1]))
    return Section(static, np.sqrt(2 * np.maximum(first.h - static.h, 0)))


def mixed_out(merged: Stream, area: Array, impulse: Array) -> Stream:
    """The total state of a uniform subsonic flow with the enthalpy of `merged` and this impulse."""
    flow, gas = merged.flow, merged.gas

    def static_of(x: Array) -> tuple[Array, Array]:
        return merged.T * x[0], (impulse - flow * 1e3 * x[1]) / area

    def step(x: Array) -> Array:
        T, p = static_of(x)
        state = gas.state(T, p)
        resting_T = T + (merged.h - state.h) / state.cp
        # Continuity, with T = resting_T - V**2 / (2 cp), is a quadratic in V.
        a, b, c = 1 - state.R / (2 * state.cp), impulse / flow, state.R * resting_T
        speed = 2 * c / (b + np.sqrt(b**2 - 4 * a * c))
        new: Array = np.array([(resting_T - speed**2 / (2 * state.cp)) / merged.T, speed / 1e3])
        return new - x

    start = np.array([np.ones_like(flow), np.zeros_like(flow)])
    static = merged.at(*static_of(converge(step, start, _LAST_STEP, 30, jointly=True)))
    return merged.at(*gas.reach(static, merged.h, 1.0))
