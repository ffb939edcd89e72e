"""The constants of lean gas, which are taken from NASA's cea when they are first needed."""

from functools import cache

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.extras import require
from cyclecalc.gas import species
from cyclecalc.gas.mass_action import pure

MAJORS = species.NAMES[: species.FIRST_UNBURNT]
# The kmol of each major species that 1 kmol of a minor one is made of.
MINORS = {
    "NO": {"N2": 0.5, "O2": 0.5},
    "OH": {"H2O": 0.5, "O2": 0.25},
    "CO": {"CO2": 1.0, "O2": -0.5},
    "H2": {"H2O": 1.0, "O2": -0.5},
    "O": {"O2": 0.5},
    "H": {"H2O": 0.5, "O2": -0.25},
    "NO2": {"N2": 0.5, "O2": 1.0},
    "N2O": {"N2": 1.0, "O2": 0.5},
    "HO2": {"H2O": 0.5, "O2": 0.75},
}
# These are too rare to count in a state, and count only in an analysis.
TRACES = {
    "H2O2": {"H2O": 1.0, "O2": 0.5},
    "N": {"N2": 0.5},
    "NH3": {"N2": 0.5, "H2O": 1.5, "O2": -0.75},
}
JOINT = 1000.0  # K, where the two ranges of cea's polynomials meet

_POWERS = np.arange(-2, 5)  # of T in cp
_SAMPLES = np.arange(350.0, JOINT, 100), np.arange(1100.0, 5000, 600)  # K, seven in each range
_REACTING = np.arange(1000.0, 2701, 100)  # K


@cache
def molar_constant() -> float:
    """In J/(kmol K). That of cea is not quite the present one."""
    return float(require("cea").R)


@cache
def _polynomials(name: str) -> Array:
    """The nine terms of `pure`, in J and kmol: a row for below JOINT, and one for above it.

    They have the form of cea's own, so its samples give those back. Both ranges are tied to one
    state at JOINT, so that h and s have no step there.
    """
    cea = require("cea")
    alone, one = cea.Mixture([name]), np.ones(1)
    mass = float(alone.moles_to_weights(one)[0])

    def molar(quantity: int, T: float) -> float:
        return mass * float(alone.calc_property(quantity, one, T, 1.0))

    ranges = []
    for T in _SAMPLES:
        samples = [molar(cea.FROZEN_CP, own) for own in T.tolist()]
        cp = np.linalg.solve((T[:, None] / JOINT) ** _POWERS, samples) / JOINT**_POWERS
        h, s, _ = pure([*cp, 0.0, 0.0], JOINT, np.log(JOINT))
        ranges.append([*cp, molar(cea.ENTHALPY, JOINT) - h, molar(cea.ENTROPY, JOINT) - s])
    return np.array(ranges)


@cache
def major_polynomials() -> Array:
    """By range, species, term and point. Enthalpy and entropy have the datum of frozen gas."""
    found = np.array([_polynomials(name) for name in MAJORS])
    alone = np.eye(species.ADDED + 1)[:, : len(MAJORS)]
    found[:, :, -2] -= species.enthalpy_offset(alone)[:, None]
    found[:, :, -1] -= species.entropy_offset(alone)[:, None]
    return found.swapaxes(0, 1)[..., None].copy()


@cache
def reaction_polynomials(name: str) -> Array:
    """By range and term: the change, over R, when a minor species is made of the major ones."""
    parts = (MINORS | TRACES)[name].items()
    change = _polynomials(name) - sum(moles * _polynomials(major) for major, moles in parts)
    return change / molar_constant()


@cache
def reaction_fits() -> list[list[float]]:
    """For each of MINORS, a, b, c and d of ln K = a + b / T + c ln T + d T, in bar."""
    return [_fit(reaction_polynomials(name)[1]) for name in MINORS]


def _fit(polynomial: Array) -> list[float]:
    """To ln K and the heat of reaction. It is closest where the species is most plentiful."""
    T, t = _REACTING, _REACTING / JOINT
    h, s, _ = pure(list(polynomial), T, np.log(T))
    heat, log_K = h / T, s - h / T
    weights = np.tile(np.exp((log_K - log_K[-1]) / 3), 2)
    terms = np.hstack([[t**0, 1 / t, np.log(t), t], [0 * t, -1 / t, t**0, t] / heat])
    known = np.concatenate([log_K, t**0])
    a, b, c, d = np.linalg.lstsq((terms * weights).T, known * weights, rcond=None)[0].tolist()
    return [a - c * float(np.log(JOINT)), b * JOINT, c, d / JOINT]
