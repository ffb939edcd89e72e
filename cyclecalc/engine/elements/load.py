"""$LOAD."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.deck.variables import EFFICIENCY, Variable
from cyclecalc.engine.element import AnyElement, Element, EngineState, Failure, LayoutError, Point
from cyclecalc.engine.elements.compressor import Compressor
from cyclecalc.engine.elements.shaft import COMMON_SHAFT, shaft_key, shaft_of
from cyclecalc.engine.inputs import Declaration, Input, internal, link, option, optional, setting
from cyclecalc.engine.solved import Process, Role
from cyclecalc.gas.stream import Stream


@dataclass(frozen=True, kw_only=True, eq=False)
class Load(Element[None, Point]):
    """Delivers its shaft's surplus at a steady speed, or a share of its compressors' power."""

    noun = "load"
    brakes_shaft = True

    shaft: str = link("SHAFT", COMMON_SHAFT)
    efficiency: Input[Array] = setting(
        Variable("ETA", "Efficiency of the generator or gearbox", EFFICIENCY, 1)
    )
    power_factor: Input[Array | None] = option(
        optional(
            "POWFAC",
            "Power of the load plus the shaft's compressors, over that of the compressors "
            "alone; giving it leaves the shaft's speed free",
        ),
        is_setting=True,
    )
    compressors: tuple[str, ...] = ()
    least_power: Input[Array] = internal()
    driver: str = ""  # as messages call it

    @property
    def outlets(self) -> tuple[str, ...]:
        return ()

    @property
    def governs_shaft(self) -> bool:
        return self.power_factor is None

    @property
    def waits_for(self) -> tuple[str, ...]:
        return (shaft_key(self.shaft),) if self.governs_shaft else self.compressors

    def why_fixed(self, setting: Declaration) -> str:
        is_free = setting is Load.power_factor and self.governs_shaft
        return "it takes its shaft's surplus, as its own group has no POWFAC" if is_free else ""

    def joined(self, others: Sequence[AnyElement]) -> Self:
        fellows = [other for other in others if other.shaft == self.shaft]
        compressors = tuple(other.key for other in fellows if isinstance(other, Compressor))
        if not (self.governs_shaft or compressors):
            message = f"{self.spoken} has POWFAC, but no compressor on its shaft. Remove POWFAC."
            raise LayoutError(self.name, message, Load.power_factor)
        driver = next((other.spoken for other in fellows if other.drives_shaft), "")
        return replace(self, compressors=compressors, driver=driver)

    def operate(self, size: None, inlets: Sequence[Stream], engine: EngineState) -> Point:
        if self.power_factor is None:
            power = engine.point_of(shaft_of(self, engine)).surplus
        else:
            power = (self.power_factor - 1) * sum(engine.points[k].takes for k in self.compressors)
        return Point(takes=power, delivered=self.efficiency * power)

    def processes(self, point: Point, engine: EngineState) -> Iterator[Process]:
        yield Process(
            name=self.name,
            role=Role.LOAD,
            shaft=self.shaft,
            shaft_power=-point.takes,
            power_out=point.delivered,
            friction=point.takes - point.delivered,
        )

    def released(self, steady: EngineState) -> Self:
        """In a transient it may be shed wholly, and then takes nothing but for round-off."""
        return replace(self, least_power=-1e-5 * np.abs(steady.point_of(self).takes + steady.zero))

    def failures(self, point: Point, engine: EngineState) -> Iterator[Failure]:
        if self.governs_shaft and not shaft_of(self, engine).is_island:
            reason = "leaves no power for its load"
            is_idle = np.less_equal(point.takes, self.least_power)
            yield Failure(is_idle, "power_too_low", reason, subject=self.driver)
