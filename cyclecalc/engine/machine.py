"""What compressors and turbines have in common."""

from abc import abstractmethod
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self, TypeVar

import numpy as np

from cyclecalc.components.flow import corrected_flow, relative_flow
from cyclecalc.core.arrays import Array
from cyclecalc.core.points import Column
from cyclecalc.deck.units import DECK_PRESSURE
from cyclecalc.deck.variables import ANY, EFFICIENCY, SWITCH, Range, Variable
from cyclecalc.engine import outputs
from cyclecalc.engine.circuit import circuit_of
from cyclecalc.engine.element import (
    AnyElement,
    EngineState,
    Failure,
    Fault,
    Idle,
    Point,
    Residual,
    S,
)
from cyclecalc.engine.elements.junction import Junction
from cyclecalc.engine.elements.shaft import COMMON_SHAFT, shaft_of
from cyclecalc.engine.inputs import (
    Declaration,
    Input,
    adjustment,
    internal,
    link,
    option,
    optional,
    parameter,
)
from cyclecalc.engine.maps.choice import Misplacement, Wish
from cyclecalc.engine.maps.lookup import OnMap
from cyclecalc.engine.maps.tables import Tabulated
from cyclecalc.engine.passage import Passage
from cyclecalc.engine.solved import Caution
from cyclecalc.gas.stream import Stream

_WEAR = Range(0, 2, low_open=True)  # which refuses a percentage


class Duty(NamedTuple):
    """How a machine runs, with each number over the design point's."""

    speed: Array
    corrected_speed: Array
    corrected_flow: Array


@dataclass(frozen=True, kw_only=True)
class MachinePoint(Point):
    duty: Duty
    on_map: OnMap
    ratio: Array
    efficiency: Array
    power: Array  # between the gas and the blades


M = TypeVar("M", bound=MachinePoint)


