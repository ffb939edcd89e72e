"""$INLET."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from cyclecalc.components.flight import ram, shock_recovery
from cyclecalc.components.flow import duct
from cyclecalc.components.statics import sound_speed
from cyclecalc.core import units
from cyclecalc.core.arrays import Array, as_array
from cyclecalc.core.atmosphere import standard_atmosphere
from cyclecalc.deck.variables import SWITCH, Variable
from cyclecalc.engine.element import (
    Balance,
    Doubt,
    Element,
    EngineState,
    Failure,
    Fault,
    Idle,
    Intake,
    Opening,
    Residual,
)
from cyclecalc.engine.elements.injector import Injector
from cyclecalc.engine.inputs import (
    LOSS,
    Declaration,
    Input,
    internal,
    option,
    optional,
    setting,
)
from cyclecalc.engine.passage import doubt_cold
from cyclecalc.engine.point_variables import (
    ALTITUDE,
    HUMIDITY,
    ISA_DEVIATION,
    MACH,
    RELATIVE_HUMIDITY,
    SITE_P,
    SITE_T,
    TWO_HUMIDITIES,
)
from cyclecalc.engine.solved import Caution, Process, Role
from cyclecalc.engine.wet import is_past_saturation
from cyclecalc.gas.humidity import SATURATED, humidity_by_mass, relative_humidity
from cyclecalc.gas.species import humid_air
from cyclecalc.gas.stream import Stream
from cyclecalc.gas.water import WATER

_SEA_LEVEL_T, _SEA_LEVEL_P = standard_atmosphere(as_array(0))
_FLOW_GUESS = np.array([50.0])  # kg/s
_AIR_PER_WATER = 30  # in a first guess, so that injected water does not put the flame out


class InletSize(NamedTuple):
    """The design point's air."""

    humidity: Array
    relative_humidity: Array


@dataclass(frozen=True, kw_only=True)
class InletPoint(Intake):
    corrected_flow: Array  # kg/s at sea level on a standard day


