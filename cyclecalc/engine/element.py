"""What every element of an engine declares, and what it may know of the others."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeAlias, TypeVar

import numpy as np

from cyclecalc.components.flow import relative_flow
from cyclecalc.core.arrays import Array, Mask
from cyclecalc.core.points import Column
from cyclecalc.engine.inputs import Declaration, Declared
from cyclecalc.engine.solved import ZERO, Caution, Process
from cyclecalc.gas.humidity import relative_humidity
from cyclecalc.gas.mixture import Mixture
from cyclecalc.gas.stream import Stream

NOTICEABLE = 1e-6  # K


@dataclass(frozen=True, kw_only=True)
class Point:
    """An element at work. Powers are in W."""

    outlets: tuple[Stream, ...] = ()
    taps: tuple[Stream, ...] = ()  # bled from within it
    gives: Array = ZERO  # to its shaft
    takes: Array = ZERO  # from its shaft
    delivered: Array = ZERO  # its part of the engine's output
    thrust: Array = ZERO


@dataclass(frozen=True, kw_only=True)
class Intake(Point):
    """The point of an element that takes in the surrounding air."""

    ambient: Stream
    flight_speed: Array
    humidity: Array  # water per unit of dry air

    @property
    def relative_humidity(self) -> Array:
        return relative_humidity(self.humidity, self.ambient.T, self.ambient.p)


S = TypeVar("S", bound=tuple[Array, ...] | None)  # what an element's design point fixes
P = TypeVar("P", bound=Point)
AnyElement: TypeAlias = "Element[Any, Any]"
E = TypeVar("E", bound="Element[Any, Any]")


def of_kind(elements: Iterable[AnyElement], kind: type[E]) -> list[E]:
    return [element for element in elements if isinstance(element, kind)]


@dataclass(frozen=True)
class EngineState:
    """One pass through an engine. While it is made, it holds what lies upstream."""

    elements: Mapping[str, AnyElement]  # by key, in flow order
    gas: type[Mixture]  # of whatever has burnt
    scales_losses: bool  # they follow the flow, as does an exchanger's effectiveness
    zero: Array  # one for each point
    is_design: bool
    sizes: Mapping[str, Any]
    inlets: Mapping[str, Sequence[Stream]]
    points: Mapping[str, Point]
    streams: Mapping[str, Stream]  # by station
    overall: dict[str, Array] = field(default_factory=dict)  # by stem, once a gauge has asked

    def element(self, key: str, kind: type[E]) -> E:
        found = self.elements[key]
        assert isinstance(found, kind)
        return found

    def having(self, kind: type[E]) -> list[E]:
        return of_kind(self.elements.values(), kind)

    def size_of(self, element: "Element[S, Any]") -> S:
        size: S = self.sizes[element.key]
        return size

    def point_of(self, element: "Element[Any, P]") -> P:
        point: P = self.points[element.key]  # type: ignore[assignment]
        return point

    def inlet_of(self, element: AnyElement) -> Stream:
        """Its main stream, after any bleed has joined it."""
        return self.inlets[element.key][0]

    @property
    def has_air(self) -> bool:
        return any(isinstance(point, Intake) for point in self.points.values())

    @property
    def intake(self) -> Intake:
        return [point for point in self.points.values() if isinstance(point, Intake)][-1]

    @property
    def net_thrust(self) -> Array:
        return sum((point.thrust for point in self.points.values()), self.zero)

    @property
    def plant_power(self) -> Array:
        return sum((point.delivered for point in self.points.values()), self.zero)

    def recovery(self, loss: Array, stream: Stream, design_flow: Array) -> Array:
        """The share of total pressure that is kept. A loss goes as corrected flow squared."""
        if self.scales_losses and not self.is_design:
            return 1 - loss * relative_flow(stream, design_flow) ** 2
        return 1 - loss

    def cooled_T(self, T: Array, stream: Stream) -> Array:
        """Behind a cooler that is set to `T`. Off design, gas that is colder passes as it is."""
        return T + self.zero if self.is_design else np.minimum(T, stream.T)


class Handle(NamedTuple):
    """One input of one element."""

    key: str
    input: Declaration


class Residual(NamedTuple):
    """Something that is to equal its target. A target of zero needs a scale near 1."""

    words: str  # such as "the flow of the turbine"
    read: Callable[[EngineState], Array]
    target: Array = np.zeros(1)


class Balance(NamedTuple):
    """An element's share of the equations. Over a whole engine, the two counts are equal."""

    unknowns: tuple[Handle, ...] = ()
    residuals: tuple[Residual, ...] = ()

    @classmethod
    def of(cls, *balances: "Balance") -> "Balance":
        return cls(
            tuple(unknown for balance in balances for unknown in balance.unknowns),
            tuple(residual for balance in balances for residual in balance.residuals),
        )


