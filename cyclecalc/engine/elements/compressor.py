"""$COMPRESSOR."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from cyclecalc.components.machines import compress
from cyclecalc.core import units
from cyclecalc.core.arrays import Array
from cyclecalc.core.points import Column
from cyclecalc.deck.variables import EFFICIENCY, NOT_NEGATIVE, Range
from cyclecalc.engine import outputs
from cyclecalc.engine.element import AnyElement, Balance, EngineState, Failure, Fault, LayoutError
from cyclecalc.engine.elements.bleed import bleeds
from cyclecalc.engine.inputs import (
    Declaration,
    Input,
    adjustment,
    internal,
    link,
    optional,
    parameter,
    setting,
    usual,
)
from cyclecalc.engine.machine import Duty, Machine, MachinePoint
from cyclecalc.engine.maps.choice import (
    USUAL_R_LINE,
    Misplacement,
    PlacedCompressor,
)
from cyclecalc.engine.maps.generic import GenericCompressor, generic_compressor
from cyclecalc.engine.maps.lookup import CompressorMap, OnMap
from cyclecalc.engine.maps.tables import TabulatedCompressor
from cyclecalc.engine.maps.vanes import USUAL_VANE_LOSS, with_vanes
from cyclecalc.engine.solved import Caution, MapChart, Process, Role
from cyclecalc.gas.real import RealStream
from cyclecalc.gas.stream import Stream

R_LINE = Column("rline", "A compressor's place on its speed line: its map's R-line or beta")
MARGIN_AT_FLOW = Column("surge_margin_at_flow", "At constant corrected flow", units.PERCENT)
_USUAL_RATIO = np.array([3.0])  # picks a generic map for a check that comes before any solving


class CompressorSize(NamedTuple):
    speed: Array
    T: Array
    corrected_flow: Array
    ratio: Array
    efficiency: Array
    map_speed: Array  # the rest are the unscaled map's, at the design point
    map_line: Array
    map_angle: Array
    map_flow: Array
    map_rise: Array
    map_efficiency: Array

    @property
    def on_map(self) -> OnMap:
        return OnMap(self.map_flow, self.map_rise, self.map_efficiency, np.ones(1, bool))

    def ratio_at(self, on_map: OnMap) -> Array:
        return 1 + on_map.rise * (self.ratio - 1)


@dataclass(frozen=True, kw_only=True, eq=False)
class Compressor(Machine[CompressorSize, MachinePoint]):
    """Raises a stream's pressure. Off design it follows a map that is scaled to its design."""

    noun = "compressor"
    brakes_shaft = True
    station_columns = (R_LINE, MARGIN_AT_FLOW)

    map: TabulatedCompressor | GenericCompressor | None = link("MAP", None)
    ratio: Input[Array] = usual(
        parameter(
            optional(
                "PR",
                "Pressure ratio; leave it out if P gives the exit pressure",
                allowed=Range(1, low_open=True),
            )
        )
    )
    drive_efficiency: Input[Array] = setting(
        optional(
            "ETAM",
            "Mechanical efficiency: power given to the gas over power taken from the shaft",
            allowed=EFFICIENCY,
            preset=1,
        )
    )
    vanes: Input[Array] = adjustment(
        optional(
            "VANES",
            "Guide vane setting: flow capacity as a fraction of that with the vanes open",
            allowed=Range(0, 1.2, low_open=True),
            preset=1,
        )
    )
    vane_loss: Input[Array] = setting(
        optional(
            "VANELOSS",
            "Loss coefficient of the guide vanes: efficiency is divided by 1 + VANELOSS*(1 - "
            "VANES)**2",
            allowed=NOT_NEGATIVE,
            preset=USUAL_VANE_LOSS,
        )
    )
    gear: Input[Array] = parameter(
        optional("GEAR", "Gear ratio: the shaft's speed over the compressor's speed", preset=1)
    )
    r_line: Input[Array] = internal(USUAL_R_LINE, step=2.0)
    circulates: bool = False  # its ratio makes up the losses of a loop that has no turbine
    is_held: bool = False  # a load sets its speed, which bears on its generic map
    is_alone: bool = False  # so does being the engine's only compressor

    @property
    def speed_ratio(self) -> Array:
        return 1 / self.gear

    @property
    def table(self) -> TabulatedCompressor | None:
        return self.map if isinstance(self.map, TabulatedCompressor) else None

    def _chart(self, design_ratio: Array) -> CompressorMap:
        return self.map or generic_compressor(design_ratio, self.is_held, self.is_alone)

    @property
    def has_own_pressure(self) -> bool:
        return super().has_own_pressure or bool(self.ratio.any())

    def faults(self, given: Collection[Declaration]) -> Iterator[Fault]:
        if not (self.has_own_pressure or self.meets or self.circulates):
            yield Fault("PR", is_missing=True)
        elif self.exit_p is not None and self.ratio.any():
            yield Fault("a compressor takes PR or P, not both.")
        else:
            yield from super().faults(given)

    def _as_designed(self, ratio: Array) -> PlacedCompressor:
        return PlacedCompressor.of(self._chart(ratio), self.wish)

    def _placed(self, size: CompressorSize) -> PlacedCompressor:
        angle = size.map_angle if self.map_angle is None else self.map_angle
        chart = self._chart(size.ratio)
        return PlacedCompressor(chart, size.map_speed, size.map_line, angle)

    def misplacements(self) -> Iterator[Misplacement]:
        ratio = self.ratio if self.ratio.any() else _USUAL_RATIO
        return self._as_designed(ratio).misplacements(self.wish)

    def joined(self, others: Sequence[AnyElement]) -> Self:
        fellows = [other for other in others if other.shaft == self.shaft]
        if not any(other.drives_shaft for other in fellows):
            message = "is on a shaft with no turbine, so nothing drives it."
            raise LayoutError(self.name, f"{self.spoken} {message}")
        is_held = any(other.governs_shaft and other.brakes_shaft for other in fellows)
        is_alone = not any(isinstance(o, Compressor) and o.key != self.key for o in others)
        return replace(super().joined(others), is_held=is_held, is_alone=is_alone)

    def design_balance(self) -> Balance:
        return Balance((self.handle(Compressor.ratio),) if self.circulates else ())

    def guess(self, inlets: Sequence[Stream], engine: EngineState) -> Self:
        return replace(self, ratio=1.05 + engine.zero) if self.circulates else self

    def operating_balance(self) -> Balance:
        return Balance((self.handle(Compressor.r_line),), (self.flow_match,))

    def design(
        self, inlets: Sequence[Stream], engine: EngineState
    ) -> tuple[CompressorSize, MachinePoint]:
        p = self.wanted_p(engine)
        ratio = self.ratio if p is None else p / inlets[0].p
        placed, references = self._as_designed(ratio), self.references(inlets[0], engine)
        on_map = placed.at(np.ones(1), self.r_line)
        size = CompressorSize(*references, ratio, self.efficiency, *placed[1:], *on_map[:3])
        duty = self.duty(inlets[0], engine, *references)
        return size, self._compress(size, inlets[0], engine, duty, on_map)

    def operate(
        self, size: CompressorSize, inlets: Sequence[Stream], engine: EngineState
    ) -> MachinePoint:
        (inlet,) = inlets
        duty = self.duty(inlet, engine, size.speed, size.T, size.corrected_flow)
        on_map = self._placed(size).at(duty.corrected_speed, self.r_line)
        return self._compress(size, inlet, engine, duty, on_map)

    def _compress(
        self, size: CompressorSize, inlet: Stream, engine: EngineState, duty: Duty, unscaled: OnMap
    ) -> MachinePoint:
        on_map = self._scaled(size, unscaled)
        ratio, efficiency = (
            size.ratio_at(on_map),
            np.minimum(size.efficiency * on_map.efficiency, 1),
        )
        whole = compress(inlet, np.log(ratio), efficiency, self.is_polytropic)
        interstage = [bleed for bleed in bleeds(self.taps, engine) if bleed.is_interstage]
        parts = [bleed.from_within(inlet, whole) for bleed in interstage]
        left = inlet.flow - sum(part.outlet.flow for part in parts)
        power = left * whole.work + sum(part.outlet.flow * part.work for part in parts)
        return MachinePoint(
            outlets=(whole.outlet.with_flow(left) if parts else whole.outlet,),
            taps=tuple(part.outlet for part in parts),
            takes=power / (self.drive_efficiency * self.mechanical_efficiency),
            duty=duty,
            on_map=on_map,
            ratio=ratio,
            efficiency=efficiency,
            power=power,
        )

    def _scaled(self, size: CompressorSize, on_map: OnMap) -> OnMap:
        return with_vanes(self.worn(on_map.over(size.on_map)), self.vanes, self.vane_loss)

    def surge_margin(self, engine: EngineState) -> Array:
        """Percent by which ratio over corrected flow is higher at surge, at the same speed."""
        size, point = engine.size_of(self), engine.point_of(self)
        surge = self._scaled(size, self._placed(size).at_surge(point.duty.corrected_speed))
        return 100 * (size.ratio_at(surge) / surge.flow / (point.ratio / point.on_map.flow) - 1)

    def surge_margin_at_flow(self, engine: EngineState) -> Array:
        """Percent by which the ratio is higher at surge, at the same corrected flow."""
        size, point = engine.size_of(self), engine.point_of(self)
        placed = self._placed(size)
        surge = placed.surge_at_flow(placed.at(point.duty.corrected_speed, self.r_line).flow)
        return 100 * (size.ratio_at(self._scaled(size, surge)) / point.ratio - 1)

    def processes(self, point: MachinePoint, engine: EngineState) -> Iterator[Process]:
        size = engine.size_of(self)

        def chart() -> MapChart:
            placed = self._placed(size)
            return placed.chart(self.outlets[0], size.on_map, size.ratio, size.efficiency)

        yield replace(
            self.process(Role.COMPRESSOR),
            shaft=self.shaft,
            shaft_power=-point.takes,
            friction=point.takes - point.power,
            chart=chart if self.has_map else None,
        )

    def failures(self, point: MachinePoint, engine: EngineState) -> Iterator[Failure]:
        yield from super().failures(point, engine)
        placed = self._placed(engine.size_of(self))
        is_refused = placed.is_past_firm_end(point.duty.corrected_speed, self.r_line)
        yield Failure(
            is_refused, "off_map", "runs past the R-lines of a map that sets extrap to none"
        )
        choked = (point.ratio < 1) | (point.efficiency <= 0) | (point.on_map.flow <= 0)
        yield Failure(choked, "off_map", "is so far into choke that it no longer compresses")

    def late_failures(self, point: MachinePoint, engine: EngineState) -> Iterator[Failure]:
        for stream, verb in (engine.inlet_of(self), "takes in"), (point.outlets[0], "delivers"):
            if isinstance(stream, RealStream):
                reason = f"{verb} vapour with liquid in it. Keep its inlet warmer, or use a $PUMP"
                yield Failure(abs(stream.quality - 0.5) < 0.5 - 1e-6, "wet_compression", reason)

    def failure_hints(self, point: MachinePoint, engine: EngineState) -> Iterator[Caution]:
        speed = point.duty.corrected_speed
        overspeeds = (speed > 1) & (point.on_map.efficiency < 0.99)
        yield Caution(overspeeds, f"{self.spoken} overspeeds and loses efficiency")
        yield Caution(speed < 0.9, f"{self.spoken} slows until the engine cannot sustain itself")

    def cautions(self, point: MachinePoint, engine: EngineState) -> Iterator[Caution]:
        yield from super().cautions(point, engine)
        if not self.has_map:
            return
        words = f"the VANES of {self.spoken} are past fully open. In a $CONTROL, HIGH=1. stops that"
        yield Caution(self.vanes + engine.zero > 1 + 1e-6, words, self.name)
        margin = self.surge_margin(engine)
        yield Caution(margin < 0, f"{self.spoken} is past surge", is_off_map=True)
        leaves = ~point.on_map.inside & (margin >= 0)
        yield Caution(leaves, f"{self.spoken} leaves its map", is_off_map=True)

    def outputs(self, point: MachinePoint, engine: EngineState) -> dict[Column, Array]:
        if not self.has_map:
            return super().outputs(point, engine)
        return super().outputs(point, engine) | {
            outputs.SURGE_MARGIN: self.surge_margin(engine),
            R_LINE: self._placed(engine.size_of(self)).own_line(self.r_line),
        }

    def slow_outputs(self, point: MachinePoint, engine: EngineState) -> dict[Column, Array]:
        return {MARGIN_AT_FLOW: self.surge_margin_at_flow(engine)} if self.has_map else {}
