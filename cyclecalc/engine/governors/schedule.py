"""$SCHEDULE."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.deck.variables import Variable
from cyclecalc.engine.element import Balance, EngineState, Failure, Point, Residual
from cyclecalc.engine.governors.governor import Actuator
from cyclecalc.engine.inputs import Input, link, parameter

MOST_BREAKPOINTS = 100
TIME = "time"  # what a schedule may go by that no steady point has


@dataclass(frozen=True, kw_only=True, eq=False)
class Schedule(Actuator):
    """Sets one thing by another: linear between its points, and flat outside them."""

    noun = "schedule"

    lever_name: str = link("SET", is_required=True)
    gauge_name: str = link("BY", is_required=True)
    # These two have a row for each of its points.
    breakpoints: Input[Array] = parameter(
        Variable("AT", "Values of BY, in rising order", shape=(MOST_BREAKPOINTS,), optional=True)
    )
    values: Input[Array] = parameter(
        Variable(
            "VALUES", "Value of SET at each value in AT", shape=(MOST_BREAKPOINTS,), optional=True
        )
    )

    column: str = ""  # its heading, if it is from a table

    @property
    def spoken(self) -> str:
        return f"the column {self.column}" if self.column else super().spoken

    @property
    def stops(self) -> tuple[Array, Array]:
        return self.values.min(axis=0), self.values.max(axis=0)

    def wanted(self, engine: EngineState) -> Array:
        reading, at = self.gauge.read(engine), self.breakpoints
        passed = np.clip((reading - at[:-1]) / np.diff(at, axis=0), 0, 1)
        value: Array = self.values[0] + (passed * np.diff(self.values, axis=0)).sum(axis=0)
        return value

    def failures(self, point: Point, engine: EngineState) -> Iterator[Failure]:
        falls = (np.diff(self.breakpoints, axis=0) <= 0).any(axis=0) + engine.zero > 0
        yield Failure(falls, "invalid", "has values of AT that do not rise")
        yield from super().failures(point, engine)

    def operating_balance(self) -> Balance:
        def error(engine: EngineState) -> Array:
            own = engine.element(self.key, Schedule)
            return (own.demand - own.wanted(engine)) / own.span

        if not self.moves:
            return Balance()
        words = f"{self.lever.words}, which {self.spoken} sets by {self.gauge.words},"
        return Balance((self.handle(Actuator.travel),), (Residual(words, error),))
