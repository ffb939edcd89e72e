"""$CONTROL."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.core.units import TIME
from cyclecalc.deck.variables import ANY
from cyclecalc.engine.element import Balance, EngineState, Failure, Point, Residual
from cyclecalc.engine.governors.governor import Actuator
from cyclecalc.engine.inputs import Input, internal, link, option, optional

_CLEARANCE = 1e-3  # in spans, from an end of a range that the range leaves out
_PAST = 1e-7  # in spans


@dataclass(frozen=True, kw_only=True, eq=False)
class Regulator(Actuator):
    """Varies one setting to hold one output. At a stop it stays, and lets the output go."""

    noun = "control"

    lever_name: str = link("VARY", is_required=True)
    gauge_name: str = link("HOLD", is_required=True)
    setpoint: Input[Array | None] = option(
        optional(
            "AT",
            "Value at which to keep the output HOLD; if left out, its design value",
            allowed=ANY,
        ),
        True,
    )
    low: Input[Array | None] = option(optional("LOW", "Least value of VARY", allowed=ANY), True)
    high: Input[Array | None] = option(
        optional("HIGH", "Greatest value of VARY", allowed=ANY), True
    )
    lag: Input[Array | None] = option(
        optional("LAG", "Time constant of the control, in a transient", TIME)
    )
    # How its error grows with its travel, while the rest of the engine stays matched.
    gain: Input[Array] = internal(1.0)
    has_stops: bool = True  # they are lifted while that gain is measured
    is_lagging: bool = False

    def fitted(self, design: EngineState, setting: Array | None) -> Self:
        held = self.gauge.read(design) if self.setpoint is None else self.setpoint
        return replace(super().fitted(design, setting), setpoint=held)

    @property
    def stops(self) -> tuple[Array, Array]:
        """Those that it is given, or else the ends of what its setting can be."""
        allowed = self.allowed if self.has_stops else ANY
        low = allowed.low + _CLEARANCE * allowed.low_open * self.span
        high = allowed.high - _CLEARANCE * allowed.high_open * self.span
        if not self.has_stops:
            return low, high
        return low if self.low is None else self.low, high if self.high is None else self.high

    @property
    def has_crossed_stops(self) -> Mask:
        return np.zeros(1, bool) if self.low is None or self.high is None else self.low > self.high

    @property
    def overtravel(self) -> Array:
        return (self.demand - self.position) / self.span

    def error(self, engine: EngineState) -> Array:
        assert self.setpoint is not None
        return (self.gauge.read(engine) - self.setpoint) / self.scale

    def reserve(self, is_to_lower: bool) -> Array:
        """In spans, how far it can still move to lower its output, or to raise it."""
        low, high = self.stops
        left = np.where((self.gain > 0) == is_to_lower, self.position - low, high - self.position)
        return np.minimum(left / self.span, 10)

    def operating_balance(self) -> Balance:
        return Balance() if self.is_lagging else self._balance(1.0)

    def released(self, steady: EngineState) -> Self:
        return replace(self, is_lagging=self.lag is not None)

    def stores(self) -> Balance:
        return self._balance(-1 / self.lag) if self.is_lagging and self.lag else Balance()

    def _balance(self, factor: Array | float) -> Balance:
        """Of the travel that it has too much, times a factor."""

        # Past a stop, the travel takes up the error. So one equation serves both cases.
        def residual(engine: EngineState) -> Array:
            own = engine.element(self.key, Regulator)
            return factor * (own.error(engine) / own.gain + own.overtravel)

        words = f"{self.gauge.words}, which {self.spoken} is to hold by {self.lever.words},"
        return Balance((self.handle(Actuator.travel),), (Residual(words, residual),))

    def failures(self, point: Point, engine: EngineState) -> Iterator[Failure]:
        yield Failure(self.has_crossed_stops + engine.zero > 0, "invalid", "has LOW above HIGH")
        yield from super().failures(point, engine)
        cannot = f"cannot hold {self.gauge.words}, as {self.lever.words} can go no"
        if self.low is None:
            reason = f"{cannot} lower. Give LOW, to let it rest there"
            yield Failure(self.overtravel < -_PAST, "unbalanced", reason)
        if self.high is None:
            reason = f"{cannot} higher. Give HIGH, to let it rest there"
            yield Failure(self.overtravel > _PAST, "unbalanced", reason)
