"""Analytic maps, for a machine whose own is not known.

The formulas are our own. `tests/fit_generic_maps.py` fits their constants to public NASA maps.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Generic, NamedTuple, TypeVar, cast

import numpy as np

from cyclecalc.core.arrays import Array, as_array
from cyclecalc.engine.maps.lookup import MapDesign, OnMap, Outline, with_slack

V = TypeVar("V")


class Shape(NamedTuple, Generic[V]):
    """The constants of a compressor map.

    R-line 2 is the ridge of best efficiency. Along it, flow, pressure rise and efficiency each go
    as a power of speed, with an exponent for each of three ranges: low, middle and high.
    """

    low_until: V  # the speed at which the low range ends
    high_from: V  # and at which the high one begins, where the inlet chokes
    flow_low: V
    flow_middle: V
    flow_high: V
    flow_fade: V  # the rate at which that last exponent dies away with log speed
    rise_low: V
    rise_middle: V
    rise_high: V
    efficiency_low: V
    efficiency_middle: V
    efficiency_high: V
    width: V  # log of the ridge's flow over that at surge, at design speed
    width_middle: V  # its exponents: this one serves the low range too
    width_high: V
    height: V  # log of the rise at surge over the ridge's, at design speed
    height_exponent: V
    knee: V  # how sharply a speed line turns down into choke, at design speed
    knee_exponent: V
    rise_loss: V  # of efficiency, as the rise leaves the ridge's
    flow_loss: V  # and as the flow does


NAMES = ("fan", "booster", "axial", "core")
DESIGN_RATIOS = (1.6, 2.2, 4.2, 12.0)  # at which each shape serves unblended
_LONE_RATIOS = (10.0, 30.0)  # between which an engine's only compressor goes from axial to core
# fmt: off
SHAPES = Shape[tuple[float, ...]](  # a column for each of NAMES
             low_until=( 0.850,  0.811,  0.820,  0.826),
             high_from=( 1.022,  0.978,  0.970,  0.985),
              flow_low=( 0.954,  1.001,  1.216,  1.578),
           flow_middle=( 0.927,  1.074,  2.668,  6.271),
             flow_high=( 0.546,  0.953,  0.666,  2.014),
             flow_fade=( 3.967,  1.000,  5.584,  6.410),
              rise_low=( 2.181,  1.995,  2.530,  2.493),
           rise_middle=( 3.322,  3.710,  5.519,  9.392),
             rise_high=( 1.986,  2.600,  1.621,  2.600),
        efficiency_low=( 0.033,  0.112,  0.238,  0.312),
     efficiency_middle=(-0.113, -0.011,  0.000,  0.653),
       efficiency_high=(-0.313, -0.064, -0.394, -1.000),
                 width=( 0.268,  0.152,  0.118,  0.043),
          width_middle=(-0.631, -0.819, -0.519, -1.723),
            width_high=(-5.500, -4.481, -8.000, -8.000),
                height=( 0.088,  0.267,  0.112,  0.173),
       height_exponent=(-1.461, -0.340, -1.210, -1.231),
                  knee=( 5.000,  4.113,  5.000,  5.000),
         knee_exponent=( 1.185,  0.355,  1.328,  0.000),
             rise_loss=( 0.721,  0.805,  0.750,  0.609),
             flow_loss=( 1.778,  0.000,  2.756,  0.000),
)
# fmt: on
_LOWEST_SPEEDS, _HIGHEST_SPEED = (0.3, 0.3, 0.4, 0.5), 1.25
_LOW_BEND, _HIGH_BEND = 0.08, 0.02  # the spans of log speed over which the ranges merge
_RIDGE = 2.0  # its R-line; surge is one lower
_ONE, _LOG_2 = np.ones(1), np.asarray(np.log(2))
_STRAIGHT = np.asarray(40.0)  # past this, a ramp is straight to the last digit
_LAST_RISE = 0.4  # at the map's edge in choke, about this share of the ridge's rise is left


def _ramp(x: Array) -> Array:
    """ln(1 + exp x): zero well below 0 and x well above it, with no corner."""
    ramp: Array = np.maximum(x, np.log1p(np.exp(np.minimum(x, _STRAIGHT))))
    return ramp


class _Bend(NamedTuple):
    """Where one range of speeds merges into the next."""

    span: Array
    offset: Array
    at_design: Array

    @classmethod
    def of(cls, start: Array, span: float) -> "_Bend":
        offset = -np.log(start) / span
        return cls(np.asarray(span), np.asarray(offset), np.asarray(_ramp(offset)))

    def past(self, log_speed: Array) -> Array:
        """The part of the way from design speed that lies above it."""
        return self.span * (_ramp(log_speed / self.span + self.offset) - self.at_design)


@dataclass(frozen=True, eq=False)
class GenericCompressor:
    """Every formula is smooth, and gives positive values far beyond the map's edges."""

    shape: Shape[Array]
    lowest_speed: Array

    @classmethod
    def blend(cls, weights: Array) -> "GenericCompressor":
        """From a weight for each of the fitted shapes, along the first axis."""
        pairs = zip(_TABLE.T, weights, strict=True)
        rows = sum(np.multiply.outer(column, weight) for column, weight in pairs)
        *shape, lowest_speed = cast(Array, rows)
        return cls(Shape._make(shape), lowest_speed)

    @cached_property
    def _bends(self) -> tuple[_Bend, _Bend]:
        return _Bend.of(self.shape.low_until, _LOW_BEND), _Bend.of(self.shape.high_from, _HIGH_BEND)

    @cached_property
    def _outline(self) -> Outline:
        choke = _RIDGE - np.log(_LAST_RISE) / (self.shape.width + self.shape.height)
        surge = _ONE * (_RIDGE - 1)
        return Outline(_ONE * self.lowest_speed, _ONE * _HIGHEST_SPEED, surge, _ONE * choke, surge)

    @cached_property
    def _bounds(self) -> list[Array]:
        edges = self._outline
        return [*with_slack(*edges[:2]), *with_slack(edges.low, edges.high)]

    @property
    def design(self) -> MapDesign:
        return MapDesign(speed=1.0, line=_RIDGE)

    @property
    def stride(self) -> float:
        return 1.0

    def outline(self, speed: Array, angle: Array = _ONE) -> Outline:
        """It has no tables for other vane angles, and its speed lines all span the same R-lines."""
        return self._outline

    def at(self, speed: Array, line: Array, angle: Array = _ONE) -> OnMap:
        shape, log_speed, from_ridge = self.shape, np.log(speed), line - _RIDGE
        low, high = log_speed - self._bends[0].past(log_speed), self._bends[1].past(log_speed)
        middle = log_speed - low - high
        choking = -np.expm1(-shape.flow_fade * high) / shape.flow_fade
        ridge_flow = shape.flow_low * low + shape.flow_middle * middle + shape.flow_high * choking
        ridge_rise = shape.rise_low * low + shape.rise_middle * middle + shape.rise_high * high
        ridge_efficiency = (
            shape.efficiency_low * low
            + shape.efficiency_middle * middle
            + shape.efficiency_high * high
        )

        width = shape.width * np.exp(shape.width_middle * (low + middle) + shape.width_high * high)
        height = shape.height * np.exp(shape.height_exponent * log_speed)
        knee = shape.knee * np.exp(shape.knee_exponent * log_speed)
        # This is 1 at surge and 0 on the ridge, and it levels off in choke.
        throttling = (_ramp(-knee * from_ridge) - _LOG_2) / (_ramp(knee) - _LOG_2)
        flow = -width * throttling
        # Rise over flow falls steadily along the line, so a throttle crosses it just once.
        rise = flow - (width + height) * from_ridge
        # Deep in choke the efficiency falls as the rise does, so the work stays finite.
        loss = shape.rise_loss * 2 * (np.cosh(rise) - 1) + shape.flow_loss * flow**2
        slowest, fastest, surge, choke = self._bounds
        return OnMap(
            np.exp(ridge_flow + flow),
            np.exp(ridge_rise + rise),
            np.exp(ridge_efficiency) / (1 + loss),
            (speed >= slowest) & (speed <= fastest) & (line >= surge) & (line <= choke),
        )


