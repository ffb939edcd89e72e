"""What a machine may ask of its map."""

from typing import NamedTuple, Protocol

from cyclecalc.core.arrays import Array, Mask, as_array


class OnMap(NamedTuple):
    flow: Array  # corrected
    rise: Array  # of the pressure ratio less 1
    efficiency: Array
    inside: Mask

    def over(self, design: "OnMap") -> "OnMap":
        """As a multiple of another point of the map."""
        return OnMap(
            self.flow / design.flow,
            self.rise / design.rise,
            self.efficiency / design.efficiency,
            self.inside,
        )


class Outline(NamedTuple):
    """The edges of a map in its own numbers, at some speeds and vane angles."""

    lowest_speed: Array
    highest_speed: Array
    low: Array  # the ends of the speed line
    high: Array
    surge: Array

    def holds(self, speed: Array, second: Array) -> Mask:
        return is_within(speed, *self[:2]) & is_within(second, self.low, self.high)


def is_within(value: Array, low: Array | float, high: Array | float) -> Mask:
    least, most = with_slack(low, high)
    return (value >= least) & (value <= most)


def with_slack(low: Array | float, high: Array | float) -> tuple[Array, Array]:
    slack = as_array(1e-8 * (high - low))  # for a point that a control holds on the edge
    return low - slack, high + slack


class MapDesign(NamedTuple):
    """Where a map puts the design point, in its own numbers. It may leave that to the deck."""

    speed: float | None = None
    line: float | None = None
    ratio: float | None = None
    angle: float = 0.0


class CompressorMap(Protocol):
    """In its own numbers. A line is an R-line or a beta."""

    @property
    def design(self) -> MapDesign: ...

    @property
    def stride(self) -> float:
        """A telling step along a speed line toward choke, as from R-line 1 to 2."""

    def outline(self, speed: Array, angle: Array) -> Outline: ...

    def at(self, speed: Array, line: Array, angle: Array) -> OnMap: ...
