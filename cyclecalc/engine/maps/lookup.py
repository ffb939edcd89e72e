"""What a machine may ask of its map."""

from typing import NamedTuple, Protocol

from cyclecalc.core.arrays import Array, Mask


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


class Extent(NamedTuple):
    """The edges of a map. Its second coordinate is an R-line, or a turbine's pressure ratio."""

    lowest_speed: float
    highest_speed: float
    first: float  # for a compressor, the surge line
    last: float

    def holds(self, speed: Array, second: Array) -> Mask:
        return (
            (speed > self.lowest_speed - 1e-9)
            & (speed < self.highest_speed + 1e-9)
            & (second > self.first - 1e-9)
            & (second < self.last + 1e-9)
        )


class CompressorMap(Protocol):
    @property
    def design_r_line(self) -> float: ...

    @property
    def extent(self) -> Extent: ...

    def at(self, speed: Array, r_line: Array) -> OnMap: ...


class TurbineMap(Protocol):
    def at(self, speed: Array, rise: Array, design_ratio: Array) -> OnMap: ...
