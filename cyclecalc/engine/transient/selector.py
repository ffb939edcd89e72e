"""Chooses at each instant what sets the throttle: its target, or one of its limits."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.engine import gauges, limits, performance
from cyclecalc.engine.element import EngineState
from cyclecalc.engine.elements.compressor import Compressor
from cyclecalc.engine.governors.limit import Limit
from cyclecalc.numerics.newton import Rows

# The time constants in s with which a limit and a target are approached, if fuel cannot move them
# at once.
LIMIT_APPROACH, TARGET_APPROACH = 0.2, 1.0
# A response at once, over that which follows in a second, below which it is too weak to act on.
_WEAK_LIMIT, _WEAK_TARGET = 0.2, 0.03
_NONE = 1e-4  # a response to the logarithm of the throttle that is only noise
_ON_IT = 1e-6
_LEAST_MARGIN = gauges.overall(performance.SURGE_MARGIN)


class Bound(NamedTuple):
    """The throttle brings a target's excess to zero, and keeps a limit's below that."""

    excess: Callable[[EngineState], Array]
    is_target: bool = False
    is_setting: bool = False  # it reads the fuel itself, and so needs no foresight
    number: int = 0  # of its $LIMIT, from 1


def stated_bounds(engine: EngineState) -> Iterator[Bound]:
    for number, limit in enumerate(engine.having(Limit), 1):
        # Fuel moves each compressor's margin in its own way.
        mapped = [own.key for own in engine.having(Compressor) if own.has_map]
        for compressor in mapped if limit.gauge == _LEAST_MARGIN and limit.most is None else [""]:
            for side, _ in enumerate(limit.excesses(engine)):
                yield Bound(partial(_excess, limit.key, side, compressor), number=number)


def _excess(key: str, side: int, compressor: str, engine: EngineState) -> Array:
    limit = engine.element(key, Limit)
    read = engine.element(compressor, Compressor).surge_margin if compressor else limit.gauge.read
    is_most, excess = list(limit.excesses_of(read(engine)))[side]
    return excess - limits.reserve(engine, limit.gauge, is_most)


class Response(NamedTuple):
    """The slopes of some quantities, with the engine matched."""

    by_states: Array
    by_throttle: Array


class Selector(NamedTuple):
    bounds: Sequence[Bound]
    weights: Array  # by bound: turns its excess into about the throttle's own
    leads: Array  # by bound and state: what a state's rate adds to its excess

    @classmethod
    def tuned(cls, bounds: Sequence[Bound], excesses: Response, rates: Response) -> "Selector":
        """Fuel changes a speed only in time. Such a bound acts on the excess that it foresees."""
        is_target = np.array([bound.is_target for bound in bounds])
        horizons = np.where(is_target, TARGET_APPROACH, LIMIT_APPROACH)
        states = np.eye(len(rates.by_throttle))
        drift = np.linalg.lstsq(states - rates.by_states, rates.by_throttle)[0]  # over a second
        later, at_once = excesses.by_states @ drift, excesses.by_throttle
        # Behind a lit afterburner, more fuel at first gives less thrust.
        is_slow = (at_once * later < 0) & (abs(later) > abs(at_once))
        is_slow |= abs(at_once) < _WEAK_TARGET * abs(later)
        looks_ahead = np.where(is_target, is_slow, abs(at_once) < _WEAK_LIMIT * abs(later))
        looks_ahead &= [not bound.is_setting for bound in bounds]
        leads = (looks_ahead * horizons)[:, None] * excesses.by_states
        slopes = excesses.by_throttle + leads @ rates.by_throttle
        kept = np.flatnonzero(np.abs(slopes) > _NONE).tolist()
        return cls([bounds[n] for n in kept], 1 / slopes[kept], leads[kept])

    @property
    def lags(self) -> bool:
        """Whether its target is approached, and not held."""
        pairs = zip(self.bounds, self.leads, strict=True)
        return any(bound.is_target and leads.any() for bound, leads in pairs)

    def too_high(self, engine: EngineState, rates: Array) -> Array:
        """A row for each bound."""
        excesses = np.array([bound.excess(engine) + engine.zero for bound in self.bounds])
        foreseen = excesses + (self.leads[:, :, None] * rates).sum(axis=1)
        too_high: Array = self.weights[:, None] * foreseen
        return too_high

    def choose(self, too_high: Array) -> Rows:
        """The bound that holds at each point. Here the last axis runs over the bounds.

        A limit that more fuel relieves has the last word, so that no other puts the flame out.
        """
        is_floor = (self.weights < 0) & [not own.is_target for own in self.bounds]
        ceilings = np.where(is_floor, -np.inf, too_high)
        floors = np.where(is_floor, too_high, np.inf)
        is_floored = floors.min(axis=-1) < ceilings.max(axis=-1)
        chosen: Rows = np.where(is_floored, floors.argmin(axis=-1), ceilings.argmax(axis=-1))
        return chosen

    def binding_limit(self, engine: EngineState, rates: Array) -> Array:
        """The number, from 1, of the first limit that sets the throttle at each point; or 0."""
        binding = engine.zero
        for bound, too_high in zip(self.bounds, self.too_high(engine, rates), strict=True):
            binding = np.where((binding == 0) & (abs(too_high) < _ON_IT), bound.number, binding)
        return binding
