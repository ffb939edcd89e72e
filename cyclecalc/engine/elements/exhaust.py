"""$EXHAUST."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cyclecalc.components.flow import corrected_flow, duct
from cyclecalc.core.arrays import Array
from cyclecalc.core.points import Column
from cyclecalc.engine import outputs
from cyclecalc.engine.element import Balance, EngineState, Point, Residual
from cyclecalc.engine.inputs import LOSS, Input, setting
from cyclecalc.engine.passage import LossSize, Passage
from cyclecalc.engine.solved import Process, Role
from cyclecalc.gas.stream import Stream


@dataclass(frozen=True, kw_only=True)
class ExhaustPoint(Point):
    ratio: Array  # total over ambient pressure
    recovery: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Exhaust(Passage[LossSize, ExhaustPoint]):
    """Discharges at ambient pressure, behind its loss, with no thrust."""

    noun = "exhaust"
    ends_stream = True

    loss: Input[Array] = setting(LOSS)

    def design_balance(self) -> Balance:
        return Balance((), (Residual(f"the pressure at {self.spoken}", self._pressure_error),))

    def operating_balance(self) -> Balance:
        return Balance((), (Residual(f"the pressure of {self.spoken}", self._pressure_error),))

    def _pressure_error(self, engine: EngineState) -> Array:
        point = engine.point_of(self)
        return np.log(point.ratio * point.recovery)

    def size(self, inlets: Sequence[Stream], engine: EngineState) -> LossSize:
        return LossSize(corrected_flow(inlets[0]))

    def operate(
        self, size: LossSize, inlets: Sequence[Stream], engine: EngineState
    ) -> ExhaustPoint:
        (inlet,), ambient_p = inlets, engine.intake.ambient.p
        return ExhaustPoint(
            outlets=(duct(inlet, ambient_p / inlet.p),),
            ratio=inlet.p / ambient_p,
            recovery=engine.recovery(self.loss, inlet, size.corrected_flow),
        )

    def processes(self, point: ExhaustPoint, engine: EngineState) -> Iterator[Process]:
        yield self.process(Role.EXHAUST)

    def outputs(self, point: ExhaustPoint, engine: EngineState) -> dict[Column, Array]:
        return {outputs.PRESSURE_RATIO: point.ratio}
