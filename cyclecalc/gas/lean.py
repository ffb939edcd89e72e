"""The states of lean gas without a call to cea, and how far each of them may be trusted."""

from functools import cached_property

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.gas import cea_fits, mass_action
from cyclecalc.gas.cea_fits import JOINT, MAJORS
from cyclecalc.gas.dissociation import PRESSURES, PRODUCTS
from cyclecalc.gas.lean_species import SPECIES, lean_species
from cyclecalc.gas.mass_action import OF_ARRAYS, OF_FLOATS, Numbers
from cyclecalc.gas.species import OXYGEN

# Across each of these bands the gas passes smoothly from mass action to cea.
STRAINS = (0.06, 0.1)  # see `mass_action.Shift`
TEMPERATURES = (2500.0, 2700.0)  # K

_REACTING = [MAJORS.index(name) for name in ("N2", "O2", "CO2", "H2O")]
_TRACE = 1e-15  # kmol/kg, which stands for a species that is absent
_BAR = 1e5  # Pa
# These two change the speed alone, and no bit of an answer.
_FEW = 12  # points; for no more than these, floats are faster than arrays
_BLOCK = 4096  # points, whose arrays stay in the processor's cache
_UNTRUSTED: Numbers = (np.nan,) * 6


def smooth_step(x: Array, band: tuple[float, float]) -> Array:
    """0 below the band and 1 above it, with no kink."""
    x = np.minimum(np.maximum((x - band[0]) / (band[1] - band[0]), 0.0), 1.0)
    return x * x * (3 - 2 * x)


def _trust(strain: Array, T: Array) -> Array | None:
    """The weight of mass action against cea, or None if it is 1 at every point."""
    if np.count_nonzero((strain <= STRAINS[0]) & (TEMPERATURES[0] >= T)) == strain.size:
        return None
    weight = (1 - smooth_step(strain, STRAINS)) * (1 - smooth_step(T, TEMPERATURES))
    return np.where(weight > 0, weight, 0.0)


class LeanGas:
    """What the major species of a composition become, per kg of the whole gas."""

    def __init__(self, composition: Array) -> None:
        self.reactions = cea_fits.reaction_fits()
        self.has_oxygen = composition[OXYGEN] > 0
        self.moles = moles = np.maximum(composition[: len(MAJORS)], _TRACE)
        self.total = sum(moles[1:], moles[0])
        fractions = moles / self.total
        self.fractions = fractions[_REACTING]
        self.R = cea_fits.molar_constant() * self.total
        mixing = moles * np.log(fractions)
        self.mixing = -cea_fits.molar_constant() * sum(mixing[1:], mixing[0])

    def _polynomial(self, is_hot: bool) -> Array:
        # Unlike a matrix product, this adds in one order however many points there are.
        of_species = cea_fits.major_polynomials()[:, int(is_hot), :, None]
        total: Array = of_species[0] * self.moles[0]
        for own, moles in zip(of_species[1:], self.moles[1:], strict=True):
            total += own * moles
        total[-1] += self.mixing
        return total

    @cached_property
    def _cool(self) -> Array:
        return self._polynomial(is_hot=False)

    @cached_property
    def _hot(self) -> Array:
        return self._polynomial(is_hot=True)

    def state(self, T: Array, p: Array) -> tuple[Array, Array | None]:
        """Rows of h, s, cp, R and the isentropic exponent; and their weight, unless it is all 1."""
        bar = p / _BAR
        rows = self._of_floats(T, bar) if T.size <= _FEW else self._of_arrays(T, bar)
        return rows[:-1], _trust(rows[-1], T)

    def _of_floats(self, temperatures: Array, pressures: Array) -> Array:
        rows, is_shared = [], self.R.size == 1
        for at, (T, bar) in enumerate(zip(temperatures.tolist(), pressures.tolist(), strict=True)):
            own, found = 0 if is_shared else at, _UNTRUSTED
            if (
                0 < T < TEMPERATURES[1]
                and PRESSURES[0] < bar < PRESSURES[1]
                and self.has_oxygen[own]
            ):
                polynomial = (self._cool if T < JOINT else self._hot)[:, own].tolist()
                gas = polynomial, self.fractions[:, own].tolist(), self.R.item(own)
                try:
                    found = mass_action.properties(self.reactions, *gas, T, bar, OF_FLOATS)
                except (ValueError, ZeroDivisionError):  # where an array would hold NaN or inf
                    found = _UNTRUSTED
            rows.append(found)
        return np.array(rows).reshape(-1, len(_UNTRUSTED)).T

    def _within_reach(self, T: Array, bar: Array) -> Array:
        """NaN in place of the temperatures at which only cea can tell."""
        is_within = (T > 0) & (TEMPERATURES[1] > T) & (bar > PRESSURES[0]) & (bar < PRESSURES[1])
        return np.where(is_within & self.has_oxygen, T, np.nan)

    def _of_arrays(self, T: Array, bar: Array) -> Array:
        T, rows = self._within_reach(T, bar), np.empty((len(_UNTRUSTED), T.size))
        for start in range(0, T.size, _BLOCK):
            block = slice(start, start + _BLOCK)
            own = block if self.R.size > 1 else slice(None)
            is_cool, is_hot = T[block] < JOINT, T[block] >= JOINT
            if not is_cool.any():
                if not is_hot.any():
                    rows[:, block] = np.nan
                    continue
                polynomial = self._hot[:, own]
            elif is_hot.any():
                polynomial = np.where(is_cool, self._cool[:, own], self._hot[:, own])
            else:
                polynomial = self._cool[:, own]
            gas = list(polynomial), list(self.fractions[:, own]), self.R[own]
            with np.errstate(all="ignore"):
                found = mass_action.properties(
                    self.reactions, *gas, T[block], bar[block], OF_ARRAYS
                )
            for row, values in zip(rows, found, strict=True):
                row[block] = values
        return rows

    def species(self, T: Array, p: Array) -> tuple[Array, Array | None]:
        """A row for each of PRODUCTS, in kmol/kg; and their weight, unless it is all 1."""
        bar = p / _BAR
        T = self._within_reach(T, bar)
        with np.errstate(all="ignore"):
            K, _, _ = mass_action.constants(self.reactions, T, np.log(T), OF_ARRAYS)
            shift = mass_action.shift(K, list(self.fractions), bar, OF_ARRAYS)
            found = lean_species(self.moles, T, bar)
        rows = np.zeros((len(PRODUCTS), T.size))
        rows[[PRODUCTS.index(name) for name in SPECIES]] = found
        return rows, _trust(shift.strain, T)
