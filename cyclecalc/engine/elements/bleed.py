"""$BLEED."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cyclecalc.components.machines import Machined
from cyclecalc.core import units
from cyclecalc.core.arrays import Array, as_array
from cyclecalc.core.points import Column
from cyclecalc.deck.variables import FRACTION, Range, Variable
from cyclecalc.engine import outputs
from cyclecalc.engine.element import NOTICEABLE, Doubt, Element, EngineState, Idle, Opening, Point
from cyclecalc.engine.inputs import Declaration, Input, internal, link, option, optional, setting
from cyclecalc.engine.passage import doubt_cold
from cyclecalc.engine.solved import Caution, Process, Role
from cyclecalc.gas.stream import Stream


@dataclass(frozen=True, kw_only=True, eq=False)
class Bleed(Element[tuple[Array], Point]):
    """A side stream, from one element to another or overboard.

    Its size is how much the design point warms it. With no `origin`, it only leads the stream
    of an existing station to its `destination`.
    """

    noun = "bleed"

    origin: str = link("FROM", follows=True)
    destination: str = link("TO")
    share: Input[Array] = setting(
        Variable("SHARE", "Fraction of the flow at FROM that is bled", Range(0, 1, high_open=True)),
        step=0.5,
    )
    pressure_share: Input[Array | None] = option(
        optional(
            "PRESSURE",
            "For an interstage bleed: the fraction of the compressor's pressure rise that the "
            "bleed receives",
            allowed=FRACTION,
        )
    )
    work_share: Input[Array | None] = option(
        optional(
            "WORK",
            "For an interstage bleed: the fraction of the compressor's specific work that the "
            "bleed receives",
            allowed=FRACTION,
        )
    )
    entry: Input[Array] = setting(
        Variable(
            "ENTRY",
            "For turbine coolant: the fraction that enters ahead of the turbine and does work "
            "in it",
            FRACTION,
            0,
        )
    )
    T: Input[Array | None] = option(
        optional("T", "Temperature to which the bleed is cooled", units.TEMPERATURE),
        is_setting=True,
    )
    used: Input[Array] = internal(1.0)  # the share that arrives; the rest goes overboard
    enters_turbine: bool = False

    @property
    def station(self) -> str:
        return self.stations[0] if self.stations else self.name

    @property
    def tap(self) -> str:
        """The stream as it leaves its origin."""
        return f"{self.name}: tap"

    @property
    def inlets(self) -> tuple[str, ...]:
        return (self.tap,) if self.origin else ()

    @property
    def outlets(self) -> tuple[str, ...]:
        return (self.station,) if self.origin else ()

    @property
    def is_interstage(self) -> bool:
        return self.pressure_share is not None or self.work_share is not None

    def idle_inputs(self) -> Iterator[Idle]:
        if not self.enters_turbine:
            yield Idle(Bleed.entry, "the bleed goes to no turbine")

    def doubts(self) -> Iterator[Doubt]:
        return doubt_cold(Bleed.T, self.T)

    def opened(self, setting: Declaration, engine: EngineState) -> Opening:
        is_uncooled = setting is Bleed.T and self.T is None
        return Opening({Bleed.T: engine.inlet_of(self).T} if is_uncooled else {})

    def from_exit(self, outlet: Stream) -> Stream:
        return outlet.with_flow(outlet.flow * self.share)

    def from_within(self, inlet: Stream, whole: Machined) -> Machined:
        """The stream that leaves a compressor part of the way through, and the work done on it."""
        share = as_array(1.0) if self.work_share is None else self.work_share
        work, p = share * whole.work, whole.outlet.p
        if self.pressure_share is not None:
            p = inlet.p + self.pressure_share * (p - inlet.p)
        bled = inlet.with_flow(inlet.flow * self.share)
        return Machined(bled.toward(whole.outlet, share, inlet.h + work, p), work)

    def size(self, inlets: Sequence[Stream], engine: EngineState) -> tuple[Array]:
        return (engine.zero if self.T is None else self.T - inlets[0].T,)

    def operate(self, size: tuple[Array], inlets: Sequence[Stream], engine: EngineState) -> Point:
        if self.T is None:
            return Point(outlets=tuple(inlets))
        (tapped,) = inlets
        return Point(outlets=(tapped.at(engine.cooled_T(self.T, tapped), tapped.p),))

    def processes(self, point: Point, engine: EngineState) -> Iterator[Process]:
        for heat in self.outputs(point, engine).values():
            yield Process(
                name=self.name,
                role=Role.COOLER,
                inlets=self.inlets,
                outlets=self.outlets,
                heat=heat,
            )

    def cautions(self, point: Point, engine: EngineState) -> Iterator[Caution]:
        if self.T is not None:
            heats = engine.size_of(self)[0] > NOTICEABLE
            words = f"{self.spoken} is heated at the design point. Lower its T, or leave that out"
            yield Caution(heats, words, self.name, is_unphysical=True)

    def outputs(self, point: Point, engine: EngineState) -> dict[Column, Array]:
        if self.T is None:
            return {}
        tapped = engine.inlet_of(self)
        return {outputs.HEAT: tapped.flow * (point.outlets[0].h - tapped.h_at_T)}


def bleeds(names: Sequence[str], engine: EngineState) -> list[Bleed]:
    return [engine.element(name, Bleed) for name in names]
