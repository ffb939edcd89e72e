"""Full throttle, which is the most that an engine's limits allow; and points that pass them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.core.points import Outcome, Outcomes
from cyclecalc.engine import gauges
from cyclecalc.engine.element import EngineState, Handle, Residual
from cyclecalc.engine.elements.burner import Burner
from cyclecalc.engine.elements.shaft import Shaft
from cyclecalc.engine.gauges import Gauge
from cyclecalc.engine.governors.control import Regulator
from cyclecalc.engine.governors.limit import Limit
from cyclecalc.engine.governors.rating import RATING, Rating
from cyclecalc.engine.rig import Aim, Rig, main_throttle, output_gauge
from cyclecalc.engine.seeking import Arrival, at_throttle, seek, throttled_back
from cyclecalc.engine.solved import Caution

_ON_THE_LIMIT = 1e-6  # as a share of the limited output
_OVERFIRING, _OVERSPEED = 1e-4, 0.02  # as shares of the design's


def full_throttle(rig: Rig, wanted: Mask) -> Arrival:
    """A control may work one way at a fixed throttle, and the other way at a fixed output.

    Each way then has its own solution, and the greater output is full throttle.
    """
    arrival, output = _at_limits(rig, wanted), output_gauge(rig.start.elements.values())
    if not rig.having(Regulator):
        return arrival
    is_two_way = wanted & (rig.gains(None).trends * rig.gains(output).trends < 0).any(axis=0)
    if not is_two_way.any():
        return arrival
    other = _at_limits(replace(rig, sensed_at=output), is_two_way)
    is_more = output.read(other.state) > output.read(arrival.state) * (1 + _ON_THE_LIMIT)
    return arrival.amended(is_two_way & ~other.lost & (arrival.lost | is_more), other)


def _at_limits(rig: Rig, wanted: Mask) -> Arrival:
    """One equation covers all limits: the greatest excess over any of them is zero."""
    throttle = rig.throttle
    assert throttle
    design, limits = rig.start.value(throttle), rig.having(Limit)
    if not (limits or any(own.gauge == gauges.FIRING_TEMPERATURE for own in rig.having(Regulator))):
        return seek(rig, at_throttle(rig, design), wanted, setting=design)
    rig = rig.with_values({Handle(RATING, Rating.design_setting): design})
    is_rated = is_limited(rig, gauges.FIRING_TEMPERATURE)

    def aim(with_minima: bool) -> Aim:
        def greatest(engine: EngineState) -> Array:
            found = [excess for _, is_most, excess in _margins(engine) if is_most or with_minima]
            if not is_rated:
                found.append(over_design(engine, throttle))
            most: Array = reduce(np.maximum, found)
            return most

        return Aim(Residual("the engine at its limits", greatest))

    # A minimum may also bound the throttle from below, so it is approached only from above.
    maxima = aim(with_minima=False)
    arrival = seek(rig, maxima, wanted)
    if arrival.lost.any():
        # Under a control, an output can rise as the throttle comes back, and fall only later.
        x, found = throttled_back(rig, arrival.lost, lambda state: maxima.hold.read(state) <= 0)
        beyond = seek(rig, maxima, found, near=x)
        arrival = arrival.amended(found & ~beyond.lost, beyond)
    under = np.zeros_like(wanted)
    for _, is_most, excess in _margins(arrival.state):
        under |= (not is_most) & (excess > _ON_THE_LIMIT) & wanted & ~arrival.lost
    if not under.any():
        return arrival
    lowered = seek(rig, aim(with_minima=True), under, near=arrival.x)
    return arrival.amended(under & ~lowered.lost, lowered)


def over_design(engine: EngineState, throttle: Handle) -> Array:
    """The throttle's excess over its design setting, where no limit stands in place of that."""
    setting = engine.elements[throttle.key].value_of(throttle.input)
    over: Array = np.log(setting / engine.element(RATING, Rating).design_setting)
    return over - reserve(engine, gauges.FIRING_TEMPERATURE, True)


def is_limited(rig: Rig, gauge: Gauge) -> bool:
    return any(limit.gauge == gauge and limit.most is not None for limit in rig.having(Limit))


def _margins(engine: EngineState) -> Iterator[tuple[Limit, bool, Array]]:
    """Each bound's excess. A limit holds nothing back while a control can still relieve it."""
    for limit in engine.having(Limit):
        for is_most, excess in limit.excesses(engine):
            yield limit, is_most, excess - reserve(engine, limit.gauge, is_most)


def reserve(engine: EngineState, gauge: Gauge, is_to_lower: bool) -> Array:
    controls = engine.having(Regulator)
    return sum((own.reserve(is_to_lower) for own in controls if own.gauge == gauge), engine.zero)


def binding_limit(engine: EngineState) -> Array:
    """The number, from 1, of the first limit that each point lies on; or 0."""
    numbers = {limit.key: n for n, limit in enumerate(engine.having(Limit), 1)}
    binding = engine.zero
    for limit, _, excess in _margins(engine):
        binding = np.where((binding == 0) & (excess > -_ON_THE_LIMIT), numbers[limit.key], binding)
    return binding


def refuse_past_limits(engine: EngineState, outcomes: Outcomes, wanted: Mask) -> None:
    """A point that passes a limit on the way to its target fails for that, whatever else it met."""
    for limit in reversed(engine.having(Limit)):
        for is_most, excess in limit.excesses(engine):
            verb, bound = ("rise above", "MAX") if is_most else ("fall below", "MIN")
            reason = f"{limit.gauge.words} would {verb} the {bound} of {limit.spoken}"
            outcomes.overrule(wanted & (excess > _ON_THE_LIMIT), Outcome("past_limit", reason))


def overruns(rig: Rig, engine: EngineState) -> Iterator[Caution]:
    """Running harder than the design, where the deck does not say how hard the engine may run."""
    design = rig.built.state
    throttle = main_throttle(design.elements.values())
    burner = throttle and design.elements[throttle.key]
    if isinstance(burner, Burner) and not is_limited(rig, gauges.FIRING_TEMPERATURE):
        T, designed = (state.point_of(burner).outlets[0].T for state in (engine, design))
        words = (
            f"{burner.spoken} fires above its design temperature. "
            "A $LIMIT with OF='firing_temperature' would say how far it may"
        )
        yield Caution(designed * (1 + _OVERFIRING) < T, words, burner.name)
    limited = {limit.gauge.shaft for limit in rig.having(Limit) if limit.most is not None}
    for shaft in engine.having(Shaft):
        if shaft.name not in limited and not shaft.is_island:
            words = (
                f"{shaft.spoken} runs more than {_OVERSPEED:.0%} over its design speed. "
                f"A $LIMIT with OF='{shaft.name}.speed' would say how fast it may run"
            )
            is_fast = shaft.relative_speed(engine) + engine.zero > 1 + _OVERSPEED
            yield Caution(is_fast, words, shaft.name)
