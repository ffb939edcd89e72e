"""An operating point as an operator gives it: settings, governors, and at most one target."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.core.points import Column, Outcome, Outcomes
from cyclecalc.engine import conflicts, gauges, limits
from cyclecalc.engine.element import EngineState, Handle, Residual
from cyclecalc.engine.elements.burner import Burner
from cyclecalc.engine.elements.injector import Injector
from cyclecalc.engine.elements.inlet import Inlet
from cyclecalc.engine.elements.shaft import Shaft
from cyclecalc.engine.gauges import Gauge
from cyclecalc.engine.governors.doubts import doubts
from cyclecalc.engine.governors.governor import Governor
from cyclecalc.engine.governors.limit import Limit
from cyclecalc.engine.governors.rating import RATING, THROTTLE, Rating
from cyclecalc.engine.governors.schedule import Schedule
from cyclecalc.engine.inputs import Declaration
from cyclecalc.engine.operation import BuiltEngine, outcomes_at
from cyclecalc.engine.performance import LIMIT
from cyclecalc.engine.reporting import report
from cyclecalc.engine.rig import Aim, Rig, main_throttle, output_gauge, rigged
from cyclecalc.engine.seeking import Arrival, at_throttle, is_on_maps, seek
from cyclecalc.engine.solved import Caution, SolvedEngine

PERCENTAGE = 10  # no share of a speed or of full throttle is so great
_OTHER_TERMS: dict[Declaration, Declaration] = {
    Shaft.rpm: Shaft.speed,
    Burner.fuel_ratio: Burner.T,
    Inlet.relative_humidity: Inlet.humidity,
    Injector.flow: Injector.share,
}


class Target(NamedTuple):
    gauge: Gauge
    value: Array


class Conditions(NamedTuple):
    """What is left out stays as at the design point."""

    settings: Mapping[Handle, Array] = {}
    target: Target | None = None  # without one, a schedule's; or else full throttle
    governors: Sequence[Governor] = ()
    dials: Mapping[Column, Gauge] = {}  # further columns to report

    @property
    def moved(self) -> list[Handle]:
        return [*self.settings, *(handle for own in self.governors for handle in own.moves)]


def takes_throttle(handle: Handle, throttle: Handle | None) -> bool:
    """Whether that input leaves no throttle for a target to move."""
    is_its_fuel = handle.input in (Burner.fuel_ratio, Burner.regime)
    return bool(throttle and handle.key == throttle.key and (handle == throttle or is_its_fuel))


def subject_of(handle: Handle) -> Handle:
    """It is the same for two inputs that say one thing in different terms."""
    return Handle(handle.key, _OTHER_TERMS.get(handle.input, handle.input))


class Reached(NamedTuple):
    rig: Rig
    state: EngineState
    outcomes: Outcomes
    cautions: list[Caution]


def operate(built: BuiltEngine, conditions: Conditions, points: int) -> SolvedEngine:
    rig, state, outcomes, cautions = reach(built, conditions, points)
    solved = with_dials(state, outcomes, conditions.dials)
    totals = {**solved.totals, LIMIT: limits.binding_limit(state)}
    cautions = [*solved.cautions, *limits.overruns(rig, state), *cautions]
    return replace(solved, totals=totals, cautions=tuple(cautions))


def reach(built: BuiltEngine, conditions: Conditions, points: int) -> Reached:
    settings, target, governors, _ = conditions
    elements = built.state.elements.values()
    scheduled = [own for own in governors if isinstance(own, Schedule) and own.lever.target]
    held = target.gauge if target else scheduled[0].lever.target if scheduled else None
    is_by_share = THROTTLE in (held, *(own.gauge for own in governors))
    rating = [Rating(gauge=output_gauge(elements))] if governors else []
    throttle = _throttle(built, conditions, is_needed=bool(held))
    rig = rigged(built, points, settings, [*governors, *rating], throttle)
    if throttle and held != gauges.FIRING_TEMPERATURE:
        rig = rig.with_values(turndown(built, conditions, throttle))
    earlier, cautions = built.outcomes_for(points), []
    if target and target.gauge.is_share:
        reason = f"{target.gauge.words} is given as a percentage. Write a share, such as .8"
        earlier.fail(
            np.broadcast_to(target.value >= PERCENTAGE, points), Outcome("invalid", reason)
        )

    if not throttle:
        arrival = seek(rig, None, earlier.solved)
    elif not held:
        arrival = limits.full_throttle(rig, earlier.solved)
    elif not is_by_share:
        arrival = _to_target(rig, target or scheduled[0], earlier.solved)
    else:
        full = limits.full_throttle(rig, earlier.solved)
        output = output_gauge(elements).read(full.state)
        is_full = np.zeros(points, bool)
        if target and target.gauge == THROTTLE:
            is_full |= target.value == 1
            target = Target(output_gauge(elements), target.value * output)
        asks_less, earlier = earlier.solved & ~is_full, _outcomes(rig, full, earlier, None)
        earlier.reword(
            asks_less, lambda own: f"at full throttle, of which THROTTLE is a share, {own.reason}"
        )
        words = "a machine is off its map at full throttle, of which THROTTLE is a share"
        cautions.append(Caution(~is_full & ~is_on_maps(full.state), words))
        if rating:
            rig = rig.with_values({Handle(RATING, Rating.output): output})
        arrival = full
        if (wanted := earlier.solved & ~is_full).any():
            arrival = _to_target(rig, target or scheduled[0], wanted, full.x)

    cautions += conflicts.helpless_controls(rig, held)
    cautions += [caution for own in governors for caution in doubts(own, built.state)]
    return Reached(rig, arrival.state, _outcomes(rig, arrival, earlier, held), cautions)


def with_dials(
    state: EngineState, outcomes: Outcomes, dials: Mapping[Column, Gauge]
) -> SolvedEngine:
    solved = report(state, outcomes)
    readings = {column: gauge.read(state) for column, gauge in dials.items()}
    return replace(solved, totals={**solved.totals, **readings})


def _throttle(built: BuiltEngine, conditions: Conditions, is_needed: bool) -> Handle | None:
    """None if the burner is to keep a setting that is no temperature, or is set otherwise."""
    throttle = main_throttle(built.state.elements.values())
    if is_needed or not throttle:
        return throttle
    if any(takes_throttle(handle, throttle) for handle in conditions.moved):
        return None
    main = built.state.elements[throttle.key]
    is_limited = any(
        isinstance(own, Limit) or own.gauge == THROTTLE for own in conditions.governors
    )
    return throttle if is_limited or not isinstance(main, Burner) or main.is_set_by_T else None


def turndown(built: BuiltEngine, conditions: Conditions, throttle: Handle) -> dict[Handle, Array]:
    """Once the first burner is all but out, the throttle goes on to any that nothing sets."""
    later = [
        own.handle(Burner.is_turned_down)
        for own in built.having(Burner)
        if own.key != throttle.key and not own.leader
        if own.is_set_by_T or own.fuel_ratio.all()
        if not any(takes_throttle(handle, own.throttle) for handle in conditions.moved)
    ]
    if not later or throttle.input is not Burner.T:
        return {}
    return dict.fromkeys([Handle(throttle.key, Burner.hands_down), *later], np.ones(1))


def _to_target(
    rig: Rig, target: Target | Schedule, wanted: Mask, near: Array | None = None
) -> Arrival:
    if isinstance(target, Schedule):
        return seek(rig, _scheduled(rig, target), wanted, near)
    gauge, value = target
    if gauge == gauges.FIRING_TEMPERATURE:
        return seek(rig, at_throttle(rig, value), wanted, setting=value)
    return seek(rig, Aim(Residual(gauge.words, gauge.read, value), gauge), wanted, near)


def _scheduled(rig: Rig, schedule: Schedule) -> Aim:
    gauge = schedule.lever.target
    assert gauge

    def error(engine: EngineState) -> Array:
        return gauge.read(engine) / engine.element(schedule.key, Schedule).wanted(engine) - 1

    held = output_gauge(rig.start.elements.values()) if gauge == THROTTLE else gauge
    return Aim(Residual(f"{gauge.words}, which {schedule.spoken} sets,", error), held)


def _outcomes(rig: Rig, arrival: Arrival, earlier: Outcomes, held: Gauge | None) -> Outcomes:
    outcomes = outcomes_at(arrival.state, arrival.equations, arrival.lost, earlier)
    limits.refuse_past_limits(arrival.state, outcomes, earlier.solved & (arrival.way == 1))
    conflicts.explain(rig, held, arrival.state, outcomes, earlier.solved)
    return outcomes
