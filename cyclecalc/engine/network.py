"""An engine's elements with their values, and one pass through them from inlets to exits."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from cyclecalc.components.flow import mix
from cyclecalc.core.arrays import Array
from cyclecalc.engine.circuit import Circuit
from cyclecalc.engine.element import AnyElement, EngineState, Handle, Point
from cyclecalc.engine.elements.bleed import bleeds
from cyclecalc.engine.fired import Fired
from cyclecalc.engine.inputs import Declaration, at_rows, cut, varies
from cyclecalc.gas.mixture import Frozen, Mixture
from cyclecalc.gas.stream import Stream
from cyclecalc.numerics.newton import Rows

_SPARE_POINTS = 400
_FEWEST_REACTING = 4  # at equilibrium, fewer points are worked out one by one


@dataclass(frozen=True)
class Network:
    elements: Mapping[str, AnyElement]  # by key, in flow order
    gas: type[Mixture]
    scales_losses: bool
    points: int  # how many it is worked out for at once
    sizes: Mapping[str, Any] | None = None  # None at the design point, where a pass finds them

    def value(self, handle: Handle) -> Array:
        value: Array = self.elements[handle.key].value_of(handle.input)
        return value

    def at(self, rows: Rows | None, values: Mapping[Handle, Array | None]) -> "Network":
        """Some of its points, or all; and then with these `values`."""
        changes: dict[str, dict[Declaration, Array | None]] = defaultdict(dict)
        for handle, value in values.items():
            changes[handle.key][handle.input] = value
        elements, sizes, points = dict(self.elements), self.sizes, self.points
        if rows is not None:
            points = len(rows)
            for key in self._varied:
                elements[key] = at_rows(elements[key], rows, changes.pop(key, {}))
            if sizes and self._varied_sizes:
                sizes = {**sizes, **{k: _cut_size(sizes[k], rows) for k in self._varied_sizes}}
        for key, own in changes.items():
            if key in elements:
                elements[key] = at_rows(elements[key], None, own)
        return Network(elements, self.gas, self.scales_losses, points, sizes)

    @property
    def varies(self) -> bool:
        """Whether its points differ."""
        return bool(self._varied or self._varied_sizes)

    @property
    def spare_points(self) -> int:
        """So many add little to the time of a pass. None do if each state is a call."""
        is_frozen = issubclass(self.gas, Frozen)
        if not is_frozen and self.points < _FEWEST_REACTING:
            return 0
        for own in self.elements.values():
            if isinstance(own, Circuit) and own.is_real:
                return 0
            if isinstance(own, Fired) and not (is_frozen or own.burns_lean):
                return 0
        return _SPARE_POINTS

    @cached_property
    def _varied(self) -> list[str]:
        """The keys of the elements that differ from point to point."""
        return [key for key, own in self.elements.items() if any(map(varies, vars(own).values()))]

    @cached_property
    def _varied_sizes(self) -> list[str]:
        return [key for key, size in (self.sizes or {}).items() if any(map(varies, size or ()))]

    def up_to(self, key: str) -> "Network":
        """That element and those before it."""
        keys = list(self.elements)
        kept = {own: self.elements[own] for own in keys[: keys.index(key) + 1]}
        return replace(self, elements=kept)

    def run(self, guesses: bool = False) -> EngineState:
        """With `guesses`, each element first picks the starting values of its unknowns."""
        elements, sizes = dict(self.elements), dict(self.sizes or {})
        inlets: dict[str, list[Stream]] = {}
        points: dict[str, Point] = {}
        streams: dict[str, Stream] = {}
        zero, is_design = np.zeros(self.points), self.sizes is None
        engine = EngineState(
            elements, self.gas, self.scales_losses, zero, is_design, sizes, inlets, points, streams
        )
        for key in self.elements:
            element = elements[key]
            for (other, setting), value in element.commands().items():
                if other in elements:
                    elements[other] = at_rows(elements[other], None, {setting: value})
            inlets[key] = arriving = [streams[station] for station in element.inlets]
            for bleed in bleeds(() if element.takes_coolant else element.feeds, engine):
                side = streams[bleed.station]
                arriving[0] = mix(arriving[0], side, side.flow * bleed.used)
            if guesses:
                elements[key] = element = element.guess(arriving, engine)
            if is_design:
                sizes[key], points[key] = element.design(arriving, engine)
            else:
                points[key] = element.operate(sizes[key], arriving, engine)
            streams.update(zip(element.outlets, points[key].outlets, strict=True))
            if element.taps:
                streams.update(_tapped(element, points[key], engine))
        return engine


def _tapped(element: AnyElement, point: Point, engine: EngineState) -> dict[str, Stream]:
    """The streams that are bled from an element, and what they leave of its outlet."""
    every, outlet = bleeds(element.taps, engine), point.outlets[0]
    within = [bleed.tap for bleed in every if bleed.is_interstage]
    at_exit = {bleed.tap: bleed.from_exit(outlet) for bleed in every if not bleed.is_interstage}
    left = outlet.with_flow(outlet.flow - sum(stream.flow for stream in at_exit.values()))
    return {element.outlets[0]: left, **at_exit, **dict(zip(within, point.taps, strict=True))}


def _cut_size(size: tuple[Array, ...], rows: Rows) -> tuple[Array, ...]:
    return tuple.__new__(type(size), [cut(value, rows) for value in size])
