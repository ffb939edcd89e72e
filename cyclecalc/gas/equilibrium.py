"""Burnt gases whose composition stays in chemical equilibrium."""

from functools import cached_property

import numpy as np

from cyclecalc.core.arrays import Array, as_array
from cyclecalc.gas import species
from cyclecalc.gas.dissociation import elements_of, equilibrate
from cyclecalc.gas.mixture import LAST_STEP, Frozen, Mixture
from cyclecalc.gas.species import ADDED, FIRST_UNBURNT, OXYGEN
from cyclecalc.gas.stream import Gas, State, Stream
from cyclecalc.numerics.roots import converge

# Lean gas hardly dissociates here. Across this band it passes smoothly from frozen to equilibrium.
_THAWS = (500.0, 700.0)  # K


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
    def _reacting(self) -> "_Reacting | None":
        """None for air."""
        composition = self.frozen.composition
        is_air = not (composition[ADDED].any() or (composition[OXYGEN] < 0).any())
        return None if is_air else _Reacting(composition, self.soots)

    def state(self, T: Array, p: Array) -> State:
        # One solve gives every property, and a stream asks for several in turn.
        if (id(T), id(p)) not in self._known:
            if len(self._known) > 16:
                self._known.clear()
            self._known[id(T), id(p)] = T, p, self._state(T, p)
        return self._known[id(T), id(p)][2]

    def _state(self, T: Array, p: Array) -> State:
        zero, reacting = 0 * self.frozen.gas_constant, self._reacting
        T, p = T + zero, p + zero
        if T.shape != p.shape:
            T, p = np.broadcast_arrays(T, p)
        if reacting is None:
            return self.frozen.state(T, p)
        if reacting.is_all_burnt and not (_THAWS[1] > T).any():
            return State(*reacting.state(T, p))
        x = np.clip((T - _THAWS[0]) / (_THAWS[1] - _THAWS[0]), 0, 1)
        weight = np.where(reacting.is_rich, 1, x * x * (3 - 2 * x) * reacting.is_burnt)
        cold = np.array(np.broadcast_arrays(*self.frozen.state(T, p)))
        hot = reacting.state(np.where(weight > 0, T, np.nan), p)
        return State(
            *np.where(weight < 1, cold + np.where(weight > 0, weight * (hot - cold), 0), hot)
        )

    def R(self, T: Array, p: Array) -> Array:
        return self.state(T, p).R

    def cp(self, T: Array, p: Array) -> Array:
        return self.state(T, p).cp

    def h(self, T: Array, p: Array) -> Array:
        return self.state(T, p).h

    def s(self, T: Array, p: Array) -> Array:
        return self.state(T, p).s

    def T_at_enthalpy(self, start: Stream, h: Array, p: Array) -> Array:
        if self._reacting is None:
            return self.frozen.T_at_enthalpy(start, h, p)

        def step(T: Array) -> Array:
            here = self._state(T, p)
            return np.clip((h - here.h) / here.cp, -0.3 * T, 0.3 * T)

        first = self.state(start.T, start.p)
        guess = start.T + (h - first.h) / first.cp
        return converge(step, np.clip(guess, 0.4 * start.T, 3500), LAST_STEP)

    def T_after_ds(self, start: Stream, ds: Array | float, p: Array) -> Array:
        if self._reacting is None:
            return self.frozen.T_after_ds(start, ds, p)
        first = self.state(start.T, start.p)

        def step(T: Array) -> Array:
            here = self._state(T, p)
            return T * np.expm1(np.clip((first.s + ds - here.s) / here.cp, -0.3, 0.3))

        guess = start.T * np.exp((ds + first.R * np.log(p / start.p)) / first.cp)
        return converge(step, guess, LAST_STEP)

    def T_throttled(self, start: Stream, p: Array) -> Array:
        if self._reacting is None or (p == start.p).all():
            return start.T
        return self.T_at_enthalpy(start, start.h, p)

    def reach(self, start: Stream, h: Array, eta: Array | float) -> tuple[Array, Array]:
        if self._reacting is None:
            return self.frozen.reach(start, h, eta)
        first = self.state(start.T, start.p)

        def step(logs: Array) -> Array:
            T = start.T * np.exp(logs[0])
            here = self._state(T, start.p * np.exp(logs[1]))
            ds = first.s - first.R * (1 - eta) * logs[1] - here.s
            dlog_p = (h - here.h - T * ds) / (here.R * T * eta)  # as dh = T ds + v dp
            return np.array([(ds + here.R * eta * dlog_p) / here.cp, dlog_p]).clip(-1, 1)

        rise = np.log(np.maximum(1 + (h - first.h) / (first.cp * start.T), 0.2))
        logs = converge(
            step, np.array([rise, rise * first.cp / (first.R * eta)]), as_array(1e-9), jointly=True
        )
        return start.T * np.exp(logs[0]), start.p * np.exp(logs[1])


class Equilibrium(Dissociating, Mixture):
    def __init__(self, composition: Array) -> None:
        super().__init__(composition)
        self.frozen = Frozen(composition)


class Sooting(Equilibrium):
    """Rich gas may also hold graphite, which moves with it."""

    soots = True


class _Reacting:
    """What a gas's states share. Unburnt fuel keeps its form, and only dilutes the rest."""

    def __init__(self, composition: Array, soots: bool) -> None:
        reacting, idle = composition.copy(), composition.copy()
        reacting[FIRST_UNBURNT:], idle[:FIRST_UNBURNT] = 0, 0
        self.is_rich, self.is_burnt = composition[OXYGEN] < 0, composition[ADDED] != 0
        self.is_all_burnt = bool(self.is_burnt.all())
        self.elements, self.soots = elements_of(reacting), self.is_rich & soots
        self.offsets = species.enthalpy_offset(reacting), species.entropy_offset(reacting)
        self.idle = Frozen(idle) if idle[:ADDED].any() else None
        masses = np.array([[own.mass] for own in species.SPECIES.values()])
        moles = np.maximum(reacting[:ADDED], 0).sum(axis=0)
        self.mass = 1 - (masses * idle[:ADDED]).sum(axis=0)
        self.share = moles / (moles + idle[:ADDED].sum(axis=0))

    def state(self, T: Array, p: Array) -> Array:
        """The rows of a State."""
        mass = self.mass
        h, s, cp, R, gamma = equilibrate(self.elements, T, p * self.share, self.soots)
        h, s = mass * h - self.offsets[0], mass * s - self.offsets[1]
        if self.idle:
            rest = self.idle.state(T, p * np.maximum(1 - self.share, 1e-30))
            cv = mass * cp / gamma + rest.cp - rest.R
            h, s, cp, R = h + rest.h, s + rest.s, mass * cp + rest.cp, mass * R + rest.R
            gamma = cp / cv
        return np.array([h, s, cp, R, gamma])