_TABLE = np.array([*SHAPES, _LOWEST_SPEEDS])
GENERIC = dict(zip(NAMES, map(GenericCompressor.blend, np.eye(len(NAMES))), strict=True))


def generic_compressor(
    design_ratio: Array, is_held: bool = False, is_alone: bool = False
) -> GenericCompressor:
    """The shapes on either side of a design ratio, blended so that no step comes between them.

    A core's vanes close as it slows, which would make air flow follow the weather far too steeply
    on a shaft whose speed is held. There the axial shape serves every higher ratio. It also
    serves an engine's only compressor for longer, since a core's range of speeds is too narrow.
    """
    if np.size(design_ratio) == 1:
        return _lone(float(np.ravel(design_ratio)[0]), is_held, is_alone)
    return GenericCompressor.blend(_weights(design_ratio, is_held, is_alone))


@lru_cache(maxsize=256)
def _lone(design_ratio: float, is_held: bool, is_alone: bool) -> GenericCompressor:
    """It is kept, since each pass through a built engine asks for it."""
    return GenericCompressor.blend(_weights(np.array([design_ratio]), is_held, is_alone)[:, 0])


def _weights(design_ratio: Array, is_held: bool, is_alone: bool) -> Array:
    places, axial = np.arange(len(NAMES)), NAMES.index("axial")
    place = np.interp(np.log(design_ratio), np.log(DESIGN_RATIOS), places)
    if is_held or is_alone:
        place = np.minimum(place, axial)
    if is_alone and not is_held:
        place = place + np.interp(np.log(design_ratio), np.log(_LONE_RATIOS), (0, 1))
    nearness = np.maximum(1 - np.abs(place - places[:, None]), 0)
    weights: Array = nearness**2 * (3 - 2 * nearness)
    return weights


class GenericTurbine(NamedTuple):
    """A flow that chokes, and an efficiency that follows blade speed over jet speed."""

    choking: float = 3.233  # Stodola's ellipse has 2, and chokes later
    flow_drop: float = 0.051  # with speed
    best_speed: float = 1.049  # blade over jet speed at the best efficiency, over the design's
    loss: float = 0.412  # of efficiency, away from that speed
    slow_loss: float = 0.065  # efficiency also goes as corrected speed to this power

    def at(self, speed: Array, rise: Array, design_ratio: Array) -> OnMap:
        ratio = 1 + rise * (design_ratio - 1)
        opening = (1 - ratio**-self.choking) / (1 - design_ratio**-self.choking)
        flow = np.sqrt(opening) * np.exp(-self.flow_drop * (speed**2 - 1))
        # The jet's speed is for a gamma of 4/3.
        blade_over_jet = speed * np.sqrt((1 - design_ratio**-0.25) / (1 - ratio**-0.25))
        efficiency = self._efficiency(blade_over_jet) / self._efficiency(as_array(1.0))
        efficiency = efficiency * speed**self.slow_loss
        return OnMap(flow, rise, efficiency, (blade_over_jet > 0.4) & (blade_over_jet < 2.5))

    def _efficiency(self, blade_over_jet: Array) -> Array:
        off_best: Array = np.log(blade_over_jet / self.best_speed)
        return 1 / (1 + self.loss * off_best**2)
