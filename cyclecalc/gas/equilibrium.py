"""Burnt gases whose composition stays in chemical equilibrium."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from cyclecalc.core.arrays import Array, as_array
from cyclecalc.gas.lean import smooth_step
from cyclecalc.gas.mixture import LAST_STEP, Frozen, Mixture
from cyclecalc.gas.reacting import Reacting
from cyclecalc.gas.stream import Gas, State, Stream
from cyclecalc.numerics.roots import converge

# Lean gas hardly dissociates here. Across this band it passes smoothly from frozen to equilibrium.
THAWS = (500.0, 700.0)  # K
# The heat capacity of burnt gas goes as about this power of T. Allowing for that saves a step.
_BEND = 0.18
_ROUND_OFF = 1e-9  # K
_LAST_LOG_STEP = as_array(1e-7)  # in ln T and ln p; Newton's method then leaves below 1e-10


def _bounded(x: Array, most: float) -> Array:
    """As np.clip, in a third of its time."""
    return np.minimum(np.maximum(x, -most), most)


def _warming(dh: Array, cp: Array, T: Array, most: float) -> Array:
    """The rise in T that goes with `dh`, of which no more than `most` times cp T counts."""
    x = _bounded(dh / (cp * T), most)
    return T * x / (1 + _BEND / 2 * x)


def _log_warming(ds: Array, cp: Array, most: float) -> Array:
    """The rise in ln T that goes with `ds` at constant pressure."""
    x = _bounded(ds / cp, most)
    return x / (1 + _BEND / 2 * x)


class Dissociating(Gas):
    """Equilibrium wherever something has burnt; air that has met no fuel stays frozen.

    Enthalpy and entropy have the datum of the same gas when `frozen`.
    """

    frozen: Frozen
    soots = False

    @cached_property
    def _known(self) -> dict[tuple[int, int], tuple[Array, Array, State]]:
        return {}

    @cached_property
    def reacting(self) -> Reacting | None:
        """None for air."""
        found = Reacting(self.frozen.composition, self.soots)
        return None if found.has_air and found.is_air.all() else found

    def state(self, T: Array, p: Array) -> State:
        # One solve gives every property, and a stream asks for several in turn.
        key, known = (id(T), id(p)), self._known
        if key not in known:
            if len(known) > 16:
                known.clear()
            known[key] = T, p, self._state(T, p)
        return known[key][2]

    def _state(self, T: Array, p: Array) -> State:
        reacting, points = self.reacting, self.frozen.composition.shape[1:]
        if not T.shape == p.shape == points:
            zero = np.zeros(np.broadcast(T, p, self.frozen.composition[0]).shape)
            T, p = T + zero, p + zero
        if reacting is None:
            return self.frozen.state(T, p)
        if not (reacting.has_air or np.count_nonzero(THAWS[1] > T)):
            return State(*reacting.state(T, p))
        weight = np.where(reacting.is_rich, 1, smooth_step(T, THAWS) * ~reacting.is_air)
        frozen = self.frozen.state(T, p)
        cold = np.array(frozen._replace(R=frozen.R + np.zeros(T.shape)))
        if not np.count_nonzero(thaws := weight > 0):
            return State(*cold)
        hot = reacting.state(np.where(thaws, T, np.nan), p)
        return State(*np.where(weight < 1, cold + np.where(thaws, weight * (hot - cold), 0), hot))

    def R(self, T: Array, p: Array) -> Array:
        return self.state(T, p).R

    def cp(self, T: Array, p: Array) -> Array:
        return self.state(T, p).cp

    def h(self, T: Array, p: Array) -> Array:
        return self.state(T, p).h

    def s(self, T: Array, p: Array) -> Array:
        return self.state(T, p).s

    def _by_kind(self, of_air: Callable[[], Array], of_burnt: Callable[[], Array]) -> Array:
        """Air takes the frozen gas's search even beside burnt gas, so that it ends alike."""
        if self.reacting is None:
            return of_air()
        if not self.reacting.has_air:
            return of_burnt()
        return np.where(self.reacting.is_air, of_air(), of_burnt())

    def T_at_enthalpy(self, start: Stream, h: Array, p: Array) -> Array:
        return self._by_kind(
            lambda: self.frozen.T_at_enthalpy(start, h, p), lambda: self._T_at(start, h, p)
        )

    def _T_at(self, start: Stream, h: Array, p: Array) -> Array:
        def step(T: Array) -> Array:
            here = self._state(T, p)
            return _warming(h - here.h, here.cp, T, 0.3)

        first = self.state(start.T, start.p)
        change = _warming(h - first.h, first.cp, start.T, 4.0)
        guess = np.minimum(np.maximum(start.T + change, 0.4 * start.T), 3500.0)
        is_near = (np.abs(change) <= LAST_STEP) & (p == start.p)
        if not (near := np.count_nonzero(is_near)):
            return converge(step, guess, LAST_STEP)
        # A flame that is set by its temperature starts at its answer, whose state is then known.
        has_moved = np.abs(change) > _ROUND_OFF
        if near == is_near.size and start.T.shape == change.shape and not has_moved.any():
            return start.T
        found = start.T + change * has_moved
        if near == is_near.size:
            return found
        return np.where(is_near, found, converge(step, np.where(is_near, np.nan, guess), LAST_STEP))

    def T_after_ds(self, start: Stream, ds: Array | float, p: Array) -> Array:
        return self._by_kind(
            lambda: self.frozen.T_after_ds(start, ds, p), lambda: self._T_after(start, ds, p)
        )

    def _T_after(self, start: Stream, ds: Array | float, p: Array) -> Array:
        first = self.state(start.T, start.p)
        s = first.s + ds

        def step(T: Array) -> Array:
            here = self._state(T, p)
            return T * np.expm1(_log_warming(s - here.s, here.cp, 0.3))

        rise = _log_warming(ds + first.R * np.log(p / start.p), first.cp, 3.0)
        return converge(step, start.T * np.exp(rise), LAST_STEP)

    def T_throttled(self, start: Stream, p: Array) -> Array:
        def of_burnt() -> Array:
            is_kept = p == start.p
            if is_kept.all():
                return start.T
            return np.where(is_kept, start.T, self._T_at(start.at(start.T, p), start.h, p))

        return self._by_kind(lambda: start.T, of_burnt)

    def reach(self, start: Stream, h: Array, eta: Array | float) -> tuple[Array, Array]:
        if self.reacting is None:
            return self.frozen.reach(start, h, eta)
        first = self.state(start.T, start.p)

        def step(logs: Array) -> Array:
            T = start.T * np.exp(logs[0])
            here = self._state(T, start.p * np.exp(logs[1]))
            ds = first.s - first.R * (1 - eta) * logs[1] - here.s
            dlog_p = (h - here.h - T * ds) / (here.R * T * eta)  # as dh = T ds + v dp
            return _bounded(np.array([(ds + here.R * eta * dlog_p) / here.cp, dlog_p]), 1.0)

        rise = np.log(np.maximum(1 + _warming(h - first.h, first.cp, start.T, 4.0) / start.T, 0.2))
        guess = np.array([rise, rise * (1 + _BEND / 2 * rise) * first.cp / (first.R * eta)])
        logs = converge(step, guess, _LAST_LOG_STEP, jointly=True)
        T, p = start.T * np.exp(logs[0]), start.p * np.exp(logs[1])
        if self.reacting.has_air:
            of_air, is_air = self.frozen.reach(start, h, eta), self.reacting.is_air
            return np.where(is_air, of_air[0], T), np.where(is_air, of_air[1], p)
        return T, p


class Equilibrium(Dissociating, Mixture):
    def __init__(self, composition: Array) -> None:
        super().__init__(composition)
        self.frozen = Frozen(composition)


class Sooting(Equilibrium):
    """Rich gas may also hold graphite, which moves with it."""

    soots = True
