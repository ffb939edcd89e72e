"""The equations of an engine in time."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.engine.controls import Equations
from cyclecalc.engine.element import AnyElement, Balance, EngineState, Handle
from cyclecalc.engine.governors.governor import Governor
from cyclecalc.engine.inputs import Input, internal
from cyclecalc.engine.network import Network
from cyclecalc.engine.transient.selector import Bound, Response, Selector
from cyclecalc.numerics.marching import System
from cyclecalc.numerics.newton import Rows, with_jacobians

CLOCK = "the clock"  # its key, which no deck can give


@dataclass(frozen=True, kw_only=True, eq=False)
class Clock(Governor):
    noun = "clock"

    name: str = CLOCK
    time: Input[Array] = internal()


def timed(start: Network, changed: Mapping[str, AnyElement]) -> Network:
    """With a clock, and with these elements: any new ones first, and the others in their places."""
    new = {
        key: own for key, own in {CLOCK: Clock(), **changed}.items() if key not in start.elements
    }
    sizes = {**dict.fromkeys(new), **(start.sizes or {})}
    return replace(start, elements={**new, **start.elements, **changed}, sizes=sizes)


class Timeline(NamedTuple):
    """A value that is linear between its times, and flat outside them."""

    times: Array
    values: Array

    def at(self, times: Array) -> Array:
        return np.interp(times, self.times, self.values)

    def read(self, engine: EngineState) -> Array:
        return self.at(engine.element(CLOCK, Clock).time)


@dataclass(frozen=True)
class Motion:
    """Its unknowns are the scaled changes from the `start`: of its stores, and then of the rest."""

    start: Network
    stores: Balance
    matching: Balance  # the throttle is its last unknown, if the selector has to set that
    timelines: Mapping[Handle, Timeline]
    selector: Selector | None = None

    @cached_property
    def balance(self) -> Balance:
        return Balance.of(self.stores, self.matching)

    @property
    def system(self) -> System:
        choose = self.selector.choose if self.selector else None
        return System(self.results, len(self.stores.unknowns), choose)

    @property
    def at_rest(self) -> Array:
        return np.zeros((len(self.balance.unknowns), 1))

    def state(self, x: Array, times: Array, way: Array | None = None) -> EngineState:
        """With a `way` below 1, the settings have come only so far from the start's."""
        settings = {handle: own.at(times) for handle, own in self.timelines.items()}
        settings[Handle(CLOCK, Clock.time)] = times
        start = replace(self.start, points=len(times))
        return Equations(start, self.balance, settings).state(x, np.arange(len(times)), way)

    def _errors(self, engine: EngineState) -> Array:
        """The rates of the stores' unknowns, and then the residuals but for the throttle's."""
        errors = Equations(self.start, self.balance).errors(engine, np.arange(len(engine.zero)))
        for row, (key, declared) in zip(errors, self.stores.unknowns, strict=False):
            row /= declared.step or engine.elements[key].value_of(declared)
        return errors

    def results(self, x: Array, times: Array, way: Array | None = None) -> Array:
        """The errors, and then a row for each of the selector's bounds."""
        engine = self.state(x, times, way)
        errors = self._errors(engine)
        if not self.selector:
            return errors
        return np.vstack([errors, self.selector.too_high(engine, errors[: self.system.states])])

    def mismatch(self, x: Array, times: Array, way: Array) -> Array:
        """A residual for each unknown that is no store's."""
        results, last = self.results(x, times, way), len(x) - 1
        if self.selector:
            chosen = last + self.selector.choose(results[last:].T)
            results[last] = results[chosen, np.arange(len(times))]
        return results[self.system.states : last + 1]

    def rates(self, engine: EngineState) -> Array:
        return self._errors(engine)[: self.system.states]

    def binding_limit(self, engine: EngineState) -> Array:
        selector = self.selector
        return selector.binding_limit(engine, self.rates(engine)) if selector else engine.zero

    def throttled(self, bounds: list[Bound]) -> "Motion":
        """With a selector among these, from how they respond at the start."""

        def results(x: Array, rows: Rows) -> Array:
            zero = np.zeros(len(rows))
            engine = self.state(x, zero, way=zero)
            return np.vstack([self._errors(engine), *(b.excess(engine) + zero for b in bounds)])

        x, m, row = self.at_rest, self.system.states, np.zeros(1, int)
        (slopes,), n = with_jacobians(results, x, row)[1], len(x) - 1
        slopes -= slopes[:, m:n] @ np.linalg.pinv(slopes[m:n, m:n]) @ slopes[m:n]
        excesses, rates = (Response(own[:, :m], own[:, n]) for own in (slopes[n:], slopes[:m]))
        return replace(self, selector=Selector.tuned(bounds, excesses, rates))
