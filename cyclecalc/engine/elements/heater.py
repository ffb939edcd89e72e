"""$HEATER."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from cyclecalc.components.flow import corrected_flow
from cyclecalc.core import units
from cyclecalc.core.arrays import Array
from cyclecalc.core.points import Column
from cyclecalc.deck.variables import EFFICIENCY, POSITIVE, Variable
from cyclecalc.engine import outputs
from cyclecalc.engine.element import AnyElement, EngineState, Failure, Handle, Point
from cyclecalc.engine.fired import Fired
from cyclecalc.engine.inputs import LOSS, Input, setting
from cyclecalc.engine.passage import Passage
from cyclecalc.engine.solved import Caution, Process, Role
from cyclecalc.gas.stream import Stream


class HeaterSize(NamedTuple):
    corrected_flow: Array
    T: Array


@dataclass(frozen=True, kw_only=True)
class HeaterPoint(Point):
    heat: Array  # into the fluid


@dataclass(frozen=True, kw_only=True, eq=False)
class Heater(Passage[HeaterSize, HeaterPoint]):
    """Heats a stream to a temperature from outside, as a reactor, a furnace or the sun does."""

    noun = "heater"
    gives_energy = takes_any_fluid = fixes_exit = True
    engine_columns = (outputs.HEAT_INPUT,)

    T: Input[Array] = setting(
        Variable("T", "Exit temperature", POSITIVE, quantity=units.TEMPERATURE)
    )
    loss: Input[Array] = setting(LOSS)
    efficiency: Input[Array] = setting(
        Variable("ETA", "Share of the heat supplied that reaches the fluid", EFFICIENCY, 1)
    )
    helps_burner: bool = False

    def joined(self, others: Sequence[AnyElement]) -> Self:
        return replace(self, helps_burner=any(isinstance(other, Fired) for other in others))

    @property
    def throttle(self) -> Handle | None:
        return None if self.helps_burner else self.handle(Heater.T)

    def fixed_exit(self, like: Stream, engine: EngineState) -> Stream:
        return like.at(self.T + engine.zero, like.p)

    def size(self, inlets: Sequence[Stream], engine: EngineState) -> HeaterSize:
        return HeaterSize(corrected_flow(inlets[0]), self.T)

    def operate(
        self, size: HeaterSize, inlets: Sequence[Stream], engine: EngineState
    ) -> HeaterPoint:
        (inlet,) = inlets
        p = inlet.p * engine.recovery(self.loss, inlet, size.corrected_flow)
        outlet = inlet.at(self.T + engine.zero, p)
        return HeaterPoint(outlets=(outlet,), heat=inlet.flow * (outlet.h - inlet.h_at_T))

    def processes(self, point: HeaterPoint, engine: EngineState) -> Iterator[Process]:
        wasted = point.heat / self.efficiency - point.heat
        yield replace(self.process(Role.HEATER), heat=point.heat, wasted_heat=wasted)

    def late_failures(self, point: HeaterPoint, engine: EngineState) -> Iterator[Failure]:
        reason = "is set colder than the fluid that enters it"
        yield Failure(point.heat < 0, "heater_too_cold", reason)

    def cautions(self, point: HeaterPoint, engine: EngineState) -> Iterator[Caution]:
        is_hotter = self.T + engine.zero > 1.0001 * engine.size_of(self).T
        yield Caution(is_hotter, f"{self.spoken} runs above its design temperature", self.name)

    def outputs(self, point: HeaterPoint, engine: EngineState) -> dict[Column, Array]:
        return {outputs.HEAT: point.heat}

    def totals(self, point: HeaterPoint) -> dict[Column, Array]:
        return {outputs.HEAT_INPUT: point.heat / self.efficiency}
