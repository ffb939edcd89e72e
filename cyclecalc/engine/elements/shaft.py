"""$SHAFT."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from cyclecalc.core import units
from cyclecalc.core.arrays import Array
from cyclecalc.core.points import Column
from cyclecalc.deck.units import INERTIA
from cyclecalc.deck.variables import EFFICIENCY, NOT_NEGATIVE, Variable
from cyclecalc.engine.element import (
    AnyElement,
    Balance,
    Element,
    EngineState,
    LayoutError,
    Opening,
    Point,
    Residual,
)
from cyclecalc.engine.inputs import (
    Declaration,
    Input,
    adjustment,
    internal,
    option,
    optional,
    setting,
)
from cyclecalc.engine.outputs import RPM, SPEED
from cyclecalc.engine.solved import ZERO, Process, Role
from cyclecalc.gas.stream import Stream

COMMON_SHAFT = "shaft"  # the name of the one that a machine is on unless it names another
SURPLUS_POWER = Column("surplus_power", "In a transient, what speeds a shaft up", units.POWER)
_FOLLOWING = 0.01  # s, the time constant with which a load or a motor follows a new speed


def shaft_key(name: str) -> str:
    """A shaft may have the name of a machine, so its key is what messages call it."""
    return "the shaft" if name == COMMON_SHAFT else f"shaft {name}"


class ShaftSize(NamedTuple):
    speed: Array


class Powers(NamedTuple):
    """On a shaft, W."""

    from_gas: Array  # by its turbines, ahead of the mechanical loss
    from_outside: Array
    taken: Array


@dataclass(frozen=True, kw_only=True)
class ShaftPoint(Point):
    given: Array  # after the mechanical loss, and without what a governor gives or takes
    taken: Array
    friction: Array
    to_rotor: Array  # what a governor leaves to speed it up

    @property
    def surplus(self) -> Array:
        return self.given - self.taken - self.to_rotor


@dataclass(frozen=True, kw_only=True, eq=False)
class Shaft(Element[ShaftSize, ShaftPoint]):
    """Joins machines at one speed. Unless one of them governs it, their powers balance."""

    noun = "shaft"
    station_columns = (RPM,)

    efficiency: Input[Array] = setting(
        Variable(
            "ETA",
            "Mechanical efficiency, which multiplies the power of the shaft's turbines",
            EFFICIENCY,
            1,
        )
    )
    offtake: Input[Array] = setting(
        Variable(
            "OFFTAKE", "Power taken off the shaft, as for accessories", NOT_NEGATIVE, 0, units.POWER
        )
    )
    rpm: Input[Array | None] = option(optional("RPM", "Speed in rpm"), is_setting=True)
    speed: Input[Array] = adjustment(optional("SPEED", "Speed over the design speed", preset=1))
    inertia: Input[Array | None] = option(
        optional(
            "INERTIA",
            "Polar moment of inertia of the shaft and everything on it, for a transient",
            INERTIA,
        )
    )
    # In a transient it turns as its rotor does, and SPEED and RPM give only what is asked for.
    rotor: Input[Array] = internal()  # rpm
    uptake: Input[Array] = internal(step=1.0)  # a governed rotor's, in units of the next
    usual_power: Input[Array] = internal()
    is_released: bool = False
    is_island: bool = False  # its load takes a given power, and no longer holds its speed
    members: tuple[str, ...] = ()  # all but a governor
    is_governed: bool = False

    @property
    def key(self) -> str:
        return shaft_key(self.name)

    @property
    def spoken(self) -> str:
        return self.key

    @property
    def outlets(self) -> tuple[str, ...]:
        return ()

    @property
    def waits_for(self) -> tuple[str, ...]:
        return self.members

    def joined(self, others: Sequence[AnyElement]) -> Self:
        on_it = [other for other in others if other.shaft == self.name]
        governors = [other for other in on_it if other.governs_shaft]
        advice = "Check the SHAFT of each machine and load."
        if not any(other.outlets for other in on_it):
            culprit = on_it[0] if on_it else self
            raise LayoutError(culprit.name, f"{self.spoken} has no turbine. {advice}")
        if len(governors) > 1:
            message = f"{self.spoken} has a {governors[0].noun} already, which holds its speed."
            raise LayoutError(governors[1].name, f"{message} {advice}")
        members = tuple(other.key for other in on_it if not other.governs_shaft)
        return replace(self, members=members, is_governed=bool(governors))

    @property
    def turning(self) -> Array:
        """Its speed in rpm if it has RPM, and otherwise on a scale of its own."""
        return self.rotor if self.is_released else self.set_point

    @property
    def set_point(self) -> Array:
        return self.speed if self.rpm is None else self.speed * self.rpm

    def why_fixed(self, setting: Declaration) -> str:
        is_unknown = setting is Shaft.rpm and self.rpm is None
        return "its $SHAFT gives no design RPM. Add that, or use SPEED" if is_unknown else ""

    def opened(self, setting: Declaration, engine: EngineState) -> Opening:
        if self.rpm is None or setting not in (Shaft.speed, Shaft.rpm):
            return Opening()
        rpm = self.turning if setting is Shaft.rpm else engine.size_of(self).speed
        return Opening({Shaft.rpm: rpm, Shaft.speed: self.turning / rpm})

    @property
    def power_balance(self) -> Residual:
        def imbalance(engine: EngineState) -> Array:
            point = engine.point_of(self)
            error: Array = point.surplus / (np.abs(point.given) + np.abs(point.taken))
            return error

        return Residual(f"the power on {self.spoken}", imbalance)

    def design_balance(self) -> Balance:
        return Balance() if self.is_governed else Balance((), (self.power_balance,))

    def operating_balance(self) -> Balance:
        if not self.is_released:
            is_free = not self.is_governed
            return Balance((self.handle(Shaft.speed),) * is_free, (self.power_balance,) * is_free)
        if not self.is_governed:
            return Balance()

        def lag(engine: EngineState) -> Array:
            own = engine.element(self.key, Shaft)
            power = own.momentum * (own.set_point - own.rotor) / _FOLLOWING
            return own.uptake - power / own.usual_power

        following = Residual(f"the speed of {self.spoken}", lag)
        return Balance((self.handle(Shaft.uptake),), () if self.is_island else (following,))

    def released(self, steady: EngineState) -> Self:
        lacking = [
            own.variable.name for own in _OF_ROTOR if own.variable and self.value_of(own) is None
        ]
        if lacking:
            named = "" if self.name == COMMON_SHAFT else f"NAME='{self.name}', "
            raise LayoutError(
                self.name,
                f"{self.spoken} has no {' and no '.join(lacking)}, which a transient needs. "
                f"Give it a group such as $SHAFT {named}RPM=8000., INERTIA=10. $, "
                f"or use --set {self.name.upper()}.{lacking[0]}=",
            )
        point = steady.point_of(self)
        usual = np.maximum(point.given, point.taken)
        return replace(self, rotor=self.turning, usual_power=usual, is_released=True)

    @property
    def momentum(self) -> Array:
        """The power that gains it 1 rpm each second. That is I w dw/dt, with w in rad/s."""
        assert self.inertia is not None
        return self.inertia * self.rotor * (np.pi / 30) ** 2

    def _surplus_power(self, point: ShaftPoint) -> Array:
        return point.to_rotor if self.is_governed else point.surplus

    def stores(self) -> Balance:
        def acceleration(engine: EngineState) -> Array:
            own = engine.element(self.key, Shaft)
            return own._surplus_power(engine.point_of(own)) / own.momentum

        if not self.is_released:
            return Balance()
        rate = Residual(f"the acceleration of {self.spoken}", acceleration)
        return Balance((self.handle(Shaft.rotor),), (rate,))

    def powers(self, engine: EngineState) -> Powers:
        """Of the members that have been worked out so far."""
        points = [engine.points[key] for key in self.members if key in engine.points]
        return Powers(
            sum((point.gives for point in points if point.outlets), engine.zero),
            sum((point.gives for point in points if not point.outlets), engine.zero),
            sum((point.takes for point in points), engine.zero) + self.offtake,
        )

    def operate(self, size: ShaftSize, inlets: Sequence[Stream], engine: EngineState) -> ShaftPoint:
        powers = self.powers(engine)
        kept = self.efficiency * powers.from_gas
        return ShaftPoint(
            given=kept + powers.from_outside,
            taken=powers.taken,
            friction=powers.from_gas - kept,
            to_rotor=self.uptake * self.usual_power if self.is_released else ZERO,
        )

    def size(self, inlets: Sequence[Stream], engine: EngineState) -> ShaftSize:
        return ShaftSize(self.turning)

    def relative_speed(self, engine: EngineState) -> Array:
        return self.turning / engine.size_of(self).speed

    def outputs(self, point: ShaftPoint, engine: EngineState) -> dict[Column, Array]:
        found = {} if self.rpm is None else {SPEED: self.relative_speed(engine), RPM: self.turning}
        return found | ({SURPLUS_POWER: self._surplus_power(point)} if self.is_released else {})

    def processes(self, point: ShaftPoint, engine: EngineState) -> Iterator[Process]:
        yield Process(
            name=self.name,
            role=Role.SHAFT,
            shaft=self.name,
            shaft_power=-(self.offtake + point.friction),
            power_out=self.offtake,
            friction=point.friction,
        )


_OF_ROTOR = Shaft.inertia, Shaft.rpm


def shaft_of(element: AnyElement, engine: EngineState) -> Shaft:
    return engine.element(shaft_key(element.shaft), Shaft)
