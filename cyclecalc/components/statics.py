"""Where a flow's speed and area matter: nozzle throats and constant-area mixers."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array, Mask, as_array
from cyclecalc.gas.stream import State, Stream
from cyclecalc.numerics.roots import converge

_LAST_STEP = as_array(1e-9)
_LAST_NEWTON_STEP = as_array(1e-7)  # the next would be a thousandth of that, or less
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


class _Trial(NamedTuple):
    """A static state near the isentrope."""

    T: Array
    p: Array
    state: State
    speed_squared: Array  # on the isentrope, at this pressure
    warming: Array  # the change of ln T that leads back to the isentrope
    lapse: Array  # of ln T with ln p, along it


def at_mach(total: Stream, mach: Array | float) -> Section:
    first, squared = total.gas.state(total.T, total.p), mach**2
    last_T, last_gamma_R = total.T, first.gamma * first.R

    def correction(trial: _Trial) -> Array:
        nonlocal last_T, last_gamma_R
        T, gamma_R = trial.T, trial.state.gamma * trial.state.R
        # The square of the speed of sound goes as this power of T, by a secant to the last state.
        span = np.log(T / last_T)
        power = 1 + np.log(gamma_R / last_gamma_R) * span / (span * span + _SHORTEST_SECANT**2)
        last_T, last_gamma_R = T, gamma_R
        needed = squared * gamma_R * T
        slope = needed * power
        excess: Array = trial.speed_squared - needed - slope * trial.warming
        change: Array = excess / (2 * trial.state.R * T + slope * trial.lapse)
        return change

    return _on_isentrope(total, first, squared, correction)


def at_flux(total: Stream, flux: Array) -> Section:
    """The subsonic section that passes `flux`; NaN if it would choke."""

    def correction(trial: _Trial) -> Array:
        RT = trial.state.R * trial.T
        needed = (flux * RT / trial.p) ** 2
        room = RT - needed / trial.state.gamma
        excess = trial.speed_squared - needed * (1 + 2 * trial.warming)
        return np.where(room > 0, excess / (2 * room), np.nan)

    # The first terms of the Mach number's series fall short, so the search stays subsonic.
    first = total.gas.state(total.T, total.p)
    least = (flux / total.p) ** 2 * first.R * total.T / first.gamma
    growth = (first.gamma + 1) / 2 * least
    return _on_isentrope(total, first, least * (1 + growth * (1 + 1.4 * growth)), correction)


def _on_isentrope(
    total: Stream, first: State, mach_squared: Array | float, correction: Callable[[_Trial], Array]
) -> Section:
    """Newton's method on ln T and ln p, from about that Mach number. `correction` steps ln p."""

    def step(logs: Array) -> Array:
        ratios = np.exp(logs)
        T, p = total.T * ratios[0], total.p * ratios[1]
        state = total.gas.state(T, p)
        ds = first.s - state.s
        speed_squared = 2 * (first.h - state.h - T * ds)
        trial = _Trial(T, p, state, speed_squared, ds / state.cp, _lapse(state))
        dlog_p = correction(trial)
        return np.array([trial.warming + trial.lapse * dlog_p, dlog_p])

    cooling = -np.log(1 + (first.gamma - 1) / 2 * mach_squared)
    guess = np.array([cooling, cooling * first.gamma / (first.gamma - 1)])
    logs = converge(step, guess, _LAST_NEWTON_STEP, 30, jointly=True)
    static = total.at(total.T * np.exp(logs[0]), total.p * np.exp(logs[1]))
    return Section(static, np.sqrt(2 * np.maximum(first.h - static.h, 0)))


def _lapse(state: State) -> Array:
    """Of ln T with ln p on an isentrope.

    Both factors equal it in a frozen gas. In one that dissociates, they err to either side.
    """
    return np.sqrt(state.R / state.cp * (1 - 1 / state.gamma))


def mixed_out(merged: Stream, area: Array, impulse: Array) -> Stream:
    """The total state of a uniform subsonic flow with the enthalpy of `merged` and this impulse."""
    flow, gas, near_T = merged.flow, merged.gas, merged.rough_T

    def static_of(x: Array) -> tuple[Array, Array]:
        return near_T * x[0], (impulse - flow * 1e3 * x[1]) / area

    def step(x: Array) -> Array:
        T, p = static_of(x)
        state = gas.state(T, p)
        resting_T = T + (merged.h - state.h) / state.cp
        # Continuity, with T = resting_T - V**2 / (2 cp), is a quadratic in V.
        a, b, c = 1 - state.R / (2 * state.cp), impulse / flow, state.R * resting_T
        speed = 2 * c / (b + np.sqrt(b**2 - 4 * a * c))
        new: Array = np.array([(resting_T - speed**2 / (2 * state.cp)) / near_T, speed / 1e3])
        return new - x

    start = np.array([np.ones_like(flow), np.zeros_like(flow)])
    static = merged.at(*static_of(converge(step, start, _LAST_STEP, 30, jointly=True)))
    return merged.at(*gas.reach(static, merged.h, 1.0))
