"""$INLET."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cyclecalc.components.flight import ram, shock_recovery
from cyclecalc.components.flow import duct
from cyclecalc.components.statics import sound_speed
from cyclecalc.core import units
from cyclecalc.core.arrays import Array, as_array
from cyclecalc.core.atmosphere import standard_atmosphere
from cyclecalc.deck.units import DECK_PRESSURE
from cyclecalc.deck.variables import FRACTION, Variable
from cyclecalc.engine.element import (
    AnyElement,
    Balance,
    Doubt,
    Element,
    EngineState,
    Failure,
    Handle,
    Idle,
    Intake,
    Residual,
)
from cyclecalc.engine.inputs import (
    LOSS,
    Input,
    internal,
    option,
    optional,
    parameter,
    setting,
)
from cyclecalc.engine.passage import doubt_cold
from cyclecalc.engine.point_variables import ALTITUDE, ISA_DEVIATION, MACH
from cyclecalc.engine.solved import Process, Role
from cyclecalc.gas.species import humid_air
from cyclecalc.gas.stream import Stream

_SEA_LEVEL_T, _SEA_LEVEL_P = standard_atmosphere(as_array(0))
_FLOW_GUESS = np.array([50.0])  # kg/s


@dataclass(frozen=True, kw_only=True)
class InletPoint(Intake):
    corrected_flow: Array  # kg/s at sea level on a standard day


@dataclass(frozen=True, kw_only=True, eq=False)
class Inlet(Element[None, InletPoint]):
    """Takes in the surrounding air, brings it to rest without loss, and then loses pressure."""

    noun = "inlet"

    flow: Input[Array] = setting(
        optional(
            "FLOW", "Air flow; leave it out to size the engine for THRUST or POWER", units.MASS_FLOW
        )
    )
    thrust: Input[Array | None] = option(
        optional("THRUST", "Net thrust to size the flow for", units.FORCE)
    )
    power: Input[Array | None] = option(
        optional("POWER", "Power to the loads to size the flow for", units.POWER)
    )
    altitude: Input[Array] = setting(ALTITUDE)
    mach: Input[Array] = setting(MACH)
    isa_deviation: Input[Array] = setting(ISA_DEVIATION)
    site_T: Input[Array | None] = option(
        optional("TS0", "Ambient temperature, in place of the standard day's", units.TEMPERATURE)
    )
    site_p: Input[Array | None] = option(
        optional("PS0", "Ambient pressure, in place of the standard day's", DECK_PRESSURE)
    )
    humidity: Input[Array] = parameter(
        Variable("W", "Humidity: mass of water per unit of dry air", FRACTION, 0)
    )
    loss: Input[Array] = setting(LOSS)
    at_site: Input[Array] = internal(1.0)  # falls to 0 on the way to a point that has an altitude
    recovery: Input[Array] = internal(1.0)  # a further share of total pressure that is kept
    has_shock: Input[Array] = internal()  # 1 for the supersonic loss too
    corrected_flow: Input[Array] = internal()  # sets the flow wherever that is zero
    air: Input[Array] = internal()  # its composition, if the humidity does not tell it

    def joined(self, others: Sequence[AnyElement]) -> Self:
        return self if self.air.any() else replace(self, air=humid_air(self.humidity))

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

    def by_corrected_flow(self, engine: EngineState) -> dict[Handle, Array]:
        """Settings that give the same flow, and let that balance act."""
        return {
            self.handle(Inlet.flow): np.zeros(1),
            self.handle(Inlet.corrected_flow): engine.point_of(self).corrected_flow,
        }

    def guess(self, inlets: Sequence[Stream], engine: EngineState) -> Self:
        return self if self.has_flow else replace(self, flow=_FLOW_GUESS)

    def operate(self, size: None, inlets: Sequence[Stream], engine: EngineState) -> InletPoint:
        zero = engine.zero
        T, p = standard_atmosphere(self.altitude + zero)
        if self.site_T is not None:
            T = T + self.at_site * (self.site_T - T)
        if self.site_p is not None:
            p = p + self.at_site * (self.site_p - p)
        ambient = Stream(engine.gas(self.air + zero), T + self.isa_deviation, p, zero)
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
        reason = "is above the standard atmosphere, or in air colder than 150 K"
        yield Failure(~(point.ambient.T > 150), "invalid", reason)
