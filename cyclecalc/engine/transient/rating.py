"""The steady points by which a transient's THROTTLE is measured."""

from collections.abc import Mapping

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import NoAnswer
from cyclecalc.engine import gauges
from cyclecalc.engine.conditions import Conditions, Target, reach, subject_of, takes_throttle
from cyclecalc.engine.element import Handle
from cyclecalc.engine.governors.rating import THROTTLE
from cyclecalc.engine.governors.schedule import Schedule
from cyclecalc.engine.operation import BuiltEngine
from cyclecalc.engine.rig import main_throttle, output_gauge
from cyclecalc.engine.transient.motion import Timeline

SHARES = np.array([0.05, *np.arange(1, 11) / 10])  # of full throttle, along an operating line
_RATINGS = 64  # times at which full throttle is found while the settings change
_MOST_RATINGS = 2000
_HEADROOM = 1.02  # for the shares that lie between those tried


def untargeted(built: BuiltEngine, start: Conditions) -> Conditions:
    """The same air, settings and governors, but for any that say how hard the engine runs."""
    throttle = main_throttle(built.state.elements.values())
    settings = {h: v for h, v in start.settings.items() if not takes_throttle(h, throttle)}
    governors = [
        own
        for own in start.governors
        if not (isinstance(own, Schedule) and own.lever.target)
        if not any(takes_throttle(handle, throttle) for handle in own.moves)
    ]
    return start._replace(settings=settings, target=None, governors=governors)


def operating_line(built: BuiltEngine, start: Conditions) -> Conditions:
    """With a point for each of SHARES."""
    has_throttle = main_throttle(built.state.elements.values())
    target = Target(THROTTLE, SHARES) if has_throttle else None
    return untargeted(built, start)._replace(target=target)


def full_throttle(
    built: BuiltEngine, start: Conditions, lines: Mapping[Handle, Timeline], until: float
) -> Timeline:
    """The steady output in the air and with the settings of each time."""
    times = np.unique(np.clip([0, *(t for own in lines.values() for t in own.times)], 0, until))
    count = min((len(times) - 1) * -(-_RATINGS // len(times)) + 1, _MOST_RATINGS)
    times = np.interp(np.linspace(0, len(times) - 1, count), np.arange(len(times)), times)
    moving = {handle: line.at(times) for handle, line in lines.items()}
    free, replaced = untargeted(built, start), set(map(subject_of, moving))
    settings = {h: value for h, value in free.settings.items() if subject_of(h) not in replaced}
    settings |= {h: value for h, value in moving.items() if h.key in built.state.elements}
    governors = [
        own.with_values({h.input: value for h, value in moving.items() if h.key == own.key})
        for own in free.governors
    ]
    full = reach(built, Conditions(settings, None, governors), len(times))
    if not full.outcomes.solved.all():
        row = int(full.outcomes.solved.argmin())
        reason = full.outcomes.known[full.outcomes.codes[row]].reason
        raise NoAnswer(
            f"THROTTLE is a share of full throttle, which has no solution at {times[row]:g} s: "
            f"{reason}."
        )
    return Timeline(times, output_gauge(built.state.elements.values()).read(full.state))


def hardest_setting(built: BuiltEngine, start: Conditions, share: float | None) -> Array:
    """How far the throttle may go: to the design's setting, unless a steady point needs more.

    One does if the greatest `share` that is asked for is above 1, or where closing vanes keep an
    exhaust hot at part load.
    """
    throttle = main_throttle(built.state.elements.values())
    assert throttle
    setting = gauges.of_setting(throttle, "")
    designed = setting.read(built.state)
    if share is None or not (share > 1 or any(own.moves for own in start.governors)):
        return designed
    shares = np.append(SHARES[:-1], [share] * bool(share > 1))
    wanted = untargeted(built, start)._replace(target=Target(THROTTLE, shares))
    line = reach(built, wanted, len(shares))
    if share > 1 and not line.outcomes.solved[-1]:
        return designed * np.inf  # the run itself will show what stops the engine
    most = np.max(setting.read(line.state), where=line.outcomes.solved, initial=0)
    return np.where(most > designed, _HEADROOM * most, designed)
