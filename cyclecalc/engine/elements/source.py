"""$SOURCE."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from cyclecalc.core import units
from cyclecalc.core.arrays import Array
from cyclecalc.engine.circuit import Circuit
from cyclecalc.engine.element import (
    AnyElement,
    Balance,
    Doubt,
    EngineState,
    Failure,
    Fault,
    Opening,
    Point,
)
from cyclecalc.engine.fluid_states import (
    CANNOT_BOIL,
    QUALITY,
    cannot_boil,
    needs_real_fluid,
    saturated,
)
from cyclecalc.engine.inputs import Declaration, Input, option, optional
from cyclecalc.engine.passage import doubt_cold
from cyclecalc.engine.solved import Process, Role
from cyclecalc.gas.species import STANDARD_T
from cyclecalc.gas.stream import Stream


class SourceSize(NamedTuple):
    flow: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Source(Circuit[SourceSize, Point]):
    """Starts an open circuit, such as that of feed water or of cooling water."""

    noun = "source"
    gives_energy = True

    T: Input[Array | None] = option(
        optional("T", "Temperature at the start of the circuit", units.TEMPERATURE), is_setting=True
    )
    quality: Input[Array | None] = option(QUALITY)

    def joined(self, others: Sequence[AnyElement]) -> Self:
        if self.quality is not None:
            needs_real_fluid(self, others, Source.quality)
        return self

    def faults(self, given: Collection[Declaration]) -> Iterator[Fault]:
        yield from super().faults(given)
        if self.T is None and self.quality is None:
            yield Fault("T", is_missing=True)
        elif self.T is not None and self.quality is not None:
            yield Fault("a source takes T or QUALITY, not both.")

    def doubts(self) -> Iterator[Doubt]:
        return doubt_cold(Source.T, self.T)

    def design_balance(self) -> Balance:
        return self.sought()

    def size(self, inlets: Sequence[Stream], engine: EngineState) -> SourceSize:
        return SourceSize(self.design_flow(engine))

    def opened(self, setting: Declaration, engine: EngineState) -> Opening:
        is_flow = setting is Circuit.flow
        return Opening({setting: engine.size_of(self).flow}) if is_flow else Opening()

    def operate(self, size: SourceSize, inlets: Sequence[Stream], engine: EngineState) -> Point:
        T, zero = STANDARD_T if self.T is None else self.T, engine.zero
        flow = self.flow if self.flow.any() else size.flow
        stream = self.gas(engine).stream(T + zero, self.p + zero, flow + zero)
        if self.quality is not None:
            stream = saturated(stream, stream.p, self.quality)
        return Point(outlets=(stream,))

    def inner_streams(self, point: Point) -> dict[str, Stream]:
        return {f"{self.name}: feed": point.outlets[0]}

    def processes(self, point: Point, engine: EngineState) -> Iterator[Process]:
        feed = tuple(self.inner_streams(point))
        yield Process(
            name=self.name, role=Role.SOURCE, inlets=feed, outlets=self.outlets, circuit=self.name
        )

    def failures(self, point: Point, engine: EngineState) -> Iterator[Failure]:
        if self.quality is not None:
            yield Failure(cannot_boil(point.outlets[0]), "no_saturation", CANNOT_BOIL)
