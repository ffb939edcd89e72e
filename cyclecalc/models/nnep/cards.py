"""REACTANT cards, in the columns of Gordon (1991), table 1."""

from typing import NamedTuple

from cyclecalc.components.flame import reactant
from cyclecalc.core.arrays import Array, as_array
from cyclecalc.core.units import BTU, POUND
from cyclecalc.deck.assignments import read_number
from cyclecalc.gas import species
from cyclecalc.gas.fuels import FUELS

MAX_CARDS = 24
_CALORIE = 4.184
_LATENT_HEAT = 44.004e6  # J/kmol, of water at 298.15 K


class Card(NamedTuple):
    reactant: Array
    heating_value: float  # lower, J/kg, before any combustion efficiency


class CardError(Exception):
    """With a message and a column."""


def read_card(line: str) -> Card:
    line = line.upper().ljust(80)

    def field(first: int, last: int, blank: float = 0.0) -> float:
        text = line[first - 1 : last].strip()
        if (value := read_number(text) if text else blank) is None or abs(value) > 1e9:
            raise CardError(
                f"columns {first}-{last} hold '{text}', which is not a number of a sensible size.",
                first,
            )
        return value

    from_data = line[36:38] == "00"
    atoms: dict[str, float] = {}
    for column in range(1, 37 if from_data else 46, 9):
        symbol, number = line[column - 1 : column + 1].strip(), field(column + 2, column + 8)
        if (symbol or number) and not (symbol in species.ATOMS and number >= 1e-9):
            raise CardError(
                f"a formula takes {', '.join(species.ATOMS)}, each with a count above 0.", column
            )
        if symbol:
            atoms[symbol] = atoms.get(symbol, 0) + number
    if not atoms:
        raise CardError("this card has no formula in columns 1-45.", 1)
    composition = species.composition_of(atoms)
    # Fuel that stays unburnt has the enthalpy of the same fuel that burns.
    burning = {s: atoms.get(s, 0) + atoms.get(f"I{s}", 0) for s in ("C", "H", "O", "N", "AR")}
    burnt = species.composition_of(burning)
    products, energy, unit = species.formation(burnt), field(54, 62), line[70]
    efficiency = field(73, 80, 1.0)
    if from_data:
        enthalpy = _from_data(burnt, burning, field(64, 70), line[62])
    elif unit == "B" and 0 < efficiency <= 1:
        water = _LATENT_HEAT * burnt[species.NAMES.index("H2O")] * (energy < 0)
        heating_value = abs(energy) * BTU / POUND - water
        return Card(
            reactant(composition, products + efficiency * heating_value), float(heating_value)
        )
    elif unit in " J":
        enthalpy = 1e3 * energy * (1 if unit == "J" else _CALORIE) / species.formula_mass(atoms)
    else:
        raise CardError(
            "column 71 is blank, J or B, and an efficiency is above 0 and at most 1.", 71
        )
    return Card(reactant(composition, enthalpy), max(float(enthalpy - products), 0.0))


def _from_data(burnt: Array, atoms: dict[str, float], T: float, phase: str) -> Array:
    """The enthalpy of a gas that is its own product, such as air or oxygen; or of a named fuel."""
    if not species.FITTED_TEMPERATURES[0] <= T <= species.FITTED_TEMPERATURES[1]:
        raise CardError(
            "00 needs a temperature of 200 to 3000 K in columns 64-70. Or give the enthalpy.", 64
        )
    if burnt[species.OXYGEN] > -1e-12 and phase in " G":
        return species.capacity(burnt).h(as_array(T)) + species.enthalpy_offset(burnt)
    mass, start = species.formula_mass(atoms), species.STANDARD_T
    for name, fuel in FUELS.items():
        same = abs(fuel.moles * mass - 1) < 1e-3 and not atoms["O"] + atoms["N"] + atoms["AR"]
        if same and (phase == "L") == (name == "JET-A"):
            warming = sum(
                c * (T**n - start**n) / n for n, c in enumerate((fuel.a, fuel.b, fuel.c), 1)
            )
            return species.formation(burnt) + fuel.heating_value + warming
    raise CardError(
        "there are no species data for this reactant. Give its enthalpy in columns 54-62.", 37
    )
