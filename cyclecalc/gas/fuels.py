"""Fuels that a deck can name, from NASA's species data."""

from collections.abc import Sequence
from typing import NamedTuple

from cyclecalc.core.arrays import Array, as_array
from cyclecalc.gas.species import ATOMS, composition_of, formation, formula_mass


class NamedFuel(NamedTuple):
    """Every field is per kilogram, so that blends are linear in their shares by mass."""

    heating_value: Array  # lower, J/kg at 298.15 K
    hydrogen_share: Array
    moles: Array
    a: Array  # cp = a + b T + c T**2, from 250 to 700 K
    b: Array
    c: Array


def _pure(carbon: int, hydrogen: int, enthalpy: float, *cp: float) -> NamedFuel:
    atoms = {"C": carbon, "H": hydrogen}
    mass = formula_mass(atoms)
    heating_value = enthalpy - formation(composition_of(atoms))
    return NamedFuel(heating_value, hydrogen * ATOMS["H"] / mass, 1 / mass, *map(as_array, cp))


def blend(
    fuels: Sequence[NamedFuel], shares: Sequence[Array | float], by_volume: bool
) -> NamedFuel:
    masses = [
        share / fuel.moles if by_volume else share
        for fuel, share in zip(fuels, shares, strict=True)
    ]
    return NamedFuel(
        *(
            as_array(
                sum(mass * value for mass, value in zip(masses, field, strict=True)) / sum(masses)
            )
            for field in zip(*fuels, strict=True)
        )
    )


_METHANE = _pure(1, 4, -4650.160e3, 1482.04, 2.0351, 1.5766e-3)
_ETHANE = _pure(2, 6, -2788.634e3, 324.645, 5.16498, -1.28791e-3)
_PROPANE = _pure(3, 8, -2373.932e3, 59.5323, 6.05259, -2.15146e-3)
FUELS = {
    "JET-A": _pure(12, 23, -1813.407e3, 318.968, 6.84295, -2.97562e-3),  # liquid; cp to 500 K
    "METHANE": _METHANE,
    "NATURAL-GAS": blend([_METHANE, _ETHANE, _PROPANE], [0.93, 0.05, 0.02], by_volume=True),
    "HYDROGEN": _pure(0, 2, 0.0, 13470.7, 3.63379, -2.99955e-3),
    "ETHANE": _ETHANE,
    "PROPANE": _PROPANE,
}
