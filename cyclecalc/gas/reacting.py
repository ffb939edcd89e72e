"""The equilibrium of one composition: by mass action where that holds, and by cea elsewhere."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from cyclecalc.core.arrays import Array, Mask, as_array
from cyclecalc.gas import species
from cyclecalc.gas.dissociation import elements_of, equilibrate, equilibrium_moles
from cyclecalc.gas.lean import LeanGas
from cyclecalc.gas.mixture import Frozen
from cyclecalc.gas.species import ADDED, FIRST_UNBURNT, OXYGEN

_ALL = slice(None)
_MASSES = np.array([[own.mass] for own in species.SPECIES.values()])


class Reacting:
    """What a gas's states share. Unburnt fuel keeps its form, and only dilutes the rest."""

    def __init__(self, composition: Array, soots: bool) -> None:
        self.composition, self.soots = composition, soots
        self.is_rich = composition[OXYGEN] < 0
        self.is_air = (composition[ADDED] == 0) & ~self.is_rich
        self.is_all_rich = np.count_nonzero(self.is_rich) == self.is_rich.size
        self.has_air = bool(np.count_nonzero(self.is_air))
        self.has_fuel = bool(np.count_nonzero(composition[FIRST_UNBURNT:ADDED]))
        self._was_beyond = False  # if so, it pays to ask whether the next states are too

    @cached_property
    def _lean(self) -> LeanGas:
        return LeanGas(self.composition)

    @cached_property
    def _fuel(self) -> Frozen:
        unburnt = self.composition.copy()
        unburnt[:FIRST_UNBURNT] = 0
        return Frozen(unburnt)

    @cached_property
    def _share(self) -> Array:
        """Of the pressure, which what reacts has."""
        moles = sum(np.maximum(self.composition[:FIRST_UNBURNT], 0))
        return as_array(moles / (moles + sum(self.composition[FIRST_UNBURNT:ADDED])))

    @cached_property
    def _for_cea(self) -> tuple[Array, Array, Array, Array]:
        """The elements and the mass of what reacts, and the datum of its h and of its s."""
        reacting = self.composition.copy()
        reacting[FIRST_UNBURNT:] = 0
        mass = 1 - (_MASSES * self.composition[:ADDED])[FIRST_UNBURNT:].sum(axis=0)
        offsets = species.enthalpy_offset(reacting), species.entropy_offset(reacting)
        return elements_of(reacting), mass, *offsets

    def state(self, T: Array, p: Array) -> Array:
        """The rows of a State. `T` and `p` have one shape, and a NaN in `T` costs little."""
        own_p = p * self._share if self.has_fuel else p
        rows = self._handed_over(LeanGas.state, self._state_by_cea, T, own_p)
        if not self.has_fuel:
            return rows
        h, s, cp, R, gamma = rows
        fuel = self._fuel.state(T, p * np.maximum(1 - self._share, 1e-30))
        cv = cp / gamma + fuel.cp - fuel.R
        diluted = [h + fuel.h, s + fuel.s, cp + fuel.cp, R + fuel.R, (cp + fuel.cp) / cv]
        return np.where(fuel.R == 0, rows, diluted)

    def species(self, T: Array, p: Array) -> Array:
        """A row for each of PRODUCTS, in kmol/kg. Unburnt fuel is left out."""
        own_p = p * self._share if self.has_fuel else p
        return self._handed_over(LeanGas.species, self._species_by_cea, T, own_p)

    def _handed_over(
        self,
        by_mass_action: Callable[[LeanGas, Array, Array], tuple[Array, Array | None]],
        by_cea: Callable[[Array, Array, Mask | slice], Array],
        T: Array,
        p: Array,
    ) -> Array:
        if self.is_all_rich or (self._was_beyond and self._lean.is_beyond(T, p)):
            return by_cea(T, p, _ALL)
        lean, weight = by_mass_action(self._lean, T, p)
        self._was_beyond = weight is not None and not np.count_nonzero(weight)
        if weight is None:
            return lean
        # A search leaves NaN at the points that it has done with.
        is_asked = (weight < 1) & np.isfinite(T + p + self.composition[OXYGEN])
        asked = np.count_nonzero(is_asked)
        if asked == T.size and self._was_beyond:
            return by_cea(T, p, _ALL)
        if asked:
            own = is_asked if self.is_rich.size > 1 else _ALL
            exact, weight = by_cea(T[is_asked], p[is_asked], own), weight[is_asked]
            blend = exact + weight * (lean[:, is_asked] - exact)
            lean[:, is_asked] = np.where(weight > 0, blend, exact)
        return lean

    def _state_by_cea(self, T: Array, p: Array, own: Mask | slice) -> Array:
        elements, mass, h_datum, s_datum = self._for_cea
        rows = equilibrate(elements[own], T, p, self.is_rich[own] & self.soots)
        rows[:-1] *= mass[own]
        rows[0] -= h_datum[own]
        rows[1] -= s_datum[own]
        return rows

    def _species_by_cea(self, T: Array, p: Array, own: Mask | slice) -> Array:
        elements, mass, *_ = self._for_cea
        return mass[own] * equilibrium_moles(elements[own], T, p, self.is_rich[own] & self.soots)
