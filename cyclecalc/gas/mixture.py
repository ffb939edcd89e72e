"""Gases of any composition on NASA's species data."""

from functools import cached_property
from typing import Self

from cyclecalc.core.arrays import Array, as_array, sum_of_rows
from cyclecalc.core.units import GAS_CONSTANT
from cyclecalc.gas import species
from cyclecalc.gas.ideal import HeatCapacity, IdealGas, StackedCapacity, mixing_entropy
from cyclecalc.gas.species import ADDED, OXYGEN
from cyclecalc.gas.stream import Gas, State

LAST_STEP = as_array(1e-3)  # K; Newton's method then leaves an error below 1e-9 K
_MANY = 256  # points; for fewer, NumPy is quicker with arrays of one shape


class Mixture(Gas):
    """A gas that is known by its composition: a column for each point."""

    defers = True

    def __init__(self, composition: Array) -> None:
        self.composition = composition.reshape(ADDED + 1, -1)

    @staticmethod
    def capacity_of(composition: Array) -> HeatCapacity:
        """While it stays frozen."""
        if composition.ndim == 1:  # plain numbers, which cannot be stacked
            return species.capacity(composition)
        return StackedCapacity(species.capacity_rows(composition))

    @property
    def datum(self) -> Array:
        """What turns its enthalpy into that from the elements at 298.15 K."""
        return species.enthalpy_offset(self.composition)

    def blend(self, other: Self, share: Array) -> Self:
        return type(self)(self.composition + share * (other.composition - self.composition))

    def single(self) -> Self:
        return type(self)(self.composition[:, 0])


class Frozen(IdealGas, Mixture):
    tolerance = LAST_STEP
    hottest = species.FITTED_TEMPERATURES[1]  # K, up to which its data hold

    # These are found on demand, since a gas that is mixed again at once needs neither.

    @cached_property
    def capacity(self) -> HeatCapacity:  # type: ignore[override]
        return self.capacity_of(self._distinct)

    @cached_property
    def gas_constant(self) -> Array:  # type: ignore[override]
        return GAS_CONSTANT * sum_of_rows(self.composition[:ADDED])

    @cached_property
    def _distinct(self) -> Array:
        """Its composition; or one column, if it has many that are all alike, as air often does."""
        every, first = self.composition, self.composition[:, :1]
        is_alike = every.shape[1] > _MANY and every[OXYGEN, 0] == every[OXYGEN, -1]
        return first if is_alike and (every == first).all() else every

    @cached_property
    def _mixing(self) -> Array:
        moles = self._distinct[:ADDED]
        return GAS_CONSTANT * mixing_entropy([moles[n] for n in species.present(moles)])

    def _entropy(self, phi: Array, p: Array) -> Array:
        return super()._entropy(phi, p) + self._mixing

    def state(self, T: Array, p: Array) -> State:
        h, cp, phi = self.capacity.h_cp_and_phi(T)
        return State.of(h, self._entropy(phi, p), cp, self.gas_constant)
