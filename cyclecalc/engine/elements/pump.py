"""$PUMP."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cyclecalc.components.machines import compress
from cyclecalc.core.arrays import Array
from cyclecalc.core.points import Column
from cyclecalc.deck.units import DECK_PRESSURE
from cyclecalc.deck.variables import EFFICIENCY, Variable
from cyclecalc.engine import outputs
from cyclecalc.engine.element import AnyElement, Balance, EngineState, Failure, Fault, Point
from cyclecalc.engine.fluid_states import needs_real_fluid
from cyclecalc.engine.inputs import Declaration, Input, optional, parameter, usual
from cyclecalc.engine.passage import Passage
from cyclecalc.engine.solved import Process, Role
from cyclecalc.gas.real import RealStream
from cyclecalc.gas.stream import Stream


@dataclass(frozen=True, kw_only=True)
class PumpPoint(Point):
    power: Array  # into the liquid


@dataclass(frozen=True, kw_only=True, eq=False)
class Pump(Passage[None, PumpPoint]):
    """Raises a liquid's pressure. Its motor's power is taken off that of the loads."""

    noun = "pump"
    takes_any_fluid = True

    p: Input[Array] = usual(
        parameter(
            optional("P", "Exit pressure; leave it out in a loop with no turbine", DECK_PRESSURE)
        )
    )
    efficiency: Input[Array] = parameter(Variable("ETA", "Isentropic efficiency", EFFICIENCY))
    drive_efficiency: Input[Array] = parameter(
        optional(
            "ETAM",
            "Drive efficiency: power given to the liquid over power drawn by the pump's motor",
            allowed=EFFICIENCY,
            preset=1,
        )
    )
    circulates: bool = False  # it makes up the losses of a loop that has no turbine

    def faults(self, given: Collection[Declaration]) -> Iterator[Fault]:
        if not (self.circulates or self.p.any()):
            yield Fault("P", is_missing=True)

    def design_balance(self) -> Balance:
        return Balance((self.handle(Pump.p),) if self.circulates else ())

    def guess(self, inlets: Sequence[Stream], engine: EngineState) -> Self:
        return replace(self, p=1.05 * inlets[0].p) if self.circulates else self

    def joined(self, others: Sequence[AnyElement]) -> Self:
        needs_real_fluid(self, others)
        return self

    def operate(self, size: None, inlets: Sequence[Stream], engine: EngineState) -> PumpPoint:
        (inlet,) = inlets
        outlet, work = compress(inlet, np.log(self.p / inlet.p), self.efficiency, False)
        power = inlet.flow * work
        return PumpPoint(outlets=(outlet,), power=power, delivered=-power / self.drive_efficiency)

    def processes(self, point: PumpPoint, engine: EngineState) -> Iterator[Process]:
        friction = -point.delivered - point.power
        yield replace(self.process(Role.PUMP), power_out=point.delivered, friction=friction)

    def failures(self, point: PumpPoint, engine: EngineState) -> Iterator[Failure]:
        inlet = engine.inlet_of(self)
        reason = "has a P below the pressure that reaches it"
        yield Failure(self.p < inlet.p * (1 - 1e-9), "pressure_reversed", reason, (self.p, inlet.p))
        assert isinstance(inlet, RealStream)
        reason = "takes in vapour. Condense it first, or use a $COMPRESSOR"
        yield Failure(~inlet.is_liquid, "not_liquid", reason)

    def outputs(self, point: PumpPoint, engine: EngineState) -> dict[Column, Array]:
        return {
            outputs.PRESSURE_RATIO: self.p / engine.inlet_of(self).p,
            outputs.EFFICIENCY: self.efficiency,
            outputs.POWER: point.power,
        }
