"""$COOLER."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from cyclecalc.components.flow import corrected_flow
from cyclecalc.components.moisture import condense
from cyclecalc.core import units
from cyclecalc.core.arrays import Array
from cyclecalc.core.points import Column
from cyclecalc.deck.variables import POSITIVE, SWITCH, Variable
from cyclecalc.engine import outputs
from cyclecalc.engine.element import NOTICEABLE, Doubt, EngineState, Failure, Idle, Point
from cyclecalc.engine.inputs import LOSS, Input, parameter, setting
from cyclecalc.engine.passage import Passage, doubt_cold
from cyclecalc.engine.solved import Caution, Process, Role
from cyclecalc.engine.wet import CONDENSATE
from cyclecalc.gas.humidity import FREEZING_T
from cyclecalc.gas.stream import Stream


class CoolerSize(NamedTuple):
    corrected_flow: Array
    warming: Array  # K, which no real cooler has


@dataclass(frozen=True, kw_only=True)
class CoolerPoint(Point):
    condensate: Stream | None  # None if no point has any


@dataclass(frozen=True, kw_only=True, eq=False)
class Cooler(Passage[CoolerSize, CoolerPoint]):
    """Cools a stream to a temperature, and drains the water that condenses.

    Off design, gas that is colder keeps its temperature.
    """

    noun = "cooler"
    takes_any_fluid = fixes_exit = True
    station_columns = (CONDENSATE,)

    T: Input[Array] = setting(
        Variable("T", "Exit temperature", POSITIVE, quantity=units.TEMPERATURE)
    )
    loss: Input[Array] = setting(LOSS)
    condenses: Input[Array] = parameter(
        Variable(
            "CONDENSE",
            "Water below the dew point: 1 condenses and is drained, 0 stays vapour as in an "
            "$INPUT deck",
            SWITCH,
            1,
            whole=True,
            optional=True,
        )
    )

    @property
    def drain(self) -> str:
        return f"{self.name}: condensate"

    def doubts(self) -> Iterator[Doubt]:
        return doubt_cold(Cooler.T, self.T)

    def idle_inputs(self) -> Iterator[Idle]:
        if self.circuit:
            yield Idle(Cooler.condenses, "its circuit holds no humid air", neutral=1)

    def fixed_exit(self, like: Stream, engine: EngineState) -> Stream:
        return like.at(self.T + engine.zero, like.p)

    def size(self, inlets: Sequence[Stream], engine: EngineState) -> CoolerSize:
        return CoolerSize(corrected_flow(inlets[0]), self.T - inlets[0].T)

    def operate(
        self, size: CoolerSize, inlets: Sequence[Stream], engine: EngineState
    ) -> CoolerPoint:
        (inlet,) = inlets
        T = engine.cooled_T(self.T, inlet)
        recovery = engine.recovery(self.loss, inlet, size.corrected_flow)
        cooled = inlet.at(T, inlet.p * recovery)
        is_drained = self.condenses[0] and not self.circuit
        outlet, condensate = condense(cooled) if is_drained else (cooled, None)
        return CoolerPoint(outlets=(outlet,), condensate=condensate)

    def processes(self, point: CoolerPoint, engine: EngineState) -> Iterator[Process]:
        outlets = (*self.outlets, *self.inner_streams(point))
        yield replace(self.process(Role.COOLER), outlets=outlets, heat=self._heat(point, engine))

    def inner_streams(self, point: CoolerPoint) -> dict[str, Stream]:
        return {self.drain: point.condensate} if point.condensate else {}

    def failures(self, point: CoolerPoint, engine: EngineState) -> Iterator[Failure]:
        if point.condensate:
            is_all = point.condensate.flow > (1 - 1e-9) * engine.inlet_of(self).flow
            yield Failure(is_all, "invalid", "condenses the whole of its stream. Raise its T")

    def cautions(self, point: CoolerPoint, engine: EngineState) -> Iterator[Caution]:
        heats = engine.size_of(self).warming > NOTICEABLE
        words = f"{self.spoken} heats the gas at the design point. Lower its T, or remove it"
        yield Caution(heats, words, self.name, is_unphysical=True)
        if water := point.condensate:
            words = (
                f"{self.spoken} would gather frost. Its condensate is taken as liquid, "
                "so its heat leaves out that of freezing"
            )
            yield Caution((water.flow > 0) & (water.T < FREEZING_T - NOTICEABLE), words, self.name)

    def outputs(self, point: CoolerPoint, engine: EngineState) -> dict[Column, Array]:
        drained = point.condensate.flow if point.condensate else engine.zero
        return {outputs.HEAT: self._heat(point, engine), CONDENSATE: drained}

    def _heat(self, point: CoolerPoint, engine: EngineState) -> Array:
        inlet, outlet, water = engine.inlet_of(self), point.outlets[0], point.condensate
        heat = inlet.flow * (outlet.h - inlet.h_at_T)
        return heat + water.flow * (water.h - outlet.h) if water else heat
