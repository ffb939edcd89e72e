"""$LOOP. A closed circuit is cut here, and what returns has to equal what set out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from cyclecalc.components.flow import corrected_flow
from cyclecalc.core import units
from cyclecalc.core.arrays import Array
from cyclecalc.core.points import Column
from cyclecalc.deck.variables import Range
from cyclecalc.engine.circuit import FLOW_GUESS, Circuit
from cyclecalc.engine.element import (
    Balance,
    EngineState,
    Failure,
    Handle,
    Idle,
    Opening,
    Point,
    Residual,
)
from cyclecalc.engine.fluid_states import CANNOT_BOIL, cannot_boil
from cyclecalc.engine.inputs import (
    Declaration,
    Input,
    adjustment,
    internal,
    option,
    optional,
    parameter,
)
from cyclecalc.engine.outputs import LOOP_FLOW
from cyclecalc.engine.passage import Passage
from cyclecalc.engine.solved import Caution, Process, Role
from cyclecalc.gas.stream import Stream

_START_T = np.array([300.0])  # K, from which the state at the cut is sought
_TELLING_GAIN = 2e5  # J/kg


@dataclass(frozen=True, kw_only=True, eq=False)
class Loop(Circuit[None, Point]):
    """Starts a closed loop, at the place to which its last component returns the fluid."""

    noun = "loop"
    engine_columns = (LOOP_FLOW,)

    power: Input[Array | None] = option(
        optional("POWER", "Design power to the loads, for which the flow is sized", units.POWER)
    )
    inventory: Input[Array] = adjustment(
        optional(
            "INVENTORY",
            "Mass of gas in the loop, over the design mass",
            allowed=Range(0, 2, low_open=True),
            preset=1,
        )
    )
    high_share: Input[Array] = parameter(
        optional(
            "HIGHSHARE",
            "Fraction of the loop's gas that is at the highest pressure, at the design point",
            allowed=Range(0, 1),
            preset=0,
        )
    )
    gain: Input[Array] = internal(step=_TELLING_GAIN)  # J/kg above the state that is tried first
    level: Input[Array] = internal(1.0)  # its pressure over the design's, at the design's inventory
    corrected_flow: Input[Array] = internal()  # sets the flow wherever that is zero
    last: str = ""  # the key of the element that returns the fluid
    returned: str = ""  # and its station
    is_fixed: bool = False  # at the design point, that element's own input gives its exit
    is_condensed: bool = False  # and does so by the boiling point
    has_free_machine: bool = False  # a turbine or a circulator brings it back to its P
    stations_within: tuple[str, ...] = ()

    @property
    def free_flows(self) -> int:
        return super().free_flows - (self.power is not None)

    @property
    def throttle(self) -> Handle:
        return self.handle(Loop.inventory)

    def idle_inputs(self) -> Iterator[Idle]:
        yield from super().idle_inputs()
        if self.is_real:
            yield Idle(Loop.high_share, "a real fluid runs only at its design point")

    def why_fixed(self, setting: Declaration) -> str:
        is_flow = setting is Circuit.flow
        return "its machines then set the flow. Change its INVENTORY" if is_flow else ""

    def _closing(self) -> Balance:
        def pressure_error(engine: EngineState) -> Array:
            return np.log(engine.streams[self.returned].p / engine.streams[self.name].p)

        return Balance((), (Residual(f"the pressure around {self.spoken}", pressure_error),))

    def _heat_balance(self) -> Balance:
        def error(engine: EngineState) -> Array:
            return (engine.streams[self.returned].h - engine.streams[self.name].h) / 1e6

        residual = Residual(f"the temperature around {self.spoken}", error)
        return Balance((self.handle(Loop.gain),), (residual,))

    def design_balance(self) -> Balance:
        sizing = self.sought()
        if self.power is not None:
            power = Residual("the power", lambda engine: engine.plant_power, self.power)
            sizing = Balance((self.handle(Circuit.flow),), (power,))
        closing = self._closing() if self.has_free_machine else Balance()
        return Balance.of(closing, sizing, Balance() if self.is_fixed else self._heat_balance())

    def operating_balance(self) -> Balance:
        unknowns = self.handle(Loop.corrected_flow), self.handle(Loop.level)
        charge = Residual(f"the inventory of {self.spoken}", self._inventory_error)
        return Balance.of(self._closing(), self._heat_balance(), Balance(unknowns, (charge,)))

    def densities(self, engine: EngineState) -> tuple[Array, Array]:
        """Over the gas constant: here, and behind the compressor with the highest pressure."""
        streams = [engine.streams[station] for station in self.stations_within]
        p, T = (
            np.array(np.broadcast_arrays(*own))
            for own in zip(*((s.p, s.T) for s in streams), strict=True)
        )
        return (p / T)[0], np.take_along_axis(p / T, p.argmax(axis=0)[None], axis=0)[0]

    def _inventory_error(self, engine: EngineState) -> Array:
        own = engine.element(self.key, Loop)
        low, high = self.densities(engine)
        design_low, design_high = engine.size_of(engine.element(own.end, LoopEnd))
        held = (1 - own.high_share) * low / design_low + own.high_share * high / design_high
        return np.log(held / own.inventory)

    @property
    def end(self) -> str:
        """A key that no deck can give."""
        return f"{self.name}: end"

    def guess(self, inlets: Sequence[Stream], engine: EngineState) -> Self:
        return self if self.power is None else replace(self, flow=FLOW_GUESS + engine.zero)

    def better_guess(self, point: Point, engine: EngineState) -> dict[Handle, Array]:
        guesses = {}
        if not self.is_fixed:
            lack = engine.streams[self.returned].h - point.outlets[0].h
            guesses[self.handle(Loop.gain)] = self.gain + np.nan_to_num(lack)
        if self.power is not None:
            scale = self.power / engine.plant_power
            guesses[self.handle(Circuit.flow)] = self.flow * np.where(
                scale > 0, np.minimum(scale, 1e3), 1
            )
        return guesses

    def opened(self, setting: Declaration, engine: EngineState) -> Opening:
        if setting is not Loop.corrected_flow:
            return Opening()
        (stream,) = engine.point_of(self).outlets
        gain = stream.h - stream.at(_START_T, stream.p).h
        return Opening(
            {Circuit.flow: np.zeros(1), setting: corrected_flow(stream), Loop.gain: gain}
        )

    def operate(self, size: None, inlets: Sequence[Stream], engine: EngineState) -> Point:
        gas, p = self.gas(engine), self.p * self.level * self.inventory + engine.zero
        stream = gas.stream(gas.within_range(_START_T) + engine.zero, p, self.design_flow(engine))
        fixed = engine.elements[self.last].fixed_exit(stream, engine) if engine.is_design else None
        stream = fixed or stream.with_enthalpy(stream.h + self.gain, p)
        if not engine.is_design:
            stream = stream.with_flow(self.corrected_flow * p / np.sqrt(stream.T))
        return Point(outlets=(stream,))

    def processes(self, point: Point, engine: EngineState) -> Iterator[Process]:
        yield from ()

    def failures(self, point: Point, engine: EngineState) -> Iterator[Failure]:
        (stream,), last = point.outlets, engine.elements[self.last]
        is_lost = np.isnan(stream.h) & self.is_condensed
        yield Failure(
            is_lost & cannot_boil(stream), "no_saturation", CANNOT_BOIL, subject=last.spoken
        )

    def cautions(self, point: Point, engine: EngineState) -> Iterator[Caution]:
        words = f"{self.spoken} holds more gas than at its design point, and so a higher pressure"
        yield Caution(self.inventory + engine.zero > 1 + 1e-6, words, self.name)

    def totals(self, point: Point) -> dict[Column, Array]:
        return {LOOP_FLOW: point.outlets[0].flow}


class EndSize(NamedTuple):
    low_density: Array
    high_density: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class LoopEnd(Passage[EndSize, Point]):
    """Hands a loop's fluid back to its start."""

    noun = "loop"
    takes_any_fluid = True

    loop: str

    @property
    def spoken(self) -> str:
        return "the loop" if self.loop == self.noun else f"loop {self.loop}"

    @property
    def outlets(self) -> tuple[str, ...]:
        return ()

    def size(self, inlets: Sequence[Stream], engine: EngineState) -> EndSize:
        return EndSize(*engine.element(self.loop, Loop).densities(engine))

    def operate(self, size: EndSize, inlets: Sequence[Stream], engine: EngineState) -> Point:
        return Point()

    def processes(self, point: Point, engine: EngineState) -> Iterator[Process]:
        yield replace(self.process(Role.CLOSURE), name=self.loop, outlets=(self.loop,))

    def late_failures(self, point: Point, engine: EngineState) -> Iterator[Failure]:
        returned, first = engine.inlet_of(self), engine.streams[self.loop]
        reason = "gets its fluid back at a pressure other than its P. Let a machine go without P"
        is_apart = abs(returned.p / first.p - 1) > 1e-8
        yield Failure(is_apart, "unbalanced", reason, (returned.p, first.p))
        is_open = abs(returned.flow / first.flow - 1) + abs(returned.T / first.T - 1) > 1e-6
        yield Failure(is_open, "unbalanced", "does not get back the flow that it sends out")
