"""$SINK."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.points import Column
from cyclecalc.deck.variables import SWITCH, Variable
from cyclecalc.engine import outputs
from cyclecalc.engine.element import AnyElement, EngineState, LayoutError, Point
from cyclecalc.engine.elements.condenser import Condenser
from cyclecalc.engine.elements.exchanger import Exchanger, HotSide
from cyclecalc.engine.elements.heater import Heater
from cyclecalc.engine.inputs import Input, parameter
from cyclecalc.engine.passage import Passage
from cyclecalc.engine.solved import Caution, Process, Role
from cyclecalc.gas.stream import Stream

_NOTABLE = 1.0  # J/kg


@dataclass(frozen=True, kw_only=True)
class SinkPoint(Point):
    gained: Array  # W, since its source


@dataclass(frozen=True, kw_only=True, eq=False)
class Sink(Passage[None, SinkPoint]):
    """Ends an open circuit, at whatever pressure arrives."""

    noun = "sink"
    ends_stream = takes_any_fluid = True

    product: Input[Array] = parameter(
        Variable(
            "PRODUCT",
            "Use of the stream's heat: 0 wasted, 1 a product, such as process steam",
            SWITCH,
            0,
            whole=True,
        )
    )
    ends_heat_source: bool = False  # its circuit only gives heat, as brine does

    @property
    def is_product(self) -> bool:
        return bool(self.product[0])

    def joined(self, others: Sequence[AnyElement]) -> Self:
        if not self.circuit:
            message = "ends a path of air, which needs an $EXHAUST or a $NOZZLE."
            raise LayoutError(self.name, f"{self.spoken} {message}")
        fellows = [other for other in others if other.circuit == self.circuit]
        is_heated = any(isinstance(own, Heater | Exchanger) for own in fellows)
        is_cooled = any(isinstance(own, HotSide | Condenser) for own in fellows)
        return replace(self, ends_heat_source=is_cooled and not (is_heated or self.is_product))

    def operate(self, size: None, inlets: Sequence[Stream], engine: EngineState) -> SinkPoint:
        (inlet,), fed = inlets, engine.streams[self.circuit]
        return SinkPoint(outlets=(inlet,), gained=inlet.flow * (inlet.h - fed.h))

    def processes(self, point: SinkPoint, engine: EngineState) -> Iterator[Process]:
        yield replace(self.process(Role.SINK), is_product=self.is_product)

    def cautions(self, point: SinkPoint, engine: EngineState) -> Iterator[Caution]:
        if not self.ends_heat_source:
            words = (
                f"the fluid reaches {self.spoken} with less heat than its source gave it. The "
                "difference counts as heat input, on which the efficiency rests. Feed it "
                "colder and heat it within the plant, or close it with a $LOOP"
            )
            yield Caution(point.gained < -_NOTABLE * point.outlets[0].flow, words, self.name)

    def totals(self, point: SinkPoint) -> dict[Column, Array]:
        """A fluid that leaves with less than it brought has been a source of heat."""
        return {
            outputs.HEAT_INPUT: np.maximum(-point.gained, 0),
            outputs.PROCESS_HEAT: np.maximum(point.gained, 0) * self.is_product,
        }
