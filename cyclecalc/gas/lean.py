"""The states of lean gas without a call to cea, and how far each of them may be trusted."""

import math
from functools import cache, cached_property
from itertools import cycle

import numpy as np

from cyclecalc.core.arrays import Array, as_array, sum_of_rows
from cyclecalc.gas import cea_fits
from cyclecalc.gas.cea_fits import JOINT, MAJORS
from cyclecalc.gas.dissociation import PRESSURES, PRODUCTS
from cyclecalc.gas.lean_species import SPECIES, lean_species
from cyclecalc.gas.mass_action import Numbers, depletion, dissociation, properties, pure
from cyclecalc.gas.species import OXYGEN

# Across each of these bands the gas passes smoothly from mass action to cea.
STRAINS = (0.06, 0.1)  # of `depletion`
TEMPERATURES = (2500.0, 2700.0)  # K

_REACTING = np.array([MAJORS.index(name) for name in ("N2", "O2", "CO2", "H2O")])
_TRACE = 1e-15  # kmol/kg, which stands for a species that is absent
_COLDEST = 200.0  # K, where cea's data end
_BAR = 1e5  # Pa
_UNKNOWN: Numbers = (np.nan,) * 5
# These two change the speed alone, and no bit of an answer.
_FEW = 20  # points; for no more than these, floats are faster than arrays
_BLOCK = 4096  # points, whose arrays stay in the processor's cache


def smooth_step(x: Array, band: tuple[float, float]) -> Array:
    """0 below the band and 1 above it, with no kink."""
    x = np.minimum(np.maximum((x - band[0]) / (band[1] - band[0]), 0.0), 1.0)
    return x * x * (3 - 2 * x)


def _trust(strain: Array, T: Array) -> Array | None:
    """The weight of mass action against cea, or None if it is 1 at every point."""
    if np.count_nonzero((strain <= STRAINS[0]) & (TEMPERATURES[0] >= T)) == strain.size:
        return None
    if not np.count_nonzero(is_trusted := strain < STRAINS[1]):
        return np.zeros(strain.size)
    weight = (1 - smooth_step(strain, STRAINS)) * (1 - smooth_step(T, TEMPERATURES))
    return np.where(is_trusted, weight, 0.0)


@cache
def _fit_columns() -> list[Array]:
    return list(np.array(cea_fits.reaction_fits()).T[..., None].copy())


def _constants(T: Array, log_T: Array) -> tuple[Array, Array, Array]:
    """Rows for the minor species: K, the heat of reaction over RT, and the change of cp over R."""
    a, b, c, d = _fit_columns()
    falling, rising = b / T, d * T
    level = rising + c
    return np.exp(c * log_T + a + falling + rising), level - falling, level + rising


