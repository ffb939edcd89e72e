"""NASA species data for gases that have burnt completely, and the reactants that make them.

A composition is an array whose rows are kmol/kg of each of NAMES, then the share of the mass that
was added to the air. Every row mixes linearly. A fuel counts as its products less their oxygen.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array, as_array
from cyclecalc.gas.ideal import HeatCapacity

STANDARD_T = 298.15  # K
FITTED_TEMPERATURES = (200.0, 3000.0)  # K


class Species(NamedTuple):
    mass: float  # kg/kmol
    formation: float  # J/kmol
    entropy: float  # J/(kmol K), at STANDARD_T and 1 bar
    cp: tuple[float, ...]  # J/(kmol K), by powers of T / 1000 K


# One polynomial for each, fitted by least squares to the data of NASA's cea 3.3, whose two ranges
# would double the time of a solve. The last three stand for fuel that stays unburnt. They bend more
# sharply, so their fits make the largest relative error least, with enthalpy held within 1 K.
SPECIES = {
    "N2": Species(28.01340, 0, 191609.7, (30959.2258, -14569.6422, 34156.3861, -23571.4909, 5077.94038, 1278.92141, -750.372237, 93.1770317)),
    "Ar": Species(39.94800, 0, 154846.7, (20786.276, 0, 0, 0, 0, 0, 0, 0)),
    "O2": Species(31.99880, 0, 205149.5, (31630.0364, -28554.6057, 104020.786, -137138.856, 94048.2083, -35548.3417, 7029.09439, -568.525216)),
    "CO2": Species(44.00950, -393510000, 213787.4, (18382.1854, 85288.0267, -92340.1208, 67892.0926, -33966.3825, 10862.8194, -1970.18559, 152.62093)),
    "H2O": Species(18.01528, -241826000, 188829.1, (34300.379, -12127.066, 43058.7728, -39694.0794, 22267.5864, -7971.93902, 1620.15937, -139.239766)),
    "H2": Species(2.01588, 0, 130681.0, (20192.2505, 62094.8549, -164826.18, 218561.05, -155796.454, 61556.6408, -12707.8669, 1069.17967)),
    "CH4": Species(16.04246, -74600000, 186371.1, (43246.6194, -124264.556, 485247.231, -625232.306, 429815.035, -166101.975, 33890.5637, -2835.18838)),
    "C2H4": Species(28.05316, 52500000, 219322.4, (30592.9731, -50623.3862, 502106.664, -806081.338, 633414.868, -269012.501, 58907.7791, -5207.64251)),
}  # fmt: skip
NAMES = tuple(SPECIES)
OXYGEN, FIRST_UNBURNT, ADDED = NAMES.index("O2"), NAMES.index("H2"), len(NAMES)
ATOMS = {"C": 12.0107, "H": 1.00794, "O": 15.9994, "N": 14.0067, "AR": 39.948}
ATOMS |= {"IC": ATOMS["C"], "IH": ATOMS["H"]}
DRY_AIR = {"N": 2 * 0.78084, "O": 2 * (0.209476 + 0.000319), "AR": 0.009365, "C": 0.000319}

_FITS = np.array([species.cp for species in SPECIES.values()]).T / 1000.0 ** np.arange(8)[:, None]
_PURE = HeatCapacity(list(_FITS))
_FORMATION = np.array([species.formation for species in SPECIES.values()])
# What turns the fits' integrals into NASA's absolute enthalpy and entropy.
_H_OFFSETS = _FORMATION - _PURE.h(as_array(STANDARD_T))
_S_OFFSETS = np.array([s.entropy for s in SPECIES.values()]) - _PURE.phi(as_array(STANDARD_T))


def present(composition: Array) -> list[int]:
    """The rows of the first species, and of any other that some point holds."""
    is_held = np.logical_or.reduce(composition[1:ADDED].reshape(ADDED - 1, -1), axis=1)
    return [0, *(n for n, own in enumerate(is_held.tolist(), 1) if own)]


def _weigh(per_kmol: Array, composition: Array) -> Array:
    """The last axis of `per_kmol` runs over the species."""
    # Unlike a matrix product, this adds in one order however many points there are.
    first, *others = present(composition)
    total: Array = np.multiply.outer(per_kmol[..., first], composition[first])
    for n in others:
        total += np.multiply.outer(per_kmol[..., n], composition[n])
    return total


def capacity_rows(composition: Array) -> Array:
    return _weigh(_FITS, composition)


def capacity(composition: Array) -> HeatCapacity:
    return HeatCapacity(list(capacity_rows(composition)))


def molar_capacity(name: str) -> HeatCapacity:
    return HeatCapacity(list(_FITS[:, NAMES.index(name)]))


def enthalpy_offset(composition: Array) -> Array:
    return _weigh(_H_OFFSETS, composition)


def entropy_offset(composition: Array) -> Array:
    return _weigh(_S_OFFSETS, composition)


def formation(composition: Array) -> Array:
    """Of the products at STANDARD_T, J/kg. A fuel's own is this plus its heating value."""
    return _weigh(_FORMATION, composition)


def formula_mass(atoms: Mapping[str, Array | float]) -> Array:
    return as_array(sum(ATOMS[symbol] * number for symbol, number in atoms.items()))


def composition_of(atoms: Mapping[str, Array | float], added: float = 1.0) -> Array:
    """Of 1 kg of a formula. IC and IH are carbon and hydrogen that stay unburnt."""
    c, h, o, n, ar, ic, ih = (atoms.get(symbol, 0.0) / formula_mass(atoms) for symbol in ATOMS)
    methane = np.minimum(ic, ih / 2 - ic)
    unburnt: Sequence[Array] = (np.maximum(ih / 2 - 2 * ic, 0), methane, (ic - methane) / 2)
    return np.array(np.broadcast_arrays(n / 2, ar, o / 2 - c - h / 4, c, h / 2, *unburnt, added))


def hydrocarbon(hydrogen_share: Array) -> Array:
    """The composition of a fuel with this share of hydrogen by mass, and the rest carbon."""
    c, h = (1 - hydrogen_share) / ATOMS["C"], hydrogen_share / ATOMS["H"]
    return composition_of({"C": c, "H": h})


_VAPOUR, _DRY = composition_of({"H": 2, "O": 1}, 0), composition_of(DRY_AIR, 0)


def humid_air(humidity: Array) -> Array:
    by_point = (-1,) + (1,) * np.ndim(humidity)
    return (_DRY.reshape(by_point) + humidity * _VAPOUR.reshape(by_point)) / (1 + humidity)
