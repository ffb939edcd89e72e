"""Ideal gases of fixed composition, described by their heat capacity."""

from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np

from cyclecalc.core.arrays import Array, Mask, as_array, at_points, horner
from cyclecalc.gas.stream import Gas, Stream
from cyclecalc.numerics.roots import converge

STANDARD_PRESSURE = 1e5  # Pa


class HeatCapacity:
    """cp = c[0] + c[1] T + c[2] T**2 + ..., and its integrals. Glassman (1974), (B4)-(B12)."""

    def __init__(self, coefficients: Sequence[Array]) -> None:
        self.coefficients = coefficients

    @cached_property
    def _for_h(self) -> list[Array]:
        return [c * (1 / (n + 1)) if n else c for n, c in enumerate(self.coefficients)]

    @cached_property
    def _for_phi(self) -> list[Array]:
        return [c * (1 / (n + 1)) if n else c for n, c in enumerate(self.coefficients[1:])]

    def cp(self, T: Array) -> Array:
        return horner(self.coefficients, T)

    def h(self, T: Array) -> Array:
        """The integral of cp dT."""
        h = horner(self._for_h, T)
        h *= T
        return h

    def phi(self, T: Array) -> Array:
        """The integral of cp dT / T."""
        phi = horner(self._for_phi, T)
        phi *= T
        phi += self.coefficients[0] * np.log(T)
        return phi

    def h_and_cp(self, T: Array) -> Sequence[Array]:
        return self.h(T), self.cp(T)

    def cp_and_phi(self, T: Array) -> Sequence[Array]:
        return self.cp(T), self.phi(T)

    def h_cp_and_phi(self, T: Array) -> Sequence[Array]:
        return self.h(T), self.cp(T), self.phi(T)

    def plus(self, other: "HeatCapacity", weight: Array | float) -> "HeatCapacity":
        pairs = zip(self.coefficients, other.coefficients, strict=True)
        return HeatCapacity([own + weight * added for own, added in pairs])

    def times(self, weight: Array | float) -> "HeatCapacity":
        return HeatCapacity([weight * own for own in self.coefficients])

    def at_points(self, points: Mask) -> "HeatCapacity":
        return HeatCapacity([at_points(own, points) for own in self.coefficients])


class StackedCapacity(HeatCapacity):
    """Its coefficients are the rows of one array, with a column for each point or one for all.

    A search needs cp with h or phi, and polynomials that are stacked take the calls of one.
    """

    def __init__(self, rows: Array) -> None:
        self._rows = rows

    @cached_property
    def coefficients(self) -> list[Array]:  # type: ignore[override]
        return list(self._rows)

    @cached_property
    def _for_h(self) -> list[Array]:
        return list(self._rows * _divisors(len(self._rows))[:, 0])

    @cached_property
    def _stack(self) -> Array:
        """By power: the polynomials of h / T, of cp, and of phi less its logarithm."""
        return self._rows[:, None] * _divisors(len(self._rows))

    @cached_property
    def _for_h_and_cp(self) -> list[Array]:
        return list(self._stack[:, :2])

    @cached_property
    def _for_cp_and_phi(self) -> list[Array]:
        return list(self._stack[:, 1:])

    def h_and_cp(self, T: Array) -> Sequence[Array]:
        if T.ndim != 1:
            return super().h_and_cp(T)
        found = horner(self._for_h_and_cp, np.array([T, T]))
        return found[0] * T, found[1]

    def cp_and_phi(self, T: Array) -> Sequence[Array]:
        if T.ndim != 1:
            return super().cp_and_phi(T)
        found = horner(self._for_cp_and_phi, np.array([T, T]))
        return found[0], found[1] + self._rows[0] * np.log(T)

    def h_cp_and_phi(self, T: Array) -> Sequence[Array]:
        if T.ndim != 1:
            return super().h_cp_and_phi(T)
        found = horner(list(self._stack), np.array([T, T, T]))
        return found[0] * T, found[1], found[2] + self._rows[0] * np.log(T)