class Opening(NamedTuple):
    """What it takes for one input of a built engine to move."""

    now: Mapping[Declaration, Array | None] = {}  # the same point, told in terms of that input
    then: Mapping[Declaration, Array | None] = {}  # what a new value implies, unless told otherwise


class Failure(NamedTuple):
    where: Mask
    status: str
    reason: str  # follows the element's name
    pressures: tuple[Array, ...] = ()  # two that show what is wrong
    subject: str = ""  # stands in place of that name


class Fault(NamedTuple):
    """An error in an element's inputs, which needs no solving to be seen."""

    words: str
    is_missing: bool = False  # then `words` is only the name of what the deck has to add
    instead: str = ""  # what it may add in place of that


class Idle(NamedTuple):
    """An input that changes nothing in this layout, whatever its value."""

    input: Declaration
    why: str
    neutral: float = 0.0  # a value that a deck may give it with no warning
    place: int = 0  # in that input, if it is a list


class Doubt(NamedTuple):
    """An input that is allowed, but that no real engine has."""

    input: Declaration
    where: Mask
    words: str  # follows the input and its value

    def about(self, spoken: str) -> str:
        assert self.input.variable
        return f"{self.input.variable.name} of {spoken} {self.words}"


class LayoutError(Exception):
    def __init__(self, element: str, message: str, about: Declaration | None = None) -> None:
        self.element, self.message, self.about = element, message, about


