"""$MOTOR."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from cyclecalc.core import units
from cyclecalc.core.arrays import Array
from cyclecalc.core.points import Column
from cyclecalc.deck.variables import EFFICIENCY, NOT_NEGATIVE, Variable
from cyclecalc.engine.element import (
    AnyElement,
    Element,
    EngineState,
    Failure,
    Handle,
    LayoutError,
    Point,
)
from cyclecalc.engine.elements.shaft import COMMON_SHAFT, Shaft, shaft_key, shaft_of
from cyclecalc.engine.inputs import Declaration, Input, link, option, optional, setting
from cyclecalc.engine.solved import Process, Role
from cyclecalc.gas.stream import Stream

MOTOR_POWER = Column("motor_power", "Electric power into all motors", units.POWER, "Motor", 1, -1)


@dataclass(frozen=True, kw_only=True, eq=False)
class Motor(Element[None, Point]):
    """Drives a shaft with a given power; or else holds its speed, and gives what it needs."""

    noun = "motor"
    gives_energy = drives_shaft = True
    engine_columns = (MOTOR_POWER,)

    shaft: str = link("SHAFT", COMMON_SHAFT)
    power: Input[Array | None] = option(
        optional(
            "POWER",
            "Power given to the shaft; if left out, the motor holds the speed and gives "
            "whatever the shaft needs",
            units.POWER,
            NOT_NEGATIVE,
        ),
        is_setting=True,
    )
    efficiency: Input[Array] = setting(
        Variable("ETA", "Motor efficiency: shaft power over electric power", EFFICIENCY, 1)
    )

    @property
    def outlets(self) -> tuple[str, ...]:
        return ()

    @property
    def governs_shaft(self) -> bool:
        return self.power is None

    @property
    def waits_for(self) -> tuple[str, ...]:
        return (shaft_key(self.shaft),) if self.governs_shaft else ()

    @property
    def throttle(self) -> Handle | None:
        return Handle(shaft_key(self.shaft), Shaft.speed) if self.governs_shaft else None

    def why_fixed(self, setting: Declaration) -> str:
        is_free = setting is Motor.power and self.power is None
        return "it gives what its shaft needs, as its own group has no POWER" if is_free else ""

    def joined(self, others: Sequence[AnyElement]) -> Self:
        fellows = [other for other in others if other.shaft == self.shaft]
        has_turbine = any(other.drives_shaft and other.outlets for other in fellows)
        if not (has_turbine or any(other.governs_shaft for other in fellows)):
            message = "has POWER, but its compressors' FLOW and PR set that already. Remove POWER."
            raise LayoutError(self.name, f"{self.spoken} {message}", Motor.power)
        return self

    def operate(self, size: None, inlets: Sequence[Stream], engine: EngineState) -> Point:
        if self.power is None:
            return Point(gives=-engine.point_of(shaft_of(self, engine)).surplus)
        return Point(gives=self.power)

    def processes(self, point: Point, engine: EngineState) -> Iterator[Process]:
        electric = self.totals(point)[MOTOR_POWER]
        yield Process(
            name=self.name,
            role=Role.DRIVE,
            shaft=self.shaft,
            shaft_power=point.gives,
            power_out=-electric,
            friction=electric - point.gives,
        )

    def failures(self, point: Point, engine: EngineState) -> Iterator[Failure]:
        shaft = shaft_of(self, engine)
        if self.governs_shaft:
            reason = "would have to brake its shaft. Make it a $LOAD"
            yield Failure(point.gives < 0, "power_too_high", reason)
        elif not shaft.is_governed:
            is_too_much = np.greater_equal(point.gives, engine.point_of(shaft).taken)
            reason = "gives all that its shaft needs, and leaves its turbine no work. Lower POWER"
            yield Failure(is_too_much, "power_too_high", reason)

    def totals(self, point: Point) -> dict[Column, Array]:
        return {MOTOR_POWER: point.gives / self.efficiency}
