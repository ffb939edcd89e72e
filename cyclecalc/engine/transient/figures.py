"""The figures by which a transient is judged."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.engine import gauges
from cyclecalc.engine.element import EngineState, of_kind
from cyclecalc.engine.elements.shaft import Shaft
from cyclecalc.engine.rig import output_gauge
from cyclecalc.engine.transient.history import History

NEARLY = 0.95
_SAMPLES = 64  # in each step, in search of a peak
_NOTICEABLE = 5e-4  # of a speed


class Rise(NamedTuple):
    """How soon the engine's output comes NEARLY to that on which it will settle."""

    is_thrust: bool
    settled: float
    time: float | None  # None if the run ends first


class Excursion(NamedTuple):
    """The peak of a shaft's speed, as a share above or below that which it should have."""

    shaft: Shaft
    share: float
    time: float
    is_of_design: bool  # or else of another speed, at which it is governed


def rise(history: History, before: EngineState) -> Rise | None:
    """`before` is the steady start. None unless the output has so far to rise."""
    if history.ending or any(shaft.is_island for shaft in _rotors(history)):
        return None
    gauge = output_gauge(before.elements.values())
    if not (settled := history.settled()):
        return None
    final = float(gauge.read(settled)[0])
    if not gauge.read(before)[0] < NEARLY * final:
        return None

    def has_come(times: Array) -> np.ndarray:
        return gauge.read(history.at(times)[0]) >= NEARLY * final

    time, times = None, history.times
    if (is_there := history.trace(gauge.read) >= NEARLY * final).any():
        n = int(is_there.argmax())
        time = float(history.first(has_come, times[n - 1], times[n])[1]) if n else 0.0
    return Rise(gauge == gauges.THRUST, final, time)


def excursions(history: History) -> Iterator[Excursion]:
    """Both ways for a shaft that its load has let go; or else the most over any design speed."""
    if not (shafts := _rotors(history)):
        return
    traced = history.trace(lambda engine: np.array([_overspeed(own, engine) for own in shafts]))
    for shaft, errors in zip(shafts, traced, strict=True):
        if shaft.is_island:
            for sign in 1, -1:
                if (sign * errors).max() > _NOTICEABLE:
                    yield _peak(history, shaft, int((sign * errors).argmax()), sign)
            return
    # A shaft that starts above its design speed and only slows has no peak.
    speeds = [own * (own.max() > own[0] + _NOTICEABLE) for own in traced]
    if np.max(speeds) > _NOTICEABLE:
        n, row = np.unravel_index(np.argmax(speeds), np.shape(speeds))
        yield _peak(history, shafts[n], int(row), 1)


def _rotors(history: History) -> list[Shaft]:
    shafts = of_kind(history.motion.start.elements.values(), Shaft)
    return [own for own in shafts if own.is_released]


def _overspeed(shaft: Shaft, engine: EngineState) -> Array:
    own = engine.element(shaft.key, Shaft)
    return own.turning / (own.set_point if own.is_island else engine.size_of(own).speed) - 1


def _peak(history: History, shaft: Shaft, row: int, sign: int) -> Excursion:
    """It lies beside that one of the history's own times."""
    beside = history.times[np.clip([row - 1, row + 1], 0, len(history.times) - 1)]
    times = np.linspace(beside[0], beside[1], _SAMPLES + 1)
    engine = history.motion.state(history.steps.at(times), times)
    errors = _overspeed(shaft, engine)
    n = int(np.argmax(sign * errors))
    own = engine.element(shaft.key, Shaft)
    wanted = (own.set_point / engine.size_of(own).speed + engine.zero)[n]
    is_of_design = not own.is_island or abs(wanted - 1) < 1e-9
    return Excursion(shaft, float(errors[n]), float(times[n]), is_of_design)
