"""Air, and methane burnt in it, from Cantera's species data. It owes nothing to the package.

Everything is in SI, and enthalpy is zero for the elements at 298.15 K.
"""

from functools import cache
from typing import NamedTuple

import cantera
from scipy.optimize import brentq

# Cantera's 7-term fits are older than the package's data. Their heat capacities differ by up to
# 0.3%, with changing sign, so this is what the data leave open in a change of enthalpy.
DATA = 2e-3
# By moles, as in NASA's cea.
DRY_AIR = {"N2": 0.78084, "O2": 0.209476, "Ar": 0.009365, "CO2": 0.000319}
NAMES = (*DRY_AIR, "H2O", "CH4")


@cache
def _solution():
    every = cantera.Species.list_from_file("nasa_gas.yaml")
    return cantera.Solution(thermo="ideal-gas", species=[s for s in every if s.name in NAMES])


class Section(NamedTuple):
    """The static state of a moving stream."""

    T: float
    p: float
    velocity: float
    mach: float
    area: float


class Gas:
    """A frozen mixture. The arguments are masses; `burnt` is methane that has burnt completely."""

    def __init__(self, air=1.0, burnt=0.0, water=0.0, oxygen=0.0, methane=0.0):
        solution = _solution()
        molar = dict(zip(solution.species_names, solution.molecular_weights, strict=True))
        air_moles = air / sum(share * molar[name] for name, share in DRY_AIR.items())
        burnt_moles = burnt / molar["CH4"]
        self.moles = {name: share * air_moles for name, share in DRY_AIR.items()}
        self.moles["O2"] += oxygen / molar["O2"] - 2 * burnt_moles
        self.moles["CO2"] += burnt_moles
        self.moles["H2O"] = water / molar["H2O"] + 2 * burnt_moles
        self.moles["CH4"] = methane / molar["CH4"]

    def _at(self, T, p=1e5):
        solution = _solution()
        solution.TPX = T, p, self.moles
        return solution

    @property
    def R(self):
        return cantera.gas_constant / self._at(300).mean_molecular_weight

    def h(self, T):
        return self._at(T).h

    def cp(self, T):
        return self._at(T).cp

    def sound_speed(self, T):
        return self._at(T).sound_speed

    def T_at(self, h):
        return brentq(lambda T: self.h(T) - h, 100, 4000)

    def isentropic_T(self, T, pressure_ratio):
        s = self._at(T).s
        return brentq(lambda end: self._at(end, 1e5 * pressure_ratio).s - s, 100, 4000)

    def isentropic_rise(self, T, pressure_ratio):
        """Of enthalpy; negative in an expansion."""
        return self.h(self.isentropic_T(T, pressure_ratio)) - self.h(T)

    def at_pressure(self, total, p):
        """`total` is a station, with its `T`, `p` and `flow`."""
        T = self.isentropic_T(total.T, p / total.p)
        velocity = (2 * (self.h(total.T) - self.h(T))) ** 0.5
        area = total.flow * self.R * T / (p * velocity)
        return Section(T, p, velocity, velocity / self.sound_speed(T), area)

    def at_mach(self, total, mach):
        return self._where(total, "mach", mach, 0.3 * total.p)

    def at_area(self, total, area):
        """The subsonic section."""
        return self._where(total, "area", area, self.at_mach(total, 1).p)

    def _where(self, total, name, value, lowest_p):
        def excess(p):
            return getattr(self.at_pressure(total, p), name) - value

        return self.at_pressure(total, brentq(excess, lowest_p, 0.9999 * total.p))


def gas_at(station):
    """The gas at a station of an engine that burns methane completely in dry air."""
    return Gas(burnt=station.fuel_air_ratio)


def methane_enthalpy(T=298.15):
    return Gas(air=0, methane=1).h(T)


def methane_heating_value():
    """Lower, at 298.15 K."""
    T = 298.15
    return methane_enthalpy() + 100 * Gas().h(T) - 101 * Gas(air=100, burnt=1).h(T)


def fuel_for(T_in, T_out, fuel_enthalpy, burnt=0.0, unburnt=0.0):
    """The methane per unit of air that heats a gas in which `burnt` has burnt already."""

    def surplus(fuel):
        products = Gas(burnt=burnt + (1 - unburnt) * fuel, methane=unburnt * fuel)
        entering = (1 + burnt) * Gas(burnt=burnt).h(T_in) + fuel * fuel_enthalpy
        return entering - (1 + burnt + fuel) * products.h(T_out)

    return brentq(surplus, 0, 0.057 - burnt)
