"""A flowing gas, and what components may ask of it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from cyclecalc.core.arrays import Array, as_array


class State(NamedTuple):
    h: Array
    s: Array
    cp: Array
    R: Array
    gamma: Array  # the exponent of an isentrope, which sets the speed of sound

    @classmethod
    def of(cls, h: Array, s: Array, cp: Array, R: Array) -> "State":
        """Of a gas whose composition is fixed."""
        return cls(h, s, cp, R, cp / (cp - R))


@dataclass(frozen=True)
class Stream:
    """Total temperature (K), total pressure (Pa) and mass flow of a gas."""

    gas: "Gas"
    T: Array
    p: Array
    flow: Array

    @cached_property
    def h(self) -> Array:
        return self.gas.h(self.T, self.p)

    @property
    def s(self) -> Array:
        return self.gas.s(self.T, self.p)

    @property
    def rough_T(self) -> Array:
        """Its temperature, or an estimate if that would take a search."""
        return self.T

    @property
    def h_at_T(self) -> Array:
        """Its enthalpy to the last bit, for a change that must be nil if its temperature stays."""
        return self.h

    def at(self, T: Array, p: Array) -> "Stream":
        return Stream(self.gas, T, p, self.flow)

    def single(self) -> "Stream":
        """A stream of one point, with plain numbers in place of arrays of one."""
        T, p, flow = (np.ravel(value)[0] for value in (self.T, self.p, self.flow))
        return Stream(self.gas.single(), T, p, flow)

    def with_flow(self, flow: Array) -> "Stream":
        return Stream(self.gas, self.T, self.p, flow)

    def with_enthalpy(self, h: Array, p: Array) -> "Stream":
        return self.at(self.gas.T_at_enthalpy(self, h, p), p)

    def toward(self, end: "Stream", share: Array, h: Array, p: Array) -> "Stream":
        """As `with_enthalpy`, where that is about `share` of the way to the end's temperature."""
        if not self.gas.defers:
            return self.with_enthalpy(h, p)
        return Deferred.between(self, end, share, self.gas, h, p, self.flow)

    def after_ds(self, ds: Array | float, p: Array) -> "Stream":
        return self.at(self.gas.T_after_ds(self, ds, p), p)

    def throttled(self, p: Array) -> "Stream":
        return self.at(self.gas.T_throttled(self, p), p)

    def along_polytrope(self, log_ratio: Array, loss: Array, p: Array) -> "Stream":
        """At the pressure `p`, `log_ratio` away, where friction takes `loss` times each v dp."""
        return self.after_ds(self.gas.R(self.T, self.p) * log_ratio * loss, p)

    def blended(self, other: "Stream", share: Array, flow: Array) -> "Stream":
        """With `share` of the other's matter, in a state from which a search can start."""
        return Stream(self.gas.blend(other.gas, share), other.T, self.p, flow)


class Deferred(Stream):
    """A stream that is known by its enthalpy. Its temperature is sought only when it is read.

    A solver never reads that of most bleeds, of a jet, or of a gas between two mixings.
    """

    _find_T: Callable[[], Array]
    _estimate: Array

    def __init__(
        self,
        gas: "Gas",
        h: Array,
        p: Array,
        flow: Array,
        estimate: Array,
        find_T: Callable[[], Array],
    ) -> None:
        vars(self).update(gas=gas, h=h, p=p, flow=flow, _estimate=estimate, _find_T=find_T)

    @classmethod
    def between(
        cls, start: Stream, end: Stream, share: Array, gas: "Gas", h: Array, p: Array, flow: Array
    ) -> "Deferred":
        """With a temperature that is about `share` of the way from one stream's to the other's."""
        near = Stream(gas, start.rough_T + share * (end.rough_T - start.rough_T), p, flow)
        return cls(gas, h, p, flow, near.T, lambda: gas.T_at_enthalpy(near, h, p))

    @cached_property
    def T(self) -> Array:
        return self._find_T()

    @property
    def rough_T(self) -> Array:
        return self._estimate

    @property
    def h_at_T(self) -> Array:
        return self.gas.h(self.T, self.p)

    def with_flow(self, flow: Array) -> "Deferred":
        return Deferred(self.gas, self.h, self.p, flow, self._estimate, lambda: self.T)

    def throttled(self, p: Array) -> "Deferred":
        gas = self.gas
        return Deferred(gas, self.h, p, self.flow, self._estimate, lambda: gas.T_throttled(self, p))


class Gas(ABC):
    """A composition, which may differ from point to point. It holds no temperature or pressure.

    Inverse methods take the stream that a change starts from, since iterations begin there.
    """

    # Whether its streams may be Deferred. Its searches then have to end alike from any start.
    defers = False

    @property
    def datum(self) -> Array:
        """What turns its enthalpy into that from the elements at 298.15 K, where that is known."""
        return as_array(0.0)

    def stream(self, T: Array, p: Array, flow: Array) -> Stream:
        return Stream(self, T, p, flow)

    def within_range(self, T: Array) -> Array:
        """The nearest temperature at which it has a state."""
        return T

    @abstractmethod
    def R(self, T: Array, p: Array) -> Array:
        """Gas constant, J/(kg K)."""

    @abstractmethod
    def cp(self, T: Array, p: Array) -> Array:
        """Heat capacity, J/(kg K)."""

    @abstractmethod
    def h(self, T: Array, p: Array) -> Array:
        """Enthalpy, J/kg, from a datum that mixing preserves."""

    @abstractmethod
    def s(self, T: Array, p: Array) -> Array:
        """Entropy, J/(kg K), with that of mixing."""

    @abstractmethod
    def T_at_enthalpy(self, start: Stream, h: Array, p: Array) -> Array:
        """The temperature at enthalpy `h` and pressure `p`."""

    @abstractmethod
    def T_after_ds(self, start: Stream, ds: Array | float, p: Array) -> Array:
        """The temperature at pressure `p` after entropy has risen by `ds`."""

    @abstractmethod
    def reach(self, start: Stream, h: Array, eta: Array | float) -> tuple[Array, Array]:
        """T and p where an expansion of polytropic efficiency `eta` reaches enthalpy `h`.

        With `eta` 1 this is the isentrope, on which `h` may also rise.
        """

    def T_throttled(self, start: Stream, p: Array) -> Array:
        """The temperature after a loss of pressure at constant enthalpy."""
        return start.T

    def state(self, T: Array, p: Array) -> State:
        return State.of(self.h(T, p), self.s(T, p), self.cp(T, p), self.R(T, p))

    @abstractmethod
    def blend(self, other: Self, share: Array) -> Self:
        """The mixture that is `share` of `other` by mass."""

    @abstractmethod
    def single(self) -> Self:
        """The gas of the first point, with plain numbers in place of arrays."""


class Air(Gas):
    """A gas that fuel can burn in, or has burnt in."""

    @property
    @abstractmethod
    def fuel_air_ratio(self) -> Array:
        """Fuel burnt so far, per unit of dry air."""

    @property
    @abstractmethod
    def stoichiometric_ratio(self) -> Array:
        """The fuel-air ratio that uses all the oxygen."""

    @abstractmethod
    def burn(self, start: Stream, T: Array, p: Array, release: Array) -> tuple[Array, Self]:
        """Fuel per unit of `start` that brings it to `T`, and the gas that results.

        Each kilogram of fuel gives `release` joules at the heating value's reference temperature.
        """