@cache
def _divisors(terms: int) -> Array:
    """What integration does to each coefficient, in the order of a StackedCapacity's stack."""
    return np.array([[[1 / (n + 1)], [1], [1 / n if n else 0]] for n in range(terms)])


def T_after_dphi(
    capacity: HeatCapacity,
    start: Array,
    dphi: Array,
    tolerance: Array,
    slope: HeatCapacity | None = None,
    limit: int = 60,
) -> Array:
    """Newton's method on phi, from the constant-cp guess. `slope` stands in for cp if given."""
    cp, phi = _slope_and_phi(capacity, slope, start)
    return _T_at_phi(capacity, phi + dphi, start * np.exp(dphi / cp), tolerance, slope, limit)


def _slope_and_phi(capacity: HeatCapacity, slope: HeatCapacity | None, T: Array) -> Sequence[Array]:
    return (slope.cp(T), capacity.phi(T)) if slope else capacity.cp_and_phi(T)


def _T_at_phi(
    capacity: HeatCapacity,
    phi: Array,
    guess: Array,
    tolerance: Array,
    slope: HeatCapacity | None,
    limit: int,
) -> Array:
    def step(T: Array) -> Array:
        cp, reached = _slope_and_phi(capacity, slope, T)
        change = phi - reached
        change *= T
        change /= cp
        return change

    if slope is None:
        return converge(step, guess, tolerance, limit)

    # On a false slope, some points take hundreds of steps more than others.
    def finish(points: Mask, T: Array, steps: int) -> Array:
        own_phi, own_tolerance = at_points(phi, points), at_points(tolerance, points)
        own_capacity, own_slope = capacity.at_points(points), slope.at_points(points)
        return _T_at_phi(own_capacity, own_phi, T, own_tolerance, own_slope, steps)

    return converge(step, guess, tolerance, limit, finish=finish)


class IdealGas(Gas):
    """Subclasses give the heat capacity, the gas constant and the tolerance (K) of inversions."""

    capacity: HeatCapacity
    gas_constant: Array
    tolerance: Array

    def R(self, T: Array, p: Array) -> Array:
        return self.gas_constant

    def cp(self, T: Array, p: Array) -> Array:
        return self.capacity.cp(T)

    def h(self, T: Array, p: Array) -> Array:
        return self.capacity.h(T)

    def s(self, T: Array, p: Array) -> Array:
        return self._entropy(self.capacity.phi(T), p)

    def _entropy(self, phi: Array, p: Array) -> Array:
        return phi - self.gas_constant * np.log(p / STANDARD_PRESSURE)

    def T_at_enthalpy(self, start: Stream, h: Array, p: Array) -> Array:
        capacity = self.capacity

        def step(T: Array) -> Array:
            reached, cp = capacity.h_and_cp(T)
            change = h - reached
            change /= cp
            return change

        if self.defers:  # such a gas often starts so near that its first step is its last
            return converge(step, start.T, self.tolerance)
        return converge(step, start.T + (h - start.h) / capacity.cp(start.T), self.tolerance)

    def T_after_ds(self, start: Stream, ds: Array | float, p: Array) -> Array:
        dphi = ds + self.gas_constant * np.log(p / start.p)
        return T_after_dphi(self.capacity, start.T, dphi, self.tolerance)

    def reach(self, start: Stream, h: Array, eta: Array | float) -> tuple[Array, Array]:
        T = self.T_at_enthalpy(start, h, start.p)
        dphi = self.capacity.phi(T) - self.capacity.phi(start.T)
        return T, start.p * np.exp(dphi / (self.gas_constant * eta))  # eqs. (34), (35)


def mixing_entropy(moles: Sequence[Array]) -> Array:
    """Over the molar gas constant."""
    total = sum(moles)
    return -sum((n * np.log(np.where(n > 0, n / total, 1)) for n in moles), as_array(0.0))
