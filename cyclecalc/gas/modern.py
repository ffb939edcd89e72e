"""Air and one fuel on NASA's species data, for the models `frozen` and `equilibrium`."""

from collections.abc import Mapping
from typing import Self

import numpy as np

from cyclecalc.core.arrays import Array, as_array
from cyclecalc.core.units import GAS_CONSTANT
from cyclecalc.gas import species
from cyclecalc.gas.combustion import BurntAir, Chemistry, CombustionGas, with_others
from cyclecalc.gas.equilibrium import Dissociating
from cyclecalc.gas.mixture import Frozen
from cyclecalc.gas.species import FIRST_UNBURNT, OXYGEN
from cyclecalc.gas.stream import Stream
from cyclecalc.numerics.roots import find_root, root_near


class DissociatingAir(Dissociating, BurntAir):
    def __init__(self, chemistry: Chemistry, burnt: Array) -> None:
        super().__init__(chemistry, burnt)
        pairs = zip(chemistry.air_moles, chemistry.product_moles, strict=True)
        moles = [air + burnt * (product - air) for air, product in pairs]
        self.frozen = Frozen(np.array(np.broadcast_arrays(*moles, 0.0, 0.0, 0.0, burnt)))

    def burn(self, start: Stream, T: Array, p: Array, release: Array) -> tuple[Array, Self]:
        chemistry = self.chemistry
        supplied = release + chemistry.products.h(chemistry.reference_T)

        def gas(fuel: Array) -> "DissociatingAir":
            return type(self)(chemistry, (self.burnt + fuel) / (1 + fuel))

        def surplus(fuel: Array) -> Array:
            return start.h + fuel * supplied - (1 + fuel) * gas(fuel).h(T, p)

        air = (1 - self.burnt) / (1 + chemistry.humidity)
        most = air * chemistry.stoichiometric_ratio - self.burnt + 0 * T * p
        # Down to no burnt fuel at all, since a reheater that cools counts as negative fuel.
        least = 0 * most - self.burnt
        slope = supplied - chemistry.products.h(T)  # if nothing dissociated
        guess = (chemistry.air.plus(chemistry.difference, self.burnt).h(T) - start.h) / slope
        fuel = root_near(surplus, guess, slope, least, most)
        if (is_sought := np.isnan(fuel)).any():
            most = np.where(is_sought, most, np.nan)
            found = find_root(surplus, np.where(is_sought, least, np.nan), most)
            found = np.where(np.isnan(found) & (surplus(most) < 0), 1.001 * most, found)
            fuel = np.where(is_sought, found, fuel)
        return fuel, type(self)(chemistry, gas(fuel).burnt)


def modern_air(
    humidity: Array,
    hydrogen_to_carbon: Array,
    reference_T: Array,
    tolerance: Array,
    dissociates: bool,
    others: Mapping[str, Array] = {},
) -> BurntAir:
    share = hydrogen_to_carbon / (1 + hydrogen_to_carbon)
    air, products = species.humid_air(humidity), species.hydrocarbon(share)
    chemistry = Chemistry(
        air=species.capacity(air),
        products=species.capacity(products),
        air_moles=list(air[:FIRST_UNBURNT]),
        product_moles=list(products[:FIRST_UNBURNT]),
        molar_constant=GAS_CONSTANT,
        hydrogen_share=share,
        humidity=humidity,
        stoichiometric_ratio=-(1 + humidity) * air[OXYGEN] / products[OXYGEN],
        reference_T=reference_T,
        tolerance=tolerance,
    )
    if others:
        kinds = {"N": "N2", "AR": "Ar", "O": "O2"}
        molar = [species.molar_capacity(name) for name in kinds.values()]
        moles = [others[own] / species.SPECIES[name].mass for own, name in kinds.items()]
        chemistry = with_others(chemistry, sum(others.values()), molar, moles)
    return (DissociatingAir if dissociates else CombustionGas)(chemistry, as_array(0.0))
