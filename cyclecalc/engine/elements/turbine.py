"""$TURBINE."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from cyclecalc.components.flow import mix
from cyclecalc.components.machines import expand, expand_for_work
from cyclecalc.core.arrays import Array
from cyclecalc.deck.variables import POSITIVE, Variable
from cyclecalc.engine.element import (
    AnyElement,
    Balance,
    EngineState,
    Failure,
    Handle,
    Idle,
    LayoutError,
    Residual,
)
from cyclecalc.engine.elements.bleed import bleeds
from cyclecalc.engine.elements.shaft import shaft_of
from cyclecalc.engine.inputs import Input, internal, link, option, optional, parameter
from cyclecalc.engine.machine import Machine, MachinePoint
from cyclecalc.engine.maps.choice import Misplacement, PlacedTurbine
from cyclecalc.engine.maps.lookup import OnMap
from cyclecalc.engine.maps.tables import TabulatedTurbine
from cyclecalc.engine.solved import Caution, Process, Role
from cyclecalc.gas.real import RealStream
from cyclecalc.gas.stream import Stream

_LARGEST_RATIO = 1e4
_WETTEST = 0.85  # the quality below which drops wear the last blades quickly


class TurbineSize(NamedTuple):
    speed: Array
    T: Array
    corrected_flow: Array
    ratio: Array
    efficiency: Array
    map_ratio_rise: Array
    map_speed: Array  # the rest are the unscaled map's, at the design point
    map_ratio: Array
    map_angle: Array
    map_flow: Array
    map_efficiency: Array

    @property
    def on_map(self) -> OnMap:
        return OnMap(self.map_flow, np.ones(1), self.map_efficiency, np.ones(1, bool))


@dataclass(frozen=True, kw_only=True)
class TurbinePoint(MachinePoint):
    expanded: Stream  # the main stream, before any coolant joins it
    coolant_power: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Turbine(Machine[TurbineSize, TurbinePoint]):
    """Expands a stream, and mixes in its coolant. Off design it follows a scaled map."""

    noun = "turbine"
    takes_coolant = drives_shaft = True

    map: TabulatedTurbine | None = link("MAP", None)
    power_weight: Input[Array] = parameter(
        Variable(
            "SHARE",
            "Relative share of the shaft's design power, if the shaft has several turbines",
            POSITIVE,
            1,
        ),
        step=0.5,
    )
    expansion_weight: Input[Array | None] = option(
        optional(
            "EXPANSION",
            "Relative share of the logarithm of the design pressure ratio across the shaft's "
            "turbines; in place of SHARE",
        )
    )
    design_rise: Input[Array] = internal()  # the design's pressure ratio less 1
    map_ratio_rise: Input[Array] = internal(1.0)  # the pressure ratio less 1, on any one scale
    fellows: tuple[str, ...] = ()  # the turbines that share its work, itself among them

    @property
    def table(self) -> TabulatedTurbine | None:
        return self.map

    def _as_designed(self, ratio: Array) -> PlacedTurbine:
        return PlacedTurbine.of(self.map, self.wish, ratio)

    def misplacements(self) -> Iterator[Misplacement]:
        return self._as_designed(1 + self.design_rise).misplacements(self.wish)

    def joined(self, others: Sequence[AnyElement]) -> Self:
        on_shaft = [other for other in others if other.shaft == self.shaft]
        if not any(other.brakes_shaft for other in on_shaft):
            message = "drives nothing. Put a compressor or a load on its shaft."
            raise LayoutError(self.name, f"{self.spoken} {message}")
        free = [
            other
            for other in on_shaft
            if isinstance(other, Turbine) and other.circuit == self.circuit
            if other.is_free(others)
        ]
        fellows = free if self in free else []
        if self.expansion_weight is None and any(t.expansion_weight is not None for t in fellows):
            message = "needs EXPANSION, as another turbine on its shaft has it."
            raise LayoutError(self.name, f"{self.spoken} {message}")
        return replace(super().joined(others), fellows=tuple(fellow.key for fellow in fellows))

    def idle_inputs(self) -> Iterator[Idle]:
        yield from super().idle_inputs()
        if not (self.map and self.map.ratio_limits):
            yield Idle(Machine.map_line, "its map has no betas", neutral=np.nan)
        if len(self.fellows) < 2:
            why = "it is the only turbine on its shaft"
            if not self.fellows:
                why = "its exit pressure is set"
            elif self.circuit:
                why = "no other turbine of its circuit shares its work"
            for weight in Turbine.power_weight, Turbine.expansion_weight:
                yield Idle(weight, why, neutral=1)
        elif self.expansion_weight is not None:
            yield Idle(Turbine.power_weight, "EXPANSION is given", neutral=1)

    def design_balance(self) -> Balance:
        if not self.fellows:
            return Balance()
        split = Residual(f"the share of turbine {self.name}", self._split_error)
        residuals = () if self.key == self.fellows[0] else (split,)
        return Balance((self.handle(Turbine.design_rise),), residuals)

    def operating_balance(self) -> Balance:
        return Balance((self.handle(Turbine.map_ratio_rise),), (self.flow_match,))

    def _wanted_share(self, engine: EngineState) -> Array:
        """This turbine's fraction of its shaft's design power, or of its expansion."""
        weights = {
            key: turbine.power_weight
            if turbine.expansion_weight is None
            else turbine.expansion_weight
            for key in self.fellows
            for turbine in [engine.element(key, Turbine)]
        }
        return weights[self.key] / sum(weights.values())

    def _split_error(self, engine: EngineState) -> Array:
        points = {key: engine.point_of(engine.element(key, Turbine)) for key in self.fellows}
        parts = {
            key: point.gives if self.expansion_weight is None else np.log(point.ratio)
            for key, point in points.items()
        }
        return parts[self.key] / sum(parts.values()) - self._wanted_share(engine)

    def guess(self, inlets: Sequence[Stream], engine: EngineState) -> Self:
        if not self.fellows:
            return self
        (inlet,), shaft, share = inlets, shaft_of(self, engine), self._wanted_share(engine)
        if shaft.is_governed and self.circuit:
            to_come = [engine.element(key, Turbine) for key in self.fellows]
            left = sum(own._wanted_share(engine) for own in to_come if own.key not in engine.points)
            ratio = np.maximum((inlet.p / engine.streams[self.circuit].p) ** (share / left), 1.02)
        elif shaft.is_governed:
            ratio = np.maximum((inlet.p / engine.intake.ambient.p) ** (0.8 * share), 1.02)
        else:
            powers = shaft.powers(engine)
            # Coolant that enters ahead of it does work in proportion to its temperature.
            working = inlet.flow
            for bleed in bleeds(self.feeds, engine):
                coolant = engine.streams[bleed.station]
                working = working + coolant.flow * bleed.used * bleed.entry * coolant.T / inlet.T
            kept = shaft.efficiency * self.mechanical_efficiency
            work = np.maximum(powers.taken - powers.from_outside, 0) * share / (working * kept)
            expanded = expand_for_work(inlet, work, self.efficiency, self.is_polytropic)
            ratio = inlet.p / expanded.outlet.p
        return replace(self, design_rise=np.maximum(ratio, 1.001) - 1)

    def second_guess(self) -> dict[Handle, Array]:
        return {self.handle(Turbine.design_rise): self.design_rise / 2}

    def size(self, inlets: Sequence[Stream], engine: EngineState) -> TurbineSize:
        references = self.references(inlets[0], engine)
        p = self.wanted_p(engine)
        ratio = 1 + self.design_rise if p is None else inlets[0].p / p
        own, placed = (ratio, self.efficiency, self.map_ratio_rise), self._as_designed(ratio)
        on_map = placed.at(np.ones(1), np.ones(1))
        return TurbineSize(*references, *own, *placed[1:], on_map.flow, on_map.efficiency)

    def operate(
        self, size: TurbineSize, inlets: Sequence[Stream], engine: EngineState
    ) -> TurbinePoint:
        (inlet,) = inlets
        duty = self.duty(inlet, engine, size.speed, size.T, size.corrected_flow)
        rise = self.map_ratio_rise / size.map_ratio_rise + engine.zero
        ratio = 1 + rise * (size.ratio - 1)
        angle = size.map_angle if self.map_angle is None else self.map_angle
        placed = PlacedTurbine(self.map, size.map_speed, size.map_ratio, angle)
        on_map = self.worn(placed.at(duty.corrected_speed, rise).over(size.on_map))
        efficiency = np.minimum(size.efficiency * on_map.efficiency, 1)
        expanded, work = expand(inlet, np.log(ratio), efficiency, self.is_polytropic)

        outlet, coolant_power = expanded, engine.zero
        for bleed in bleeds(self.feeds, engine):
            coolant = engine.streams[bleed.station]
            used = coolant.flow * bleed.used
            if (early := used * bleed.entry).any():
                entering = coolant.throttled(inlet.p)
                worked = expand(entering, np.log(ratio), efficiency, self.is_polytropic)
                outlet = mix(outlet, worked.outlet, early)
                coolant_power = coolant_power + early * worked.work
            outlet = mix(outlet, coolant, used * (1 - bleed.entry))
        power = inlet.flow * work + coolant_power
        return TurbinePoint(
            outlets=(outlet,),
            gives=power * self.mechanical_efficiency,
            duty=duty,
            on_map=on_map,
            ratio=ratio,
            efficiency=efficiency,
            power=power,
            expanded=expanded,
            coolant_power=coolant_power,
        )

    def inner_streams(self, point: TurbinePoint) -> dict[str, Stream]:
        return {f"{self.name}: expanded": point.expanded} if self.feeds else {}

    def processes(self, point: TurbinePoint, engine: EngineState) -> Iterator[Process]:
        def working(process: Process, power: Array) -> Process:
            given = power * self.mechanical_efficiency
            return replace(process, shaft=self.shaft, shaft_power=given, friction=power - given)

        expansion = working(self.process(Role.TURBINE), point.power - point.coolant_power)
        if not self.feeds:
            yield expansion
            return
        between = tuple(self.inner_streams(point))
        coolants = tuple(bleed.station for bleed in bleeds(self.feeds, engine))
        yield replace(expansion, outlets=between)
        mixing = replace(self.process(Role.RETURN), inlets=between + coolants)
        yield working(mixing, point.coolant_power)

    def failures(self, point: TurbinePoint, engine: EngineState) -> Iterator[Failure]:
        yield from super().failures(point, engine)
        # Steam does expand that far, to its condenser.
        exhausted = ~(engine.size_of(self).ratio < (_LARGEST_RATIO if self.has_map else np.inf))
        yield Failure(exhausted, "power_too_low", "cannot give the power that its shaft needs")

    def cautions(self, point: TurbinePoint, engine: EngineState) -> Iterator[Caution]:
        yield from super().cautions(point, engine)
        yield Caution(~point.on_map.inside, f"{self.spoken} leaves its map", is_off_map=True)
        if isinstance(point.expanded, RealStream):
            words = (
                f"{self.spoken} ends with more than {1 - _WETTEST:.0%} of liquid, which erodes "
                "real blades. Raise its inlet's temperature, or reheat"
            )
            yield Caution(point.expanded.quality < _WETTEST, words, self.name)
