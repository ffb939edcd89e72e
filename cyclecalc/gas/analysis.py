"""What a gas is made of, and the carbon dioxide and water that a fuel gives."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.gas import species
from cyclecalc.gas.combustion import BurntAir
from cyclecalc.gas.dissociation import PRODUCTS
from cyclecalc.gas.equilibrium import THAWS, Dissociating
from cyclecalc.gas.mixture import Mixture
from cyclecalc.gas.stream import Stream

LATENT_HEAT = 44.004e6  # J/kmol, of water at 298.15 K

Moles: TypeAlias = dict[str, Array]  # kmol/kg, by species
# The rows of a composition or of a reactant. Those of unburnt fuel may be left off.
Rows: TypeAlias = Array | Sequence[Array]

_HYDROGEN_ATOMS = {
    name: int(found[1] or 1)
    for name in species.NAMES
    if (found := re.search(r"H(?![a-z])(\d*)", name))
}


def _by_name(rows: Rows) -> Moles:
    return dict(zip(species.NAMES, rows, strict=False))


def carbon_dioxide(fuel: Rows) -> Array:
    """In kg per kg of a fuel: what it holds, and what its carbon makes unless it stays unburnt."""
    return _by_name(fuel)["CO2"] * species.SPECIES["CO2"].mass


def latent_heat(fuel: Rows) -> Array:
    """The higher heating value less the lower, J/kg. Both are of the whole fuel, burnt or not."""
    atoms = (_HYDROGEN_ATOMS.get(name, 0) * moles for name, moles in _by_name(fuel).items())
    return LATENT_HEAT / 2 * sum(atoms, np.zeros(()))


def has_species(stream: Stream) -> bool:
    return isinstance(stream.gas, Mixture | BurntAir)


def moles_in(stream: Stream) -> Moles:
    """Of the gases in a stream that `has_species`, at its temperature and pressure."""
    gas = stream.gas
    if isinstance(gas, Dissociating):
        return _at_equilibrium(gas, stream.T, stream.p)
    if isinstance(gas, Mixture):
        return _by_name(gas.composition)
    assert isinstance(gas, BurntAir)
    pairs = zip(gas.chemistry.air_moles, gas.chemistry.product_moles, strict=True)
    return _by_name([air + gas.burnt * (product - air) for air, product in pairs])


def _at_equilibrium(gas: Dissociating, T: Array, p: Array) -> Moles:
    """Air that has met no fuel stays as it is, and so does fuel that is to stay unburnt."""
    frozen, reacting = _by_name(gas.frozen.composition), gas.reacting
    if reacting is None:
        return frozen
    # Colder lean gas is frozen, as its enthalpy is.
    reacts = reacting.is_rich | (~reacting.is_air & (THAWS[0] < T))
    if not reacts.any():
        return frozen
    idle = {name: frozen[name] for name in species.NAMES[species.FIRST_UNBURNT :]}
    found = reacting.species(*np.broadcast_arrays(np.where(reacts, T, np.nan), p))
    hot = _added([dict(zip(PRODUCTS, found, strict=True)), idle])
    return {name: np.where(reacts, moles, frozen.get(name, 0)) for name, moles in hot.items()}


def _added(parts: Iterable[Mapping[str, Array]]) -> Moles:
    total: Moles = {}
    for part in parts:
        for name, moles in part.items():
            total[name] = total[name] + moles if name in total else moles
    return total


def mole_fractions(streams: Sequence[Stream]) -> dict[str, Array]:
    """Of several streams together. Each keeps the species that it has by itself."""
    if len(streams) == 1:
        moles = moles_in(streams[0])
    else:
        moles = _added({name: n * s.flow for name, n in moles_in(s).items()} for s in streams)
    total = sum(moles.values())
    return {name: own / total for name, own in moles.items()}
