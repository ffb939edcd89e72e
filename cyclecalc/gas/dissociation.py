"""Chemical equilibrium at a given temperature and pressure, by NASA's cea."""

import math
import threading
import warnings
from functools import cached_property
from itertools import cycle
from typing import Any

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.core.extras import require
from cyclecalc.gas.species import ATOMS, FIRST_UNBURNT

# The gases of Gordon (1991).
PRODUCTS = "Ar CH2 CH4 CO CO2 H HO2 H2 H2O H2O2 N NH3 NO NO2 N2 N2O O OH O2".split()  # noqa: SIM905
_ELEMENTS = ("C", "H", "O", "N", "Ar")
_ATOMS_IN = np.array(
    [[0, 0, 0, 1, 0], [0, 0, 0, 0, 2], [0, 0, 2, 2, 1], [2, 0, 0, 0, 0], [0, 1, 0, 0, 0]]
)
_MASSES = _ATOMS_IN * np.array([[ATOMS[symbol.upper()]] for symbol in _ELEMENTS])
TEMPERATURES = (200.0, 6000.0)  # K, within which its data hold
PRESSURES = (1e-5, 1e4)  # bar, within which it is asked
_COLDEST, _HOTTEST = TEMPERATURES
_THINNEST, _DENSEST = PRESSURES
_TRACE = 1e-13  # an element that is wholly absent would make the equations singular
_LOWER_GIBBS = 1e-3  # J/kg, by which graphite must lower it
_SETTLES, _SOOTLESS = 1000.0, 0.5  # K, and carbon over oxygen by mass; CO has 0.75
_LEANER = np.array([1, 1, 1 + 1e-6, 1, 1])  # so would a cool, exactly stoichiometric gas


class _Solver:
    """Each answer is the next one's starting point."""

    def __init__(self, products: list[str]) -> None:
        self.cea = cea = require("cea")
        cea.set_log_level(cea.LOG_NONE)  # it would print to standard output
        # By default it drops rare species, which would put small steps in the properties.
        reactants = cea.Mixture(list(_ELEMENTS))
        self.solver = cea.EqSolver(cea.Mixture(products), reactants=reactants, trace=1e-20)
        self.solution: Any = None
        self.has_graphite = len(products) > len(PRODUCTS)

    def solve(self, T: float, bar: float, masses: Array) -> tuple[float, ...]:
        if not (
            _COLDEST <= T <= _HOTTEST and _THINNEST < bar < _DENSEST and math.isfinite(masses[0])
        ):
            return (math.nan,) * 5
        # Cool gas, and gas that is nearly rich enough to soot, take a second call to settle.
        settles = T > _SETTLES and masses[0] < _SOOTLESS * masses[2] and not self.has_graphite
        warm = (T,) if settles else (T, T)
        cold = (2500.0, math.sqrt(2500 * T), T, T)  # a cold start needs a hot gas
        for path, own in (warm, masses), (cold, masses), (cold, masses * _LEANER):
            if self.solution is None or path is cold:
                self.solution = self.cea.EqSolution(self.solver)
            found = self.solution
            for stop in path:
                self.solver.solve(found, self.cea.TP, stop, bar, own)
            if found.converged:
                R = self.cea.R / found.M
                return (
                    1e3 * found.enthalpy,
                    1e3 * found.entropy,
                    1e3 * found.cp_eq,
                    R,
                    found.gamma_s,
                )
        self.solution = None
        return (math.nan,) * 5

    def analyse(self, T: float, bar: float, masses: Array) -> list[float]:
        """The Gibbs energy, and then kmol/kg of each of PRODUCTS."""
        h, s, *_ = self.solve(T, bar, masses)
        if math.isnan(h):
            return [math.nan] * (1 + len(PRODUCTS))
        return [h - T * s, *self.solution.nj[: len(PRODUCTS)]]


class _Solvers(threading.local):
    @cached_property
    def gases(self) -> _Solver:
        return _Solver(PRODUCTS)

    @cached_property
    def with_graphite(self) -> _Solver:
        return _Solver([*PRODUCTS, "C(gr)"])


_SOLVERS = _Solvers()


def elements_of(composition: Array) -> Array:
    """Mass fractions of the elements, in a row for each point."""
    masses = np.maximum((_MASSES[:, :, None] * composition[:FIRST_UNBURNT]).sum(axis=1), _TRACE)
    return np.ascontiguousarray((masses / masses.sum(axis=0)).T)


def equilibrate(elements: Array, T: Array, p: Array, soots: Mask) -> Array:
    """Rows of h, s, cp, R and the isentropic exponent, per kg of what reacts. NaN if it fails."""

    def solve(solver: _Solver, T: Array) -> Array:
        points = zip(T.tolist(), (p / 1e5).tolist(), cycle(elements))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return np.array([solver.solve(*point) for point in points]).reshape(-1, 5).T

    gases = solve(_SOLVERS.gases, T)
    if not soots.any():
        return gases
    sooty = solve(_SOLVERS.with_graphite, np.where(soots, T, np.nan))
    # With a condensed species cea can call a wrong answer converged. A right one lowers G.
    return np.where(sooty[0] - T * sooty[1] < gases[0] - T * gases[1] - _LOWER_GIBBS, sooty, gases)


def equilibrium_moles(elements: Array, T: Array, p: Array, soots: Mask) -> Array:
    """A row for each of PRODUCTS, in kmol per kg of what reacts. NaN if it fails."""

    def analyse(solver: _Solver, T: Array) -> Array:
        points = zip(T.tolist(), (p / 1e5).tolist(), cycle(elements))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return np.array([solver.analyse(*point) for point in points]).T

    gases = analyse(_SOLVERS.gases, T)
    if not soots.any():
        return gases[1:]
    sooty = analyse(_SOLVERS.with_graphite, np.where(soots, T, np.nan))
    return np.where(sooty[0] < gases[0] - _LOWER_GIBBS, sooty, gases)[1:]


def species_enthalpy(name: str, T: float) -> float:
    """Of one of cea's species, in J/kg from the elements at 298.15 K."""
    cea = require("cea")
    return float(cea.Mixture([name]).calc_property(cea.ENTHALPY, np.ones(1), T))
