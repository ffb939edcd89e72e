"""$EXCHANGER, whose two sides are an element each, so that either may come first in the flow."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from typing import NamedTuple, Self

import numpy as np

from cyclecalc.components.counterflow import Counterflow, Pinch, Profile, Side
from cyclecalc.components.flow import (
    add_heat,
    corrected_flow,
    recuperated_heat,
    scaled_effectiveness,
)
from cyclecalc.components.wall import WallFlows, steady_wall, wall_flows
from cyclecalc.core import units
from cyclecalc.core.arrays import Array, Mask
from cyclecalc.core.errors import listed
from cyclecalc.core.points import Column
from cyclecalc.deck.fuels import CP_TERMS
from cyclecalc.deck.units import MASS
from cyclecalc.deck.variables import FRACTION
from cyclecalc.engine import outputs
from cyclecalc.engine.element import (
    AnyElement,
    Balance,
    EngineState,
    Failure,
    Fault,
    Handle,
    LayoutError,
    Opening,
    Point,
    Residual,
)
from cyclecalc.engine.fluid_states import (
    CANNOT_BOIL,
    QUALITY,
    cannot_boil,
    difference,
    needs_real_fluid,
    saturated,
)
from cyclecalc.engine.inputs import (
    LOSS,
    Declaration,
    Input,
    internal,
    link,
    option,
    optional,
    setting,
    usual,
)
from cyclecalc.engine.passage import Passage
from cyclecalc.engine.solved import Caution, Process, Role
from cyclecalc.gas.real import RealFluid
from cyclecalc.gas.stream import Stream

PINCH = Column(
    "pinch", "An exchanger's least temperature difference", units.TEMPERATURE, "Pinch", 2
)
METAL_T = Column("metal_temperature", "In a transient, an exchanger's mean", units.TEMPERATURE)

_STEEL = 500.0  # J/(kg K)
_TELLING_GAIN, _TELLING_T = 5e5, 1000.0  # J/kg and K
_SETTLED, _NEGLIGIBLE = 1e-5, 1e-3  # K, by which a pinch may be missed: to stop, and to pass
_CROSSED = "temperatures_crossed"


class ExchangerSize(NamedTuple):
    corrected_flow: Array
    flow: Array
    gain: Array  # J/kg that bring it to the exit that the deck gives, if any


class HotSize(NamedTuple):
    corrected_flow: Array
    effectiveness: Array


@dataclass(frozen=True, kw_only=True)
class ColdPoint(Point):
    heat: Array


@dataclass(frozen=True, kw_only=True)
class HotPoint(Point):
    streams: Counterflow
    warmed: Stream  # the cold side's exit
    heat: Array
    effectiveness: Array | None  # None where something else sets the heat
    is_design: bool
    from_metal: WallFlows | None = None

    @cached_property
    def profile(self) -> Profile:
        return Profile(
            Side(self.streams.cold, self.warmed), Side(self.outlets[0], self.streams.hot)
        )

    @cached_property
    def pinch(self) -> Pinch:
        return self.profile.pinch()

    @cached_property
    def touch(self) -> Pinch:
        """The pinch at the heat of which its effectiveness is a share. It should be zero."""
        assert self.effectiveness is not None
        return self.streams.profile(self.heat / self.effectiveness).pinch()


@dataclass(frozen=True, kw_only=True, eq=False)
class Exchanger(Passage[ExchangerSize, ColdPoint]):
    """Heats one stream with another, in counterflow. This element is the cold side."""

    noun = "exchanger"
    takes_any_fluid = True
    station_columns = (PINCH, outputs.QUALITY)

    hot_source: str = link("HOT", is_required=True)
    effectiveness: Input[Array | None] = usual(
        option(optional("EFF", "Effectiveness", allowed=FRACTION), is_setting=True)
    )
    loss: Input[Array] = setting(LOSS)
    hot_loss: Input[Array] = setting(
        replace(
            LOSS, name="HOTLOSS", meaning="Loss of total pressure on the hot side, as a fraction"
        )
    )
    least_difference: Input[Array | None] = option(
        difference("PINCH", "Smallest temperature difference anywhere in the exchanger")
    )
    hot_end_difference: Input[Array | None] = option(
        difference("DTHOT", "Temperature difference where the hot stream enters")
    )
    cold_end_difference: Input[Array | None] = option(
        difference("DTCOLD", "Temperature difference where the cold stream enters")
    )
    T: Input[Array | None] = option(
        optional("T", "Exit temperature of the cold side", units.TEMPERATURE)
    )
    subcooling: Input[Array | None] = option(
        difference("SUBCOOL", "Subcooling of the cold side's exit; in place of T")
    )
    quality: Input[Array | None] = option(QUALITY)
    superheat: Input[Array | None] = option(
        difference("SUPERHEAT", "Superheat of the cold side's exit; in place of T")
    )
    hot_T: Input[Array | None] = option(
        optional("HOTT", "Exit temperature of the hot side", units.TEMPERATURE)
    )
    hot_quality: Input[Array | None] = option(
        replace(
            QUALITY, name="HOTQUALITY", meaning="Quality at the hot side's exit; in place of HOTT"
        )
    )
    mass: Input[Array | None] = option(
        optional("MASS", "Mass of the metal, which stores heat in a transient", MASS)
    )
    metal_cp: Input[Array | None] = option(
        optional("CP", "Specific heat of the metal, if not steel's 500 J/(kg K)", CP_TERMS[0])
    )
    gain: Input[Array] = internal(step=_TELLING_GAIN)  # J/kg
    # In a transient, the weights of the temperatures along its wall.
    metal_T: Input[Array] = internal()
    metal_rise: Input[Array] = internal(step=_TELLING_T)
    metal_bow: Input[Array] = internal(step=_TELLING_T)
    metal_twist: Input[Array] = internal(step=_TELLING_T)
    stores_heat: bool = False
    # Where a search has found the pinch, if that is at no end and no boiling point.
    pinch_place: Input[Array] = internal()
    pinch_T: Input[Array] = internal()
    has_only_air: bool = True  # so that its streams' heat capacities keep in step

    @property
    def hot_name(self) -> str:
        return f"{self.name}_hot"

    def parts(self) -> tuple[AnyElement, ...]:
        return self, HotSide(name=self.hot_name, source=self.hot_source, exchanger=self.name)

    def _hot_point(self, engine: EngineState) -> HotPoint:
        return engine.point_of(engine.element(self.hot_name, HotSide))

    def _given(self, inputs: Sequence[Declaration]) -> list[Declaration]:
        return [own for own in inputs if self.value_of(own) is not None]

    @property
    def fixes_hot_exit(self) -> bool:
        return self.hot_T is not None or self.hot_quality is not None

    @property
    def conditions(self) -> list[Declaration]:
        """The inputs that each ask for a heat, other than the cold side's own exit."""
        return self._given([Exchanger.hot_end_difference, *_AT_COLD_END, *_OVERALL])

    def joined(self, others: Sequence[AnyElement]) -> Self:
        hot = next(other for other in others if other.key == self.hot_name)
        for own in self._given(_BY_SATURATION):
            needs_real_fluid(self, others, own)
        if self.hot_quality is not None:
            needs_real_fluid(hot, others, Exchanger.hot_quality, self)
        for alike in _AT_HOT_END, _AT_COLD_END, _OVERALL:
            if len(given := self._given(alike)) > 1:
                message = f"has {_names(given)}, which set the same thing. Keep one."
                raise LayoutError(self.name, f"{self.spoken} {message}", given[-1])
        if len(given := self._given([*_AT_HOT_END, *_AT_COLD_END, *_OVERALL])) > 2:
            message = f"has {_names(given)}. It takes one of them, or two if a flow is left out."
            raise LayoutError(self.name, f"{self.spoken} {message}", given[-1])
        return replace(self, has_only_air=not (self.circuit or hot.circuit or self.flow_conditions))

    def faults(self, given: Collection[Declaration]) -> Iterator[Fault]:
        if not (self.conditions or self._given(_COLD_EXITS)):
            yield Fault("EFF", is_missing=True, instead="PINCH, DTHOT, DTCOLD or T")
        if self.metal_cp is not None and self.mass is None:
            yield Fault("MASS", is_missing=True)

    @property
    def flow_conditions(self) -> int:
        return max(len(self.conditions) + len(self._given(_COLD_EXITS)) - 1, 0)

    def _heat_balance(self, condition: Declaration) -> Residual:
        def error(engine: EngineState) -> Array:
            point = self._hot_point(engine)
            wanted = engine.element(self.key, Exchanger).wanted(condition, point)
            cold, hot = point.streams.cold.flow, point.streams.hot.flow
            # A flow that is being sought may pass through zero.
            is_per_cold = condition is Exchanger.hot_end_difference or not self.flow_conditions
            heat = engine.point_of(self).heat if point.from_metal else point.heat
            return (wanted - heat) / (1e6 * (cold if is_per_cold else hot))  # MJ/kg

        return Residual(f"the heat in exchanger {self.name}", error)

    def design_balance(self) -> Balance:
        unknowns = () if self._given(_COLD_EXITS) else (self.handle(Exchanger.gain),)
        conditions = self.conditions or ([Exchanger.effectiveness] if unknowns else [])
        return Balance(unknowns, tuple(map(self._heat_balance, conditions)))

    def operating_balance(self) -> Balance:
        heat = self._heat_balance(Exchanger.effectiveness)
        return Balance((self.handle(Exchanger.gain),), (heat,))

    def released(self, steady: EngineState) -> Self:
        if self.mass is None:
            return self
        point = self._hot_point(steady)
        wall = steady_wall(point.streams, point.heat)
        return replace(self.with_values(dict(zip(_WALL, wall, strict=True))), stores_heat=True)

    def stores(self) -> Balance:
        if not self.stores_heat or self.mass is None:
            return Balance()
        capacity = self.mass * (_STEEL if self.metal_cp is None else self.metal_cp)

        def warming(part: int, engine: EngineState) -> Array:
            flows = self._hot_point(engine).from_metal
            assert flows
            rate: Array = flows.gained[part] / capacity
            return rate

        words = f"the metal of {self.spoken}"
        rates = (Residual(words, partial(warming, n)) for n in range(len(_WALL)))
        return Balance(tuple(map(self.handle, _WALL)), (*rates,))

    def from_metal(self, streams: Counterflow, effectiveness: Array) -> WallFlows:
        steady = self._by_effectiveness(streams, effectiveness)
        return wall_flows([self.value_of(own) for own in _WALL], streams, steady, effectiveness)

    def wanted(self, condition: Declaration, point: HotPoint) -> Array:
        """The heat that meets one condition."""
        streams, value = point.streams, self.value_of(condition)
        if condition is Exchanger.effectiveness:
            assert point.effectiveness is not None
            if point.from_metal:
                return point.from_metal.to_cold
            if self.flow_conditions and point.is_design:
                return point.effectiveness * self._most_heat(streams, np.zeros(1), None)
            return self._by_effectiveness(streams, point.effectiveness)
        if condition is Exchanger.hot_end_difference:
            return streams.at_hot_end(value)
        if condition is Exchanger.cold_end_difference:
            return streams.at_cold_end(value)
        if (leaving := self.hot_exit(streams.hot, streams.hot_p)) and condition in _AT_COLD_END:
            return streams.hot.flow * (streams.hot.h - leaving.h)
        boils, warmed = None, point.warmed
        if self._given(_COLD_EXITS) and isinstance(warmed.gas, RealFluid):
            boils = warmed.h > warmed.gas.saturated(warmed.p, 0.0).h + 1e-3
        return self._most_heat(streams, value, boils)

    def _most_heat(self, streams: Counterflow, apart: Array, boils: Mask | None) -> Array:
        """That keeps the streams so far apart, but at an end which another input sets."""
        bounds = [streams.inside(apart, self.pinch_place, self.pinch_T, boils)]
        if not self._given(_AT_HOT_END):
            bounds.append(streams.at_hot_end(apart))
        if not self._given(_AT_COLD_END):
            bounds.append(streams.at_cold_end(apart))
        least: Array = reduce(np.minimum, bounds)
        return least

    def _by_effectiveness(self, streams: Counterflow, effectiveness: Array) -> Array:
        """A share of the heat at which the streams would touch."""
        cold, hot, touching = streams.cold, streams.hot, np.zeros(1)
        if self.has_only_air:
            by_cold = cold.flow * recuperated_heat(cold, hot.T, effectiveness)
            by_hot = -hot.flow * recuperated_heat(hot, cold.T, effectiveness)
            return _weaker(by_cold, by_hot)
        at_ends = _weaker(streams.at_hot_end(touching), streams.at_cold_end(touching))
        inside = streams.inside(touching, self.pinch_place, self.pinch_T)
        return effectiveness * np.minimum(at_ends, inside)

    def design_effectiveness(self, streams: Counterflow, heat: Array) -> Array:
        return heat / self._by_effectiveness(streams, np.ones(1))

    def hot_exit(self, hot: Stream, p: Array) -> Stream | None:
        if self.hot_quality is not None:
            return saturated(hot, p, self.hot_quality)
        return None if self.hot_T is None else hot.at(self.hot_T + 0 * p, p)

    def _cold_exit(self, cold: Stream, p: Array) -> Stream | None:
        if self.subcooling is not None:
            return saturated(cold, p, 0.0, -self.subcooling)
        if self.superheat is not None:
            return saturated(cold, p, 1.0, self.superheat)
        if self.quality is not None:
            return saturated(cold, p, self.quality)
        return None if self.T is None else cold.at(self.T + 0 * p, p)

    def better_guess(self, point: ColdPoint, engine: EngineState) -> dict[Handle, Array]:
        """A boiler's steam is to be raised before its turbine's share of it can be judged."""
        if self.hot_end_difference is None or len(self.conditions) == 1:
            return {}
        streams = self._hot_point(engine).streams
        heat = streams.at_hot_end(self.hot_end_difference)
        return {self.handle(Exchanger.gain): np.nan_to_num(heat / streams.cold.flow)}

    def second_guess(self) -> dict[Handle, Array]:
        if self._given(_COLD_EXITS):
            return {}
        return {self.handle(Exchanger.gain): np.array([_TELLING_GAIN / 2])}

    def refinements(self, point: ColdPoint, engine: EngineState) -> dict[Handle, Array]:
        """The balance knows only of the ends, the boiling points and the last pinch found."""
        hot = self._hot_point(engine)
        if self.least_difference is not None:
            found, wanted = hot.pinch, self.least_difference
        elif self.effectiveness is not None and not self.has_only_air:
            found, wanted = hot.touch, np.zeros(1)
        else:
            return {}
        is_missed = abs(found.difference - wanted) > _SETTLED
        moves = is_missed & (found.cold_T != self.pinch_T) & (found.cold_T > 0)
        if not moves.any():
            return {}
        return {
            self.handle(Exchanger.pinch_place): np.where(moves, found.place, self.pinch_place),
            self.handle(Exchanger.pinch_T): np.where(moves, found.cold_T, self.pinch_T),
        }

    def opened(self, setting: Declaration, engine: EngineState) -> Opening:
        if setting is not Exchanger.effectiveness:
            return Opening()
        return Opening(
            {setting: engine.size_of(engine.element(self.hot_name, HotSide)).effectiveness}
        )

    def design(
        self, inlets: Sequence[Stream], engine: EngineState
    ) -> tuple[ExchangerSize, ColdPoint]:
        (cold,) = inlets
        size = ExchangerSize(corrected_flow(cold), cold.flow, np.zeros(1))
        if not (outlet := self._cold_exit(cold, cold.p * (1 - self.loss))):
            return size, self.operate(size, inlets, engine)
        gain = outlet.h - cold.h
        return size._replace(gain=gain), ColdPoint(outlets=(outlet,), heat=gain * cold.flow)

    def operate(
        self, size: ExchangerSize, inlets: Sequence[Stream], engine: EngineState
    ) -> ColdPoint:
        (cold,), gain = inlets, size.gain + self.gain
        recovery = engine.recovery(self.loss, cold, size.corrected_flow)
        return ColdPoint(outlets=(add_heat(cold, gain, recovery),), heat=gain * cold.flow)

    def processes(self, point: ColdPoint, engine: EngineState) -> Iterator[Process]:
        yield replace(self.process(Role.COLD_SIDE), partner=self.hot_name, heat=point.heat)

    def failures(self, point: ColdPoint, engine: EngineState) -> Iterator[Failure]:
        if self._given(_BY_SATURATION):
            yield Failure(cannot_boil(point.outlets[0]), "no_saturation", CANNOT_BOIL)

    def crossings(self, point: HotPoint) -> Iterator[tuple[Mask, str, str]]:
        """Where its design temperatures cannot be so, with the status and the reason."""
        cold, hot, heat = point.streams.cold, point.streams.hot, point.heat
        is_idle = np.zeros(1, bool) if point.effectiveness is None else point.effectiveness == 0
        reason = "has a hot side that is colder than its cold side"
        yield (hot.T < cold.T) & ~is_idle, "recuperator_reversed", reason
        least = 0 if self.least_difference is None else self.least_difference
        kept = "" if self.least_difference is None else ", with its PINCH between them"
        if exits := self._given(_COLD_EXITS):
            reason = f"is to heat its cold side past its hot side's inlet{kept}"
            is_past = least - _NEGLIGIBLE > hot.T - point.warmed.T
            yield is_past, _CROSSED, f"{reason}. Change its {_names(exits)}"
        if leaving := self.hot_exit(hot, point.streams.hot_p):
            reason = f"is to cool its hot side past its cold side's inlet{kept}"
            yield least - _NEGLIGIBLE > leaving.T - cold.T, _CROSSED, reason
        for own in self._given(_DIFFERENCES):
            reason = f"takes in streams that differ by less than its {_names([own])}"
            yield self.value_of(own) > hot.T - cold.T, _CROSSED, reason
        if point.effectiveness is None:
            reason = "would have to pass heat from its cold side to its hot side"
            yield heat < 0, _CROSSED, reason

    def outputs(self, point: ColdPoint, engine: EngineState) -> dict[Column, Array]:
        return {outputs.HEAT: point.heat} | ({METAL_T: self.metal_T} if self.stores_heat else {})

    def slow_outputs(self, point: ColdPoint, engine: EngineState) -> dict[Column, Array]:
        return {PINCH: self._hot_point(engine).pinch.difference}


