"""$JUNCTION."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from cyclecalc.components.flow import mix
from cyclecalc.core import units
from cyclecalc.core.arrays import Array
from cyclecalc.deck.variables import ANY
from cyclecalc.engine.element import (
    AnyElement,
    Balance,
    EngineState,
    Failure,
    Fault,
    Point,
    Residual,
)
from cyclecalc.engine.fluid_states import (
    CANNOT_BOIL,
    QUALITY,
    cannot_boil,
    needs_real_fluid,
    saturated,
)
from cyclecalc.engine.inputs import Declaration, Input, link, option, optional
from cyclecalc.engine.passage import Passage
from cyclecalc.engine.solved import Caution, Process, Role
from cyclecalc.gas.real import RealStream
from cyclecalc.gas.stream import Stream

_NOTABLE_DROP = 0.1
_TELLING_DIFFERENCE = 500.0  # K, which weighs as 1 MJ/kg does in an exchanger's balance


class JunctionSize(NamedTuple):
    ratio: Array  # of the second stream's pressure over the first's


@dataclass(frozen=True, kw_only=True, eq=False)
class Junction(Passage[JunctionSize, Point]):
    """Joins two slow streams of one fluid, at the lower of their pressures."""

    noun = "junction"
    takes_any_fluid = True

    second_source: str = link("WITH", is_required=True)
    difference: Input[Array | None] = option(
        optional(
            "DT",
            "Temperature of the WITH stream minus that of the FROM stream; it sets a flow "
            "that the deck leaves out",
            units.TEMPERATURE,
            ANY,
        )
    )
    quality: Input[Array | None] = option(
        replace(
            QUALITY,
            meaning="Quality of the mixed stream, which is the vapour's fraction of the mass; in "
            "place of DT",
        )
    )

    @property
    def inlets(self) -> tuple[str, ...]:
        return self.source, self.second_source

    @property
    def flow_conditions(self) -> int:
        return int(self.difference is not None or self.quality is not None)

    def joined(self, others: Sequence[AnyElement]) -> Self:
        if self.quality is not None:
            needs_real_fluid(self, others, Junction.quality)
        return self

    def faults(self, given: Collection[Declaration]) -> Iterator[Fault]:
        if self.difference is not None and self.quality is not None:
            yield Fault("a junction takes DT or QUALITY, not both.")

    def design_balance(self) -> Balance:
        def error(engine: EngineState) -> Array:
            own, (first, second) = engine.element(self.key, Junction), engine.inlets[self.key]
            if own.difference is not None:
                return (second.T - first.T - own.difference) / _TELLING_DIFFERENCE
            assert own.quality is not None
            (mixed,) = engine.point_of(own).outlets
            return (mixed.h - saturated(mixed, mixed.p, own.quality).h) / 1e6

        what = "the temperatures that meet in" if self.quality is None else "the quality behind"
        return Balance((), (Residual(f"{what} {self.spoken}", error),) * self.flow_conditions)

    def operating_balance(self) -> Balance:
        def error(engine: EngineState) -> Array:
            first, second = engine.inlets[self.key]
            return np.log(second.p / first.p / engine.size_of(self).ratio)

        return Balance((), (Residual(f"the pressures that meet in {self.spoken}", error),))

    def size(self, inlets: Sequence[Stream], engine: EngineState) -> JunctionSize:
        return JunctionSize(inlets[1].p / inlets[0].p)

    def operate(self, size: JunctionSize, inlets: Sequence[Stream], engine: EngineState) -> Point:
        first, second = inlets
        p = np.minimum(first.p, second.p)
        lowered = first if (p == first.p).all() else first.throttled(p)
        return Point(outlets=(mix(lowered, second, second.flow),))

    def processes(self, point: Point, engine: EngineState) -> Iterator[Process]:
        yield self.process(Role.MIXER)

    def failures(self, point: Point, engine: EngineState) -> Iterator[Failure]:
        if self.quality is not None:
            yield Failure(cannot_boil(point.outlets[0]), "no_saturation", CANNOT_BOIL)

    def cautions(self, point: Point, engine: EngineState) -> Iterator[Caution]:
        words = (
            f"{self.spoken} throttles one of its streams by more than {_NOTABLE_DROP:.0%}, "
            "to the pressure of the other"
        )
        lowest = point.outlets[0].p
        for stream in engine.inlets[self.key]:
            is_throttled = lowest < (1 - _NOTABLE_DROP) * stream.p
            if isinstance(stream, RealStream) and is_throttled.any():
                is_throttled &= ~stream.is_liquid  # a drain loses little by it
            yield Caution(is_throttled, words, self.name)
