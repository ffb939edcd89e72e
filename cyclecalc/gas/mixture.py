"""Gases of any composition on NASA's species data."""

from functools import cached_property
from typing import Self

from cyclecalc.core.arrays import Array, as_array
from cyclecalc.core.units import GAS_CONSTANT
from cyclecalc.gas import species
from cyclecalc.gas.ideal import HeatCapacity, IdealGas, mixing_entropy
from cyclecalc.gas.species import ADDED
from cyclecalc.gas.stream import Gas

LAST_STEP = as_array(1e-3)  # K; Newton's method then leaves an error below 1e-9 K


class Mixture(Gas):
    """A gas that is known by its composition: a column for each point."""

    def __init__(self, composition: Array) -> None:
        self.composition = composition.reshape(ADDED + 1, -1)

    @staticmethod
    def capacity_of(composition: Array) -> HeatCapacity:
        """While it stays frozen."""
        return species.capacity(composition)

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

    def __init__(self, composition: Array) -> None:
        super().__init__(composition)
        self.capacity = self.capacity_of(self.composition)
        self.gas_constant = GAS_CONSTANT * self.composition[:ADDED].sum(axis=0)

    @cached_property
    def _mixing(self) -> Array:
        return GAS_CONSTANT * mixing_entropy(list(self.composition[:ADDED]))

    def s(self, T: Array, p: Array) -> Array:
        return super().s(T, p) + self._mixing