_BY_SATURATION = (Exchanger.subcooling, Exchanger.quality, Exchanger.superheat)
_COLD_EXITS = (Exchanger.T, *_BY_SATURATION)
_WALL = Exchanger.metal_T, Exchanger.metal_rise, Exchanger.metal_bow, Exchanger.metal_twist
_AT_HOT_END = (*_COLD_EXITS, Exchanger.hot_end_difference)
_AT_COLD_END = (Exchanger.cold_end_difference, Exchanger.hot_T, Exchanger.hot_quality)
_OVERALL = (Exchanger.effectiveness, Exchanger.least_difference)
_DIFFERENCES = (
    Exchanger.least_difference,
    Exchanger.hot_end_difference,
    Exchanger.cold_end_difference,
)


def _weaker(by_cold: Array, by_hot: Array) -> Array:
    """The side that can take less heat sets the limit."""
    return np.where(abs(by_hot) < abs(by_cold), by_hot, by_cold)


def _names(inputs: Sequence[Declaration]) -> str:
    return listed([own.variable.name for own in inputs if own.variable])


@dataclass(frozen=True, kw_only=True, eq=False)
class HotSide(Passage[HotSize, HotPoint]):
    """Gives up the heat that the cold side has gained."""

    noun = "hot side"
    takes_any_fluid = True

    exchanger: str

    @property
    def waits_for(self) -> tuple[str, ...]:
        return (self.exchanger,)

    def fixed_exit(self, like: Stream, engine: EngineState) -> Stream | None:
        return engine.element(self.exchanger, Exchanger).hot_exit(like, like.p)

    def _streams(self, hot: Stream, design_flow: Array, engine: EngineState) -> Counterflow:
        exchanger = engine.element(self.exchanger, Exchanger)
        hot_p = hot.p * engine.recovery(exchanger.hot_loss, hot, design_flow)
        cold_p = engine.point_of(exchanger).outlets[0].p
        return Counterflow(engine.inlet_of(exchanger), hot, cold_p, hot_p)

    def size(self, inlets: Sequence[Stream], engine: EngineState) -> HotSize:
        exchanger, flow = engine.element(self.exchanger, Exchanger), corrected_flow(inlets[0])
        if exchanger.effectiveness is not None:
            return HotSize(flow, exchanger.effectiveness)
        streams = self._streams(inlets[0], flow, engine)
        if streams.has_real_fluid:  # it never runs off design
            return HotSize(flow, np.zeros(1))
        return HotSize(
            flow, exchanger.design_effectiveness(streams, engine.point_of(exchanger).heat)
        )

    def operate(self, size: HotSize, inlets: Sequence[Stream], engine: EngineState) -> HotPoint:
        exchanger = engine.element(self.exchanger, Exchanger)
        (hot,), cold_side = inlets, engine.point_of(exchanger)
        streams, heat = self._streams(hot, size.corrected_flow, engine), cold_side.heat
        effectiveness = exchanger.effectiveness
        if effectiveness is None and not engine.is_design:
            effectiveness = size.effectiveness
        if effectiveness is not None and engine.scales_losses:
            flow_ratio = streams.cold.flow / engine.size_of(exchanger).flow
            effectiveness = scaled_effectiveness(effectiveness, flow_ratio)
        metal = None
        if exchanger.stores_heat and effectiveness is not None:
            metal = exchanger.from_metal(streams, effectiveness)
            heat = metal.from_hot
        if exchanger.has_only_air or metal:
            recovery = engine.recovery(exchanger.hot_loss, hot, size.corrected_flow)
            outlet = add_heat(hot, -heat / hot.flow, recovery)
        else:
            outlet = streams.cooled(heat)
        return HotPoint(
            outlets=(outlet,),
            streams=streams,
            warmed=cold_side.outlets[0],
            heat=heat,
            effectiveness=effectiveness,
            is_design=engine.is_design,
            from_metal=metal,
        )

    def processes(self, point: HotPoint, engine: EngineState) -> Iterator[Process]:
        yield replace(self.process(Role.HOT_SIDE), partner=self.exchanger, heat=-point.heat)

    def failures(self, point: HotPoint, engine: EngineState) -> Iterator[Failure]:
        exchanger = engine.element(self.exchanger, Exchanger)
        if leaving := exchanger.hot_exit(point.streams.hot, point.streams.hot_p):
            yield Failure(
                cannot_boil(leaving) & (exchanger.hot_T is None), "no_saturation", CANNOT_BOIL
            )
        for where, status, reason in exchanger.crossings(point) if engine.is_design else ():
            yield Failure(where, status, reason, subject=exchanger.spoken)

    def late_failures(self, point: HotPoint, engine: EngineState) -> Iterator[Failure]:
        exchanger = engine.element(self.exchanger, Exchanger)
        if point.from_metal:  # it may be hotter or colder than either stream
            return
        failure, least = partial(Failure, subject=exchanger.spoken), point.pinch.difference
        reason = "has temperatures that cross inside it. Ask for less heat, or set it by PINCH"
        given = point.streams.hot.flow * (point.streams.hot.h - point.outlets[0].h)
        is_crossed = (least < -_NEGLIGIBLE) | (given < 0.9999 * point.heat - 1)
        yield failure(is_crossed & (point.heat > 0), _CROSSED, reason)
        if engine.is_design and exchanger.least_difference is not None:
            is_missed = abs(least - exchanger.least_difference) > _NEGLIGIBLE
            yield failure(is_missed, "unbalanced", "cannot be brought to its PINCH")
        if engine.is_design and exchanger.effectiveness is not None and not exchanger.has_only_air:
            reason = "cannot meet its other conditions at so low an EFF"
            yield failure(point.touch.difference < -10 * _NEGLIGIBLE, "unbalanced", reason)

    def failure_hints(self, point: HotPoint, engine: EngineState) -> Iterator[Caution]:
        exchanger, warmed = engine.element(self.exchanger, Exchanger), point.warmed
        if exchanger.hot_end_difference is not None and isinstance(warmed.gas, RealFluid):
            wanted_T = point.streams.hot.T - exchanger.hot_end_difference
            words = f"the DTHOT of {exchanger.spoken} asks for about the boiling point"
            yield Caution(abs(wanted_T - warmed.gas.saturated(warmed.p, 0.0).T) < 10, words)

    def outputs(self, point: HotPoint, engine: EngineState) -> dict[Column, Array]:
        found = {outputs.HEAT: -point.heat}
        if point.effectiveness is not None:
            found[outputs.EFFICIENCY] = point.effectiveness
        return found