class LeanGas:
    """What the major species of a composition become, per kg of the whole gas."""

    def __init__(self, composition: Array) -> None:
        self.moles = np.maximum(composition[: len(MAJORS)], _TRACE)
        # Gas that has no oxygen is given a strain of NaN.
        self.total = np.where(composition[OXYGEN] > 0, sum_of_rows(self.moles), np.nan)
        fractions = self.moles / self.total
        self.fractions = fractions.take(_REACTING, axis=0)
        self.R = cea_fits.molar_constant() * self.total
        self.mixing = sum_of_rows(fractions * np.log(fractions))  # its entropy, over -R

    @cached_property
    def _cool(self) -> Array:
        return self._polynomial(cea_fits.major_polynomials()[0])

    @cached_property
    def _hot(self) -> Array:
        return self._polynomial(cea_fits.major_polynomials()[1])

    def _polynomial(self, of_species: Array) -> Array:
        return sum_of_rows(of_species * self.moles[:, None])

    @cached_property
    def _columns(self) -> list[tuple[list[float], float, float]]:
        own = self.fractions.T.tolist(), self.R.tolist(), self.mixing.tolist()
        return list(zip(*own, strict=True))

    @cached_property
    def _cool_columns(self) -> list[list[float]]:
        return list(self._cool.T.tolist())

    @cached_property
    def _hot_columns(self) -> list[list[float]]:
        return list(self._hot.T.tolist())

    def is_beyond(self, temperatures: Array, pressures: Array) -> bool:
        """Whether these are a few states that plainly have no weight. It is quick to tell."""
        if temperatures.size > _FEW:
            return False
        states = zip(temperatures.tolist(), (pressures / _BAR).tolist(), cycle(self._columns))
        for T, bar, (fractions, _, _) in states:
            if _COLDEST < T < TEMPERATURES[1] and PRESSURES[0] < bar < PRESSURES[1]:
                log_T, fits = math.log(T), cea_fits.reaction_fits()
                K = [math.exp(a + b / T + c * log_T + d * T) for a, b, c, d in fits]
                # The margin is for round-off, in which this exp may differ from NumPy's.
                if depletion(K, fractions, bar, math.sqrt)[-1] < 1.001 * STRAINS[1]:
                    return False
        return True

    def state(self, T: Array, p: Array) -> tuple[Array, Array | None]:
        """Rows of h, s, cp, R and the isentropic exponent; and their weight, unless it is all 1."""
        if 0 < T.size <= _FEW:
            return self._of_floats(T, p / _BAR)
        rows, strain, bar = np.empty((len(_UNKNOWN), T.size)), np.empty(T.size), p / _BAR
        T = _within_reach(T, bar)
        with np.errstate(all="ignore"):
            for start in range(0, T.size, _BLOCK):
                block = slice(start, start + _BLOCK)
                own = block if self.R.size > 1 else slice(None)
                rows[:, block], strain[block] = self._of_arrays(T[block], bar[block], own)
        return rows, _trust(strain, T)

    def _of_floats(self, temperatures: Array, pressures: Array) -> tuple[Array, Array | None]:
        logs = np.log(temperatures)
        constants = [rows.T.tolist() for rows in _constants(temperatures, logs)]
        states = (
            temperatures.tolist(),
            logs.tolist(),
            pressures.tolist(),
            np.log(pressures).tolist(),
        )
        rows, strains, is_sure, columns = [], [], True, self._columns
        for at, (T, log_T, bar, log_bar, K, heats, capacities) in enumerate(
            zip(*states, *constants, strict=True)
        ):
            own, found, strain = at if len(columns) > 1 else 0, _UNKNOWN, math.nan
            fractions, R, mixing = columns[own]
            if _COLDEST < T < TEMPERATURES[1] and PRESSURES[0] < bar < PRESSURES[1]:
                depleted = depletion(K, fractions, bar, math.sqrt)
                strain = depleted[-1]
            if strain < STRAINS[1]:
                added = dissociation(K, heats, capacities, depleted, bar, math.sqrt)
                polynomial = (self._cool_columns if T < JOINT else self._hot_columns)[own]
                h, s, cp = pure(polynomial, T, log_T)
                frozen = h, s - R * (log_bar + mixing), cp
                found = properties(frozen, R, added, depleted[-2], T, bar)
            rows.append(found)
            strains.append(strain)
            is_sure = is_sure and strain <= STRAINS[0] and TEMPERATURES[0] >= T
        return np.array(rows).T, None if is_sure else _trust(np.array(strains), temperatures)

    def _of_arrays(self, T: Array, bar: Array, own: slice) -> tuple[Numbers | Array, Array]:
        is_cool, log_T, R = T < JOINT, np.log(T), self.R[own]
        K, heats, capacities = (list(rows) for rows in _constants(T, log_T))
        depleted = depletion(K, list(self.fractions[:, own]), bar, np.sqrt)
        if not np.count_nonzero(depleted[-1] < STRAINS[1]):
            return as_array(np.nan), depleted[-1]
        added = dissociation(K, heats, capacities, depleted, bar, np.sqrt)
        if not np.count_nonzero(is_cool):
            polynomial = self._hot[:, own]
        elif np.count_nonzero(T >= JOINT):
            polynomial = np.where(is_cool, self._cool[:, own], self._hot[:, own])
        else:
            polynomial = self._cool[:, own]
        h, s, cp = pure(list(polynomial), T, log_T)
        frozen = h, s - R * (np.log(bar) + self.mixing[own]), cp
        return properties(frozen, R, added, depleted[-2], T, bar), depleted[-1]

    def species(self, T: Array, p: Array) -> tuple[Array, Array | None]:
        """A row for each of PRODUCTS, in kmol/kg; and their weight, unless it is all 1."""
        bar, rows = p / _BAR, np.zeros((len(PRODUCTS), T.size))
        T = _within_reach(T, bar)
        with np.errstate(all="ignore"):
            K = list(_constants(T, np.log(T))[0])
            strain = depletion(K, list(self.fractions), bar, np.sqrt)[-1]
            if np.count_nonzero(strain < STRAINS[1]):
                rows[[PRODUCTS.index(name) for name in SPECIES]] = lean_species(self.moles, T, bar)
        return rows, _trust(strain, T)


def _within_reach(T: Array, bar: Array) -> Array:
    """NaN in place of the temperatures at which only cea can tell."""
    is_within = (T > _COLDEST) & (TEMPERATURES[1] > T) & (bar > PRESSURES[0]) & (bar < PRESSURES[1])
    return np.where(is_within, T, np.nan)