@dataclass(frozen=True, kw_only=True, eq=False)
class Inlet(Element[InletSize, InletPoint]):
    """Takes in the surrounding air, brings it to rest without loss, and then loses pressure."""

    noun = "inlet"

    flow: Input[Array] = setting(
        optional(
            "FLOW",
            "Air flow, humidity included; leave it out to size the engine for THRUST or POWER",
            units.MASS_FLOW,
        )
    )
    thrust: Input[Array | None] = option(
        optional("THRUST", "Design net thrust, for which the air flow is sized", units.FORCE)
    )
    power: Input[Array | None] = option(
        optional("POWER", "Design power to the loads, for which the flow is sized", units.POWER)
    )
    altitude: Input[Array] = setting(ALTITUDE)
    mach: Input[Array] = setting(MACH)
    isa_deviation: Input[Array] = setting(ISA_DEVIATION)
    site_T: Input[Array | None] = option(SITE_T, is_setting=True)
    site_p: Input[Array | None] = option(SITE_P, is_setting=True)
    humidity: Input[Array] = setting(replace(HUMIDITY, replaces=("RH",)))
    relative_humidity: Input[Array | None] = option(
        replace(RELATIVE_HUMIDITY, replaces=("W",)), is_setting=True
    )
    loss: Input[Array] = setting(LOSS)
    has_shock: Input[Array] = setting(
        Variable(
            "SHOCK",
            "Shock loss above Mach 1: 0 none, 1 that of MIL-E-5008, in addition to LOSS",
            SWITCH,
            0,
            whole=True,
            optional=True,
        )
    )
    # These two fall to 0 on the way to a point that has an altitude.
    at_site_T: Input[Array] = internal(1.0)
    at_site_p: Input[Array] = internal(1.0)
    carries_humidity: Input[Array] = internal(1.0)  # 0 once a point gives its own W
    recovery: Input[Array] = internal(1.0)  # a further share of total pressure that is kept
    corrected_flow: Input[Array] = internal()  # sets the flow wherever that is zero
    air: Input[Array] = internal()  # its composition, if the humidity does not tell it

    def faults(self, given: Collection[Declaration]) -> Iterator[Fault]:
        if self.relative_humidity is not None and self.humidity.any():
            yield Fault(TWO_HUMIDITIES)

    def idle_inputs(self) -> Iterator[Idle]:
        if self.site_T is not None and self.site_p is not None:
            yield Idle(Inlet.altitude, "TS0 and PS0 are given")

    def doubts(self) -> Iterator[Doubt]:
        yield from doubt_cold(Inlet.site_T, self.site_T)
        if self.site_p is not None:
            words = "is no atmosphere's. Sea level has 10.1325 N/cm2, or 14.696 psia"
            yield Doubt(Inlet.site_p, self.site_p > 2 * _SEA_LEVEL_P, words)

    @property
    def has_flow(self) -> bool:
        return bool(self.flow.any() or self.corrected_flow.any())

    @property
    def _is_carried(self) -> bool:
        """Whether its humidity is the design's W."""
        is_by_mass = self.relative_humidity is None
        return is_by_mass and bool(self.humidity.any() and self.carries_humidity.all())

    def design_balance(self) -> Balance:
        residuals = []
        if self.thrust is not None:
            residuals.append(Residual("the thrust", lambda engine: engine.net_thrust, self.thrust))
        if self.power is not None:
            residuals.append(Residual("the power", lambda engine: engine.plant_power, self.power))
        return Balance(() if self.has_flow else (self.handle(Inlet.flow),), tuple(residuals))

    def operating_balance(self) -> Balance:
        # The corrected flow changes far less from point to point than the flow does.
        return Balance((self.handle(Inlet.corrected_flow),))

    def why_fixed(self, setting: Declaration) -> str:
        return "the engine then takes the air that it needs" if setting is Inlet.flow else ""

    def opened(self, setting: Declaration, engine: EngineState) -> Opening:
        point, zero, one = engine.point_of(self), np.zeros(1), np.ones(1)
        air = point.ambient
        openings: dict[Declaration, Opening] = {
            Inlet.corrected_flow: Opening(
                {Inlet.flow: zero, Inlet.corrected_flow: point.corrected_flow}
            ),
            Inlet.altitude: Opening(then={Inlet.at_site_T: zero, Inlet.at_site_p: zero}),
            Inlet.site_T: Opening(
                {Inlet.site_T: air.T - self.isa_deviation},
                {Inlet.at_site_T: one, Inlet.isa_deviation: zero},
            ),
            Inlet.site_p: Opening({Inlet.site_p: air.p}, {Inlet.at_site_p: one}),
            Inlet.humidity: Opening(
                {
                    Inlet.humidity: point.humidity,
                    Inlet.relative_humidity: None,
                    Inlet.carries_humidity: zero,
                }
            ),
            Inlet.relative_humidity: Opening({Inlet.relative_humidity: point.relative_humidity}),
        }
        return openings.get(setting, Opening())

    def guess(self, inlets: Sequence[Stream], engine: EngineState) -> Self:
        if self.has_flow:
            return self
        water = sum(own.flow for own in engine.having(Injector))
        return replace(self, flow=np.maximum(_FLOW_GUESS, _AIR_PER_WATER * water))

    def _weather(self, zero: Array) -> tuple[Array, Array, Array]:
        """The air's temperature, pressure and humidity, as they are given."""
        T, p = standard_atmosphere(self.altitude + zero)
        if self.site_T is not None:
            T = T + self.at_site_T * (self.site_T - T)
        if self.site_p is not None:
            p = p + self.at_site_p * (self.site_p - p)
        T = T + self.isa_deviation
        if self.relative_humidity is None:
            return T, p, self.humidity
        return T, p, humidity_by_mass(self.relative_humidity, T, p)

    def size(self, inlets: Sequence[Stream], engine: EngineState) -> InletSize:
        if self.relative_humidity is None and not self.humidity.any():
            return InletSize(self.humidity, self.humidity)
        T, p, humidity = self._weather(engine.zero)
        return InletSize(humidity, relative_humidity(humidity, T, p))

    def operate(self, size: InletSize, inlets: Sequence[Stream], engine: EngineState) -> InletPoint:
        zero = engine.zero
        T, p, humidity = self._weather(zero)
        if not engine.is_design and self._is_carried:
            # A design that is past saturation keeps its excess, so that its own air returns it.
            most = humidity_by_mass(np.maximum(size.relative_humidity, 1), T, p)
            humidity = np.fmin(humidity, most)
        if self.air.any():
            water = (humidity - size.humidity) / (1 + humidity)
            air = self.air + water * (WATER - self.air)
        else:
            air = humid_air(humidity)
        ambient = Stream(engine.gas(air + zero), T, p, zero)
        speed = self.mach * sound_speed(ambient)
        shock = 1 - self.has_shock * (1 - shock_recovery(self.mach))
        face = duct(ram(ambient, speed), (1 - self.loss) * self.recovery * shock)
        correction = np.sqrt(face.T / _SEA_LEVEL_T) / (face.p / _SEA_LEVEL_P)
        flow = np.where(self.flow > 0, self.flow, self.corrected_flow / correction)
        return InletPoint(
            outlets=(face.with_flow(flow),),
            thrust=-flow * speed,  # the ram drag
            ambient=ambient.with_flow(flow),
            flight_speed=speed,
            corrected_flow=flow * correction,
            humidity=humidity,
        )

    def processes(self, point: InletPoint, engine: EngineState) -> Iterator[Process]:
        yield Process(
            name=self.name,
            role=Role.INLET,
            outlets=self.outlets,
            velocity=point.flight_speed,
            thrust=point.thrust,
        )

    def failures(self, point: InletPoint, engine: EngineState) -> Iterator[Failure]:
        reason = (
            "is above the standard atmosphere, or in air colder than 150 K. Check ALT, DT and TS0"
        )
        yield Failure(~(point.ambient.T > 150), "invalid", reason)
        reason = "has air so hot or so thin that its RH leaves no room for air. Check TS0 and PS0"
        yield Failure(np.isnan(point.humidity + engine.zero), "invalid", reason)

    def cautions(self, point: InletPoint, engine: EngineState) -> Iterator[Caution]:
        is_past = is_past_saturation(point.ambient)
        words = (
            "the air's W is past saturation, yet all of it is taken as vapour. W is water per "
            "unit of dry air: for a relative humidity of 60%, give RH=.6"
        )
        if not point.humidity.any():  # its composition is given
            words = "the air holds more water than saturates it, yet all of it is taken as vapour"
        yield Caution(is_past, words, self.name)
        if self._is_carried:
            words = (
                "the air cannot hold the design's W, so it is taken as saturated. "
                "Give the point its own W or RH, or design with RH"
            )
            yield Caution((point.humidity * SATURATED < self.humidity) & ~is_past, words, self.name)