@dataclass(frozen=True, kw_only=True, eq=False)
class Element(Declared, ABC, Generic[S, P]):
    """A part of an engine. The first line of a subclass's docstring says what it does."""

    noun: ClassVar[str]  # what messages call it
    ends_stream: ClassVar[bool] = False  # its outlet leaves the engine
    takes_coolant: ClassVar[bool] = False  # it mixes in its bleeds itself
    gives_energy: ClassVar[bool] = False  # an engine needs one that does
    takes_any_fluid: ClassVar[bool] = False  # it may stand in a circuit
    mixes_circuits: ClassVar[bool] = False  # its second inlet may hold another fluid
    fixes_exit: ClassVar[bool] = False  # it has a `fixed_exit`
    drives_shaft: ClassVar[bool] = False
    brakes_shaft: ClassVar[bool] = False
    station_columns: ClassVar[tuple[Column, ...]] = ()  # of `outputs`, if not in engine.outputs
    engine_columns: ClassVar[tuple[Column, ...]] = ()  # of `totals`

    name: str
    shaft: str = ""
    circuit: str = ""  # the name of the loop or source whose fluid it holds; empty for the air
    stations: tuple[str, ...] = ()  # its outlets, if they are not named after it
    taps: tuple[str, ...] = ()  # the bleeds that leave it
    feeds: tuple[str, ...] = ()  # the bleeds that join it

    # Its place in the layout.

    @property
    def key(self) -> str:
        return self.name

    @property
    def spoken(self) -> str:
        is_unnamed = self.name == self.noun.replace(" ", "_")
        return f"the {self.noun}" if is_unnamed else f"{self.noun} {self.name}"

    @property
    def inlets(self) -> tuple[str, ...]:
        return ()

    @property
    def outlets(self) -> tuple[str, ...]:
        return self.stations or (self.name,)

    @property
    def waits_for(self) -> tuple[str, ...]:
        """The keys of elements whose points it reads, though it takes no flow from them."""
        return ()

    @property
    def governs_shaft(self) -> bool:
        """Whether it holds its shaft's speed, and makes up the balance of its power."""
        return False

    def parts(self) -> Iterable[AnyElement]:
        """Itself, and any other element that its group stands for."""
        return (self,)

    def joined(self, others: Sequence[AnyElement]) -> Self:
        """With what it has to know of the layout. It may raise LayoutError."""
        return self

    def faults(self, given: Collection[Declaration]) -> Iterable[Fault]:
        return ()

    def idle_inputs(self) -> Iterable[Idle]:
        return ()

    def doubts(self) -> Iterable[Doubt]:
        return ()

    # Solving.

    @property
    def free_flows(self) -> int:
        """How many flows the deck leaves to the design point to find."""
        return 0

    @property
    def flow_conditions(self) -> int:
        """How many such flows, anywhere in the engine, its own inputs set."""
        return 0

    def design_balance(self) -> Balance:
        return Balance()

    def operating_balance(self) -> Balance:
        return Balance()

    def released(self, steady: EngineState) -> Self:
        """Ready for a transient from that state, with its `stores` free to fill and empty."""
        return self

    def stores(self) -> Balance:
        """Once it is released: inputs that can change only by degrees, and the rate of each."""
        return Balance()

    def guess(self, inlets: Sequence[Stream], engine: EngineState) -> Self:
        """With starting values for the unknowns of its design balance."""
        return self

    def better_guess(self, point: P, engine: EngineState) -> Mapping[Handle, Array]:
        """Starting values that take a whole pass to find."""
        return {}

    def stages(self, others: Mapping[str, AnyElement]) -> Iterable[Mapping[Handle, Array | None]]:
        """Inputs of easier design points. Each is solved for a start to the next, and the true."""
        return ()

    def refinements(self, point: P, engine: EngineState) -> Mapping[Handle, Array]:
        """Inputs with which a solved design point is to be solved again."""
        return {}

    def fixed_exit(self, like: Stream, engine: EngineState) -> Stream | None:
        """Its design exit, of that fluid and pressure, if that is the same whatever enters."""
        return None

    def second_guess(self) -> Mapping[Handle, Array]:
        """Other starting values, for points at which the first leave a burner short of oxygen."""
        return {}

    def size(self, inlets: Sequence[Stream], engine: EngineState) -> S:
        """What the design point fixes. An element that has nothing to fix declares None."""
        return None  # type: ignore[return-value]

    @abstractmethod
    def operate(self, size: S, inlets: Sequence[Stream], engine: EngineState) -> P: ...

    def design(self, inlets: Sequence[Stream], engine: EngineState) -> tuple[S, P]:
        """Its size and its point. An element may find the two together, where that saves work."""
        size = self.size(inlets, engine)
        return size, self.operate(size, inlets, engine)

    @property
    def throttle(self) -> Handle | None:
        """An input that it offers for a target of thrust, power or speed to move."""
        return None

    def opened(self, setting: Declaration, engine: EngineState) -> Opening:
        return Opening()

    def why_fixed(self, setting: Declaration) -> str:
        """Why one of its settings cannot change in this layout; empty if it can."""
        return ""

    def commands(self) -> Mapping[Handle, Array]:
        """Settings that it gives to elements which come after it."""
        return {}

    def handle(self, declared: Declaration) -> Handle:
        return Handle(self.key, declared)

    def residual(self, what: str, read: Callable[[P], Array]) -> Residual:
        return Residual(f"the {what} of {self.spoken}", lambda engine: read(engine.point_of(self)))

    # Reporting, which the solver never waits for.

    @abstractmethod
    def processes(self, point: P, engine: EngineState) -> Iterable[Process]:
        """What it does, from its `inlets` to its `outlets`."""

    def inner_streams(self, point: P) -> Mapping[str, Stream]:
        """Those between its processes."""
        return {}

    def failures(self, point: P, engine: EngineState) -> Iterable[Failure]:
        return ()

    def late_failures(self, point: P, engine: EngineState) -> Iterable[Failure]:
        """Those that mean something only once the engine is in balance."""
        return ()

    def failure_hints(self, point: P, engine: EngineState) -> Iterable[Caution]:
        """What may explain a balance that cannot be found."""
        return ()

    def cautions(self, point: P, engine: EngineState) -> Iterable[Caution]:
        return ()

    def outputs(self, point: P, engine: EngineState) -> Mapping[Column, Array]:
        """Further columns of its first station."""
        return {}

    def slow_outputs(self, point: P, engine: EngineState) -> Mapping[Column, Array]:
        """More of those, which take an iteration. While solving, only their own gauge asks."""
        return {}

    def totals(self, point: P) -> Mapping[Column, Array]:
        """Its part of each of its `engine_columns`."""
        return {}
