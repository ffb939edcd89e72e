"""$NOZZLE."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cyclecalc.components.statics import at_mach, at_pressure
from cyclecalc.core.arrays import Array
from cyclecalc.core.points import Column
from cyclecalc.deck.variables import EFFICIENCY, Range, Variable, choice
from cyclecalc.engine import outputs
from cyclecalc.engine.element import Balance, EngineState, Failure, Point, Residual
from cyclecalc.engine.inputs import Input, adjustment, option, optional, setting
from cyclecalc.engine.passage import Passage
from cyclecalc.engine.solved import Process, Role
from cyclecalc.gas.stream import Stream


class NozzleSize(NamedTuple):
    throat_area: Array


@dataclass(frozen=True, kw_only=True)
class NozzlePoint(Point):
    ratio: Array  # total over ambient pressure
    throat_area: Array  # that this flow needs
    velocity: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Nozzle(Passage[NozzleSize, NozzlePoint]):
    """Expands a stream to ambient pressure, or to its choked throat, and gives the gross thrust.

    Its outlet is the static state at the exit plane.
    """

    noun = "nozzle"
    ends_stream = True

    diverges: Input[Array] = setting(
        choice(
            "SHAPE",
            "Nozzle shape; CD is convergent-divergent, and expands the jet to ambient pressure",
            ("CONVERGENT", "CD"),
            preset=0,
        )
    )
    velocity_coefficient: Input[Array] = setting(
        Variable("CV", "Velocity coefficient", EFFICIENCY, 1)
    )
    flow_coefficient: Input[Array] = setting(Variable("CD", "Flow coefficient", EFFICIENCY, 1))
    area_factor: Input[Array] = adjustment(
        optional("AREAFAC", "Throat area over the design throat area", preset=1)
    )
    ratio: Input[Array | None] = option(
        optional(
            "PR",
            "Design nozzle pressure ratio, total over ambient; only for a nozzle behind a "
            "turbine that drives a load",
            allowed=Range(1, low_open=True),
        )
    )

    @property
    def area_match(self) -> Residual:
        """Its flow fits the throat that it was built with, or has been opened to."""

        def error(engine: EngineState) -> Array:
            area = engine.size_of(self).throat_area * engine.element(self.key, Nozzle).area_factor
            return np.log(engine.point_of(self).throat_area / area)

        return Residual(f"the area of {self.spoken}", error)

    def design_balance(self) -> Balance:
        def error(engine: EngineState) -> Array:
            wanted = engine.element(self.key, Nozzle).ratio
            assert wanted is not None
            return np.log(engine.point_of(self).ratio / wanted)

        if self.ratio is None:
            return Balance()
        return Balance((), (Residual(f"the pressure at {self.spoken}", error),))

    def operating_balance(self) -> Balance:
        return Balance((), (self.area_match,))

    def design(
        self, inlets: Sequence[Stream], engine: EngineState
    ) -> tuple[NozzleSize, NozzlePoint]:
        point = self._discharge(inlets[0], engine.intake.ambient.p)
        return NozzleSize(point.throat_area), point

    def operate(
        self, size: NozzleSize, inlets: Sequence[Stream], engine: EngineState
    ) -> NozzlePoint:
        return self._discharge(inlets[0], engine.intake.ambient.p)

    def _discharge(self, inlet: Stream, ambient_p: Array) -> NozzlePoint:
        throat = at_mach(inlet, 1.0)
        exit_plane, is_subsonic = throat, throat.static.p < ambient_p
        if np.count_nonzero(expands := is_subsonic | (np.rint(self.diverges) > 0)):
            expanded = at_pressure(inlet, ambient_p)
            exit_plane = throat.unless(expands, expanded)
            throat = throat.unless(is_subsonic, expanded)
        velocity, exit_p = self.velocity_coefficient * exit_plane.velocity, exit_plane.static.p
        share, h = self.velocity_coefficient**2, inlet.h - velocity**2 / 2
        return NozzlePoint(
            outlets=(inlet.toward(exit_plane.static, share, h, exit_p),),
            thrust=inlet.flow * velocity + (exit_p - ambient_p) * exit_plane.area,
            ratio=inlet.p / ambient_p,
            throat_area=throat.area / self.flow_coefficient,
            velocity=velocity,
        )

    def processes(self, point: NozzlePoint, engine: EngineState) -> Iterator[Process]:
        yield replace(self.process(Role.NOZZLE), velocity=point.velocity, thrust=point.thrust)

    def failures(self, point: NozzlePoint, engine: EngineState) -> Iterator[Failure]:
        reason = "gets a pressure below ambient, as the turbines take too much"
        yield Failure(point.ratio <= 1, "pressure_too_low", reason)

    def outputs(self, point: NozzlePoint, engine: EngineState) -> dict[Column, Array]:
        return {
            outputs.PRESSURE_RATIO: point.ratio,
            outputs.AREA: point.throat_area,
            outputs.VELOCITY: point.velocity,
            outputs.THRUST: point.thrust,
        }