@dataclass(frozen=True, kw_only=True, eq=False)
class Machine(Passage[S, M]):
    takes_any_fluid = True

    shaft: str = link("SHAFT", COMMON_SHAFT)
    efficiency: Input[Array] = parameter(Variable("ETA", "Efficiency", EFFICIENCY))
    polytropic: Input[Array] = parameter(
        Variable("KPOLY", "Meaning of ETA: 0 isentropic, 1 polytropic", SWITCH, 0, whole=True)
    )
    efficiency_factor: Input[Array] = adjustment(
        optional(
            "ETAFAC", "Factor on the map's efficiency, for wear or fouling", allowed=_WEAR, preset=1
        )
    )
    flow_factor: Input[Array] = adjustment(
        optional(
            "FLOWFAC",
            "Factor on the map's flow capacity, for wear or fouling",
            allowed=_WEAR,
            preset=1,
        )
    )
    map_speed: Input[Array | None] = option(
        optional("MAPSPEED", "Corrected speed of the design point on the unscaled map")
    )
    map_line: Input[Array | None] = option(
        optional("MAPLINE", "R-line or beta of the design point on the map", allowed=ANY)
    )
    map_ratio: Input[Array | None] = option(
        optional(
            "MAPPR",
            "Pressure ratio of the design point on the unscaled map; in place of MAPLINE",
            allowed=Range(1, low_open=True),
        )
    )
    map_angle: Input[Array | None] = option(
        optional(
            "MAPANGLE", "Vane angle, for a map that has tables at several angles", allowed=ANY
        ),
        is_setting=True,
        step=10.0,
    )
    mechanical_efficiency: Input[Array] = internal(1.0)
    exit_p: Input[Array | None] = option(optional("P", "Exit pressure", DECK_PRESSURE))
    meets: str = ""  # the station at a junction whose pressure it is to reach
    waits: tuple[str, ...] = ()  # the element that makes that station
    has_map: bool = True  # in a real fluid it never runs off design

    @property
    def waits_for(self) -> tuple[str, ...]:
        return self.waits

    @property
    def has_own_pressure(self) -> bool:
        """Whether its own inputs give the pressure at its exit."""
        return self.exit_p is not None

    def is_free(self, others: Sequence[AnyElement]) -> bool:
        """Whether neither its own inputs nor a junction set the pressure at its exit."""
        return not (self.has_own_pressure or self.partner(others))

    def wanted_p(self, engine: EngineState) -> Array | None:
        return engine.streams[self.meets].p if self.meets else self.exit_p

    def partner(self, others: Sequence[AnyElement]) -> "tuple[str, AnyElement] | None":
        """The station at a junction that sets its pressure, and the maker of that station."""
        if self.has_own_pressure or not self.circuit:
            return None
        for junction in others:
            if isinstance(junction, Junction) and self.outlets[0] in junction.inlets:
                is_second = self.outlets[0] == junction.second_source
                station = junction.source if is_second else junction.second_source
                maker = next(other for other in others if station in other.outlets)
                if is_second or not isinstance(maker, Machine) or maker.has_own_pressure:
                    return station, maker
        return None

    @property
    def wish(self) -> Wish:
        return Wish(self.map_speed, self.map_line, self.map_ratio, self.map_angle)

    @property
    @abstractmethod
    def table(self) -> Tabulated | None:
        """Its map, if that is from a file."""

    @abstractmethod
    def misplacements(self) -> Iterator[Misplacement]:
        """Where its design point does not lie on its map."""

    def faults(self, given: Collection[Declaration]) -> Iterator[Fault]:
        yield from super().faults(given)
        if self.table and not self.has_map:
            yield Fault(f"{self.spoken} holds a real fluid, which follows no map. Remove MAP.")
        found = [own for own in self.misplacements() if own.where.any()]
        for own in [own for own in found if own.is_missing] or found[:1]:
            yield Fault(f"{self.spoken} {own.words}")

    def idle_inputs(self) -> Iterator[Idle]:
        yield from super().idle_inputs()
        if why := self.why_fixed(Machine.map_angle):
            yield Idle(Machine.map_angle, why, neutral=np.nan)
        if self.table is None:
            yield Idle(Machine.map_ratio, "a generic map has no pressure ratios of its own")
        elif self.map_ratio is not None:
            yield Idle(Machine.map_line, "MAPPR is given", neutral=np.nan)

    def why_fixed(self, setting: Declaration) -> str:
        if setting is Machine.map_angle and not (self.table and len(self.table.angles) > 1):
            return "its map has no tables for several vane angles"
        return super().why_fixed(setting)

    def joined(self, others: Sequence[AnyElement]) -> Self:
        placed, circuit = self, circuit_of(self, others)
        if partner := self.partner(others):
            placed = replace(placed, meets=partner[0], waits=(partner[1].key,))
        if circuit and circuit.is_real:
            placed = replace(placed, has_map=False)
        if self.table and self.map_angle is None:
            return replace(placed, map_angle=np.array([self.table.design.angle]))
        return placed

    def failures(self, point: M, engine: EngineState) -> Iterator[Failure]:
        # A study may vary its place, which no check of the deck can foresee.
        if engine.is_design and any(own is not None for own in self.wish):
            for own in self.misplacements():
                yield Failure(own.where, "invalid", "has its design point outside its map")
        if engine.is_design and (p := self.wanted_p(engine)) is not None:
            source = f"the pressure of {self.meets}, which it joins," if self.meets else "a P"
            reason = (
                f"has to reach {source} {'above' if self.drives_shaft else 'below'} its inlet's"
            )
            pressures = p + engine.zero, engine.inlet_of(self).p
            yield Failure(point.ratio <= 1, "pressure_reversed", reason, pressures)

    def cautions(self, point: M, engine: EngineState) -> Iterator[Caution]:
        words = f"the ETAFAC of {self.spoken} would lift its efficiency above 1, so it stays at 1"
        is_clipped = (self.efficiency_factor > 1) & (point.efficiency >= 1)
        yield Caution(is_clipped, words, self.name, is_unphysical=True)

    @property
    def speed_ratio(self) -> Array:
        """Its own speed over its shaft's."""
        return np.ones(1)

    def worn(self, on_map: OnMap) -> OnMap:
        return on_map._replace(
            flow=on_map.flow * self.flow_factor,
            efficiency=on_map.efficiency * self.efficiency_factor,
        )

    @property
    def is_polytropic(self) -> bool:
        return bool(self.polytropic[0])

    @property
    def flow_match(self) -> Residual:
        """It passes the flow of its map."""
        return self.residual(
            "flow", lambda point: np.log(point.duty.corrected_flow / point.on_map.flow)
        )

    def references(self, inlet: Stream, engine: EngineState) -> tuple[Array, Array, Array]:
        """The speed, inlet temperature and corrected flow, for a design point to keep."""
        return shaft_of(self, engine).turning, inlet.T, corrected_flow(inlet)

    def duty(self, inlet: Stream, engine: EngineState, speed: Array, T: Array, flow: Array) -> Duty:
        """Against the design point's `references`."""
        relative = shaft_of(self, engine).turning / speed
        return Duty(relative, relative * np.sqrt(T / inlet.T), relative_flow(inlet, flow))

    def outputs(self, point: M, engine: EngineState) -> dict[Column, Array]:
        shaft = shaft_of(self, engine)
        found = {
            **({} if shaft.rpm is None else {outputs.RPM: shaft.turning * self.speed_ratio}),
            outputs.PRESSURE_RATIO: point.ratio,
            outputs.EFFICIENCY: point.efficiency,
            outputs.POWER: point.power,
        }
        if not self.has_map:
            return found
        return found | {
            outputs.SPEED: point.duty.speed,
            outputs.CORRECTED_SPEED: point.duty.corrected_speed,
            outputs.CORRECTED_FLOW: point.duty.corrected_flow,
        }
