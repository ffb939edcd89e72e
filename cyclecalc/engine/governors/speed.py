"""$GOVERNOR."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.units import TIME
from cyclecalc.deck.variables import NOT_NEGATIVE, Variable
from cyclecalc.engine.element import Balance, EngineState, Residual
from cyclecalc.engine.elements.shaft import Shaft, shaft_key
from cyclecalc.engine.governors.governor import Governor
from cyclecalc.engine.inputs import Input, internal, link, parameter

_QUICKEST_UNWINDING = 0.1  # s


@dataclass(frozen=True, kw_only=True, eq=False)
class SpeedGovernor(Governor):
    """In a transient, holds a shaft's speed by the fuel, through a valve that lags.

    Its gauge reads the fuel flow, or whatever else throttles the engine.
    """

    noun = "governor"

    shaft_name: str = link("SHAFT")
    proportional_gain: Input[Array] = parameter(
        Variable(
            "KP",
            "Proportional gain: change of fuel flow per unit of speed error, both as "
            "fractions of their design values",
            NOT_NEGATIVE,
        )
    )
    integral_gain: Input[Array] = parameter(
        Variable(
            "KI",
            "Integral gain: as KP, for each second that the speed error lasts",
            NOT_NEGATIVE,
            0,
        )
    )
    lag: Input[Array] = parameter(
        Variable("LAG", "Time constant of the fuel valve", NOT_NEGATIVE, 0, TIME)
    )
    # These two are over the design's fuel flow.
    integral: Input[Array] = internal(step=1.0)
    valve: Input[Array] = internal(step=1.0)

    def released(self, steady: EngineState) -> Self:
        flow = self._flow(steady)
        return replace(self, integral=flow, valve=flow)

    def _flow(self, engine: EngineState) -> Array:
        return self.gauge.read(engine) / self.scale

    def _speed_error(self, engine: EngineState) -> Array:
        shaft = engine.element(shaft_key(self.shaft_name), Shaft)
        return (shaft.set_point - shaft.turning) / engine.size_of(shaft).speed

    def _demand(self, engine: EngineState) -> Array:
        return self.integral + self.proportional_gain * self._speed_error(engine)

    def withheld(self, engine: EngineState) -> Array:
        """The flow that its valve would pass, less that which a limit lets through."""
        return (self.valve if self.lag.all() else self._demand(engine)) - self._flow(engine)

    def stores(self) -> Balance:
        def integrating(engine: EngineState) -> Array:
            own = engine.element(self.key, SpeedGovernor)
            # What a limit withholds is taken off the integral, so that it does not wind up.
            gain = np.maximum(own.proportional_gain, _QUICKEST_UNWINDING * own.integral_gain)
            return own.integral_gain * (own._speed_error(engine) - own.withheld(engine) / gain)

        def moving(engine: EngineState) -> Array:
            own = engine.element(self.key, SpeedGovernor)
            return (own._demand(engine) - own.valve) / own.lag

        stores = (
            (self.integral_gain, SpeedGovernor.integral, "integral", integrating),
            (self.lag, SpeedGovernor.valve, "valve", moving),
        )
        return Balance.of(
            *(
                Balance((self.handle(state),), (Residual(f"the {noun} of {self.spoken}", rate),))
                for needed, state, noun, rate in stores
                if needed.all()
            )
        )
