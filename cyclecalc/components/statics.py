"""Where a flow's speed and area matter: nozzle throats and constant-area mixers."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array, as_array
from cyclecalc.gas.stream import State, Stream
from cyclecalc.numerics.roots import converge

_LAST_STEP = as_array(1e-9)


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


def sound_speed(static: Stream) -> Array:
    state = static.gas.state(static.T, static.p)
    return np.sqrt(state.gamma * state.R * static.T)


def at_pressure(total: Stream, p: Array) -> Section:
    static = total.after_ds(0.0, p)
    return Section(static, np.sqrt(2 * (total.h - static.h)))


def at_mach(total: Stream, mach: Array | float) -> Section:
    def correction(speed_squared: Array, state: State, T: Array, p: Array) -> Array:
        RT = state.R * T
        return (speed_squared - mach**2 * state.gamma * RT) / (
            RT * (2 + mach**2 * (state.gamma - 1))
        )

    return _on_isentrope(total, mach, correction)


def at_flux(total: Stream, flux: Array) -> Section:
    """The subsonic section that passes `flux`; NaN if it would choke."""

    def correction(speed_squared: Array, state: State, T: Array, p: Array) -> Array:
        RT = state.R * T
        needed = (flux * RT / p) ** 2
        room = RT - needed / state.gamma
        return np.where(room > 0, (speed_squared - needed) / (2 * room), np.nan)

    return _on_isentrope(total, 0.0, correction)


def _on_isentrope(
    total: Stream, mach: Array | float, correction: Callable[[Array, State, Array, Array], Array]
) -> Section:
    """Newton's method on ln T and ln p, from a guess at `mach`. `correction` steps ln p."""
    first = total.gas.state(total.T, total.p)

    def step(logs: Array) -> Array:
        T, p = total.T * np.exp(logs[0]), total.p * np.exp(logs[1])
        state = total.gas.state(T, p)
        ds = first.s - state.s
        dlog_p = correction(2 * (first.h - state.h - T * ds), state, T, p)
        return np.array([(ds + state.R * dlog_p) / state.cp, dlog_p])

    cooling = -np.log(1 + (first.gamma - 1) / 2 * mach**2)
    logs = converge(
        step, np.array([cooling, cooling * first.cp / first.R]), _LAST_STEP, 30, jointly=True
    )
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
